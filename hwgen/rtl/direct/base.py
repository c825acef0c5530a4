"""What the direct decoders share."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any, NamedTuple

from amaranth import Module, Value
from amaranth.lib.wiring import Out

from hwgen.codes import Code
from hwgen.rtl.base.block import Ports, drive
from hwgen.rtl.base.logic import wire
from hwgen.rtl.base.whole import WordDecoder
from hwgen.rtl.gf.checks import syndrome
from hwgen.rtl.gf.matrix import BitMatrix


class Finding(NamedTuple):
    error: Value
    corrected: Value
    failed: Value
    count: Value


class DirectDecoder(WordDecoder):
    """The syndrome under `checks`, then the `error` as a function of the syndrome alone, and their sum."""

    layout = ""
    """What the syndrome's bits are, if they are more than a row of the check matrix each."""

    def __init__(self, code: Code, checks: BitMatrix) -> None:
        super().__init__(code)
        self._checks, self.cost = checks, checks.xors()

    @abstractmethod
    def _find(self, m: Module, syndrome: Value) -> Finding: ...

    def ports(self) -> Ports:
        return super().ports() | {"error": Out(self.code.n * self.code.field.m)}

    def build(self, m: Module, io: Any) -> None:
        drive(m, io, syndrome=(known := syndrome(m, self.code, self._checks, io.word, self.layout)))
        found = self._find(m, known)
        drive(m, io, **found._asdict(), decoded=wire(m, io.word ^ found.error, "decoded"))
