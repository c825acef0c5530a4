"""The blocks of a decoder as public components, for a design of one's own. See docs/api.md."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

from amaranth import Cat, Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from hwgen._errors import InputError
from hwgen.algebra.field import Field
from hwgen.codes import Code, CyclicCode
from hwgen.formulas import Formula
from hwgen.rtl.algebraic.chien.forney import forney
from hwgen.rtl.algebraic.chien.search import Search
from hwgen.rtl.algebraic.ifbma.choice import cheapest_ifbma
from hwgen.rtl.algebraic.ifbma.key_equation import KeyEquation
from hwgen.rtl.algebraic.sum_of_products.choice import cheapest_layout
from hwgen.rtl.algebraic.sum_of_products.computation import Computation
from hwgen.rtl.base.block import Design, Ports, PublicBlock, Stage, drive, place
from hwgen.rtl.base.stream import Beats
from hwgen.rtl.gf.inverter import inverter
from hwgen.rtl.gf.linear import LinearMap, scaling
from hwgen.rtl.gf.multiplier import Mastrovito
from hwgen.rtl.syndromes.cyclic import CyclicSyndromes
from hwgen.rtl.technology import FPGA


class Multiplier(PublicBlock):
    """`o` = `a` · `b`. Combinational."""

    def __init__(self, field: Field) -> None:
        super().__init__(Mastrovito(_binary(field)))


class ConstantMultiplier(PublicBlock):
    """`o` = `constant` · `a`, which is linear over GF(2) and so is XOR gates alone. Combinational."""

    def __init__(self, field: Field, constant: int) -> None:
        if not 0 <= constant < _binary(field).order:
            raise InputError(f"{constant} is no element of GF({field.order})")
        super().__init__(LinearMap(scaling(field, constant), f"o = {constant:#x} * a."))


class Squarer(PublicBlock):
    """`o` = `a` squared, `times` over. In characteristic 2 that is XOR gates alone. Combinational."""

    def __init__(self, field: Field, times: int = 1) -> None:
        times %= _binary(field).m
        super().__init__(LinearMap(scaling(field, 1, times), f"o = a^{1 << times}."))


class Inverter(PublicBlock):
    """`o` = 1/`a`, or 0 for 0, at an element a clock.

    Fields of up to 12 bits use a table, with latency 2. Larger ones use Itoh and Tsujii's chain of
    about log2(m) products, with a clock of latency for each.
    """

    def __init__(self, field: Field) -> None:
        super().__init__(inverter(_binary(field)))


class Syndromes(PublicBlock):
    """S_j of a cyclic code's word for each j in `indices`, by Horner's rule.

    Latency: 1 clock from the last beat. Throughput: a beat a clock.
    """

    def __init__(
        self, code: CyclicCode, indices: Sequence[int], width: int = 1, origin: int | None = None
    ) -> None:
        if not (names := {f"value{place}": j for place, j in enumerate(indices)}):
            raise InputError("give the index of one syndrome or more")
        super().__init__(
            _ListedSyndromes(
                CyclicSyndromes(_cyclic(code), names, _positive(width, "width"), origin), code.locator_field
            )
        )


class _PublicStage(PublicBlock):
    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        self.cycles_per_word = stage.interval


class SumOfProducts(_PublicStage):
    """The values of formulas, in the cheapest layout that takes a word every `cycles` clocks.

    `i` has their variables, such as `s1`, which must hold still from `start` for `cycles_per_word` clocks.
    At `done`, `o` has each formula's value under its name, and the variables again.
    """

    def __init__(self, formulas: Mapping[str, Formula], cycles: int = 1) -> None:
        kinds = {(each.field.order, each.field.poly, each.beta, each.variables) for each in formulas.values()}
        if len(kinds) != 1:
            raise InputError("a SumOfProducts takes one formula or more, all in the same field and variables")
        first = next(iter(formulas.values()))
        variables = tuple(f"s{j}" for j in first.variables)
        for name in formulas:
            if (
                not (name.isidentifier() and name.isascii())
                or name.startswith("_")
                or name in (*variables, "signature")
            ):
                raise InputError(
                    f"{name!r} cannot name a formula's port: give an identifier that no variable has"
                )
        computation = Computation(_binary(first.field), variables, lambda _, values: values, dict(formulas))
        super().__init__(cheapest_layout(computation, _positive(cycles, "cycles"), cycles, FPGA))


class Ifbma(_PublicStage):
    """The inverse-free Berlekamp-Massey algorithm for `t` errors, at a word every `cycles` clocks.

    It reads `i.s1` to `i.s{2t}` at `start`, or only the odd ones if the word is `binary`. At `done`, `o` has
    the locator `lambda0` to `lambda{t}`, its `length`, and `uncorrectable` if that would be above t.
    """

    def __init__(self, field: Field, t: int, binary: bool = False, cycles: int = 1) -> None:
        names = tuple(f"s{j}" for j in range(1, 2 * _positive(t, "t") + 1))
        super().__init__(
            cheapest_ifbma(KeyEquation(_binary(field), names, binary), _positive(cycles, "cycles"), 0, FPGA)
        )


class ChienSearch(PublicBlock):
    """Which positions of a cyclic code's word are in error, `width` of them a clock, in the order sent.

    It reads the locator `i.lambda0` to `i.lambda{t}` at `start`. From `latency` clocks later, while `valid`
    is high, `roots` has a bit for each lane; `last` marks the last beat. Throughput: a beat a clock.
    """

    def __init__(self, code: CyclicCode, width: int = 1) -> None:
        if _positive(width, "width") > (code := _cyclic(code)).n:
            raise InputError(f"a width of {width} is more than a word: give 1 to {code.n}")
        super().__init__(
            _Roots(
                Search(
                    code,
                    width,
                    forney(code, code.t),
                    step=1,
                    origin=code.body - 1,
                    verdict={},
                    technology=FPGA,
                )
            )
        )


class _Wrapper(Design):
    """A design behind the ports that the public API promises."""

    def __init__(self, inner: Design) -> None:
        self._inner, self.latency, self.cost, self.purpose = inner, inner.latency, inner.cost, inner.purpose


class _ListedSyndromes(_Wrapper):
    def __init__(self, inner: CyclicSyndromes, field: Field) -> None:
        super().__init__(inner)
        self._frame, self._names, self._bits = inner.frame, inner.names, field.m

    def ports(self) -> Ports:
        beats = {"valid": Out(1), "last": Out(1), "data": Out(self._frame.bits).array(self._frame.width)}
        return {
            "i": In(wiring.Signature(beats)),
            "done": Out(1),
            "o": Out(self._bits).array(len(self._names)),
        }

    def build(self, m: Module, io: Any) -> None:
        inner = place(m, "sums", self._inner, i=Beats(io.i.valid, io.i.last, Cat(io.i.data)))
        m.d.comb += [each.eq(getattr(inner.o, name)) for each, name in zip(io.o, self._names, strict=True)]
        drive(m, io, done=inner.done)


class _Roots(_Wrapper):
    def ports(self) -> Ports:
        inner = self._inner.ports()
        return {"start": In(1), "i": inner["i"], "valid": Out(1), "last": Out(1), "roots": inner["root"]}

    def build(self, m: Module, io: Any) -> None:
        inner = place(m, "search", self._inner, start=io.start, i=io.i)
        drive(m, io, valid=inner.o.valid, last=inner.o.last, roots=inner.root)


def _binary(field: Field) -> Field:
    if field.p != 2:
        raise InputError(f"hardware needs a field of 2^m elements, and this one has {field.order}")
    return field


def _cyclic(code: Code) -> CyclicCode:
    if not isinstance(code, CyclicCode):
        raise InputError(f"{code.name} is not cyclic: choose a qr, cyclic, bch or rs code")
    _binary(code.field)
    return code.word()


def _positive(value: int, name: str) -> int:
    if not isinstance(value, Integral) or value < 1:
        raise InputError(f"{name} must be a whole number, 1 or more, not {value!r}")
    return int(value)
