"""What is proved of a plain part. Each claim is stated as its faults: forms that must be 0 in every case."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hwgen._plural import plural
from hwgen.codes import Code
from hwgen.flow.checks.plain_proof.gates import Netlist, Run
from hwgen.flow.checks.plain_proof.logic import ONE, ZERO, Form, Logic, add, echelon, total
from hwgen.flow.checks.plain_vectors import lane_places, port_bits
from hwgen.flow.folder.part import Part
from hwgen.interface.ports import ENABLE

Bits = list[Form]
"""As a port holds them, the lowest first."""


class Case(NamedTuple):
    """Every case at once: its free variables range over all that a claim covers."""

    faults: dict[str, Form]
    """Each way to be wrong, in words, and when it happens."""
    shown: dict[str, Bits]
    """What a counterexample gives."""


class Claim(NamedTuple):
    text: str
    state: Callable[[Netlist, Logic], Case]


def claims(code: Code, part: Part) -> dict[str, Claim]:
    """By name, in the order to prove them."""
    spec = _Specification(code, part)
    stages, t = part.latency, code.t
    pipeline = (
        f"it is a pipeline of {plural(stages, 'stage')} under {ENABLE}" if stages else "it has no state"
    )
    listed = {"pipeline": Claim(pipeline, spec.pipeline)}
    if part.role == "encoder":
        return listed | {"encodes": Claim("all data gets its codeword", spec.encodes)}
    kept = ", and is kept as it came" if part.options.on_failure == "keep" else ""
    listed |= {
        "syndrome": Claim("the syndrome is the error's alone, and 0 only for a codeword", spec.syndrome),
        "corrects": Claim(f"every pattern of up to {plural(t, 'error')} is corrected", spec.corrects),
        "bounded_distance": Claim(
            f"every word with no codeword that near fails{kept}", spec.bounded_distance
        ),
    }
    if code.detects > t:
        weights = f"{t + 1} to " * (code.detects > t + 1) + plural(code.detects, "error")
        listed["detects"] = Claim(f"every pattern of {weights} is detected", spec.detects)
    return listed


class _Specification:
    def __init__(self, code: Code, part: Part) -> None:
        self.code, self.part = code, part
        self.input = "word_i" if part.role == "decoder" else "data_i"
        self.word_bits, self.data_bits = code.n * code.symbol_bits, code.k * code.symbol_bits

    def pipeline(self, netlist: Netlist, logic: Logic) -> Case:
        """A clock with en_i low does nothing. So the other claims need only look at those with it high."""
        given = logic.variables(self.part.inputs[self.input])
        first, second = (self._respond(netlist, logic, given) for _ in range(2))
        stages = self.part.latency
        source = f"{self.input} of {plural(stages, 'enabled clock')} before" if stages else self.input
        faults = {
            f"{port} depends on more than {source}": logic.differ(first[port], second[port]) for port in first
        }
        held = Run(netlist, logic, {(ENABLE, 0): [ZERO]} if stages else {})
        for net, name in netlist.registers.items():
            fault = f"the register {name} changes while {ENABLE} is low"
            faults[fault] = logic.either(faults.get(fault, ZERO), held.net(net, 0) ^ held.net(net, 1))
        return Case(faults, {self.input: given})

    def encodes(self, netlist: Netlist, logic: Logic) -> Case:
        data = logic.variables(self.data_bits)
        word, got = self._encode(data), self._respond(netlist, logic, data)
        faults = {"word_o is not the codeword": logic.differ(got["word_o"], word)}
        return Case(faults, {"data": data, "codeword": word, **got})

    def syndrome(self, netlist: Netlist, logic: Logic) -> Case:
        error = self._any_coset(logic)
        shown, other = (self._receive(netlist, logic, error) for _ in range(2))
        syndrome = shown["syndrome_o"]
        # Elimination settles a linear syndrome, which would be the worst of cases for a solver.
        is_wrong = logic.any(echelon(syndrome)) ^ logic.any(echelon(error))
        faults = {
            "syndrome_o differs on other data": logic.differ(syndrome, other["syndrome_o"]),
            "syndrome_o is 0 for no codeword, or is not 0 for one": is_wrong,
        }
        return Case(faults, shown | {"other data": other["data"]})

    def corrects(self, netlist: Netlist, logic: Logic) -> Case:
        error = self._any_pattern(logic, self.code.t)
        shown = self._receive(netlist, logic, error)
        faults = {
            "word_o is not the codeword": logic.differ(shown["word_o"], add(shown["word_i"], error)),
            "data_o is not the data": logic.differ(shown["data_o"], shown["data"]),
            "corrected_o is wrong": shown["corrected_o"][0] ^ logic.any(error),
            "failed_o is high": shown["failed_o"][0],
        }
        return Case(faults, shown)

    def detects(self, netlist: Netlist, logic: Logic) -> Case:
        error = self._any_pattern(logic, self.code.detects)
        shown = self._receive(netlist, logic, error)
        faults = {
            "failed_o is low": shown["failed_o"][0] ^ ONE,
            "corrected_o is high": shown["corrected_o"][0],
        }
        return Case(_when(logic, self._is_past_radius(logic, error), faults), shown)

    def bounded_distance(self, netlist: Netlist, logic: Logic) -> Case:
        """A word that does not fail must show a codeword within the radius, and so falls under `corrects`."""
        shown = self._receive(netlist, logic, self._any_coset(logic))
        word, (failed,) = shown["word_o"], shown["failed_o"]
        change, message = add(word, shown["word_i"]), self._message(word)
        passing = {
            "failed_o is low, and word_o is no codeword": logic.differ(word, self._encode(message)),
            "failed_o is low, and word_o is past the radius": self._is_past_radius(logic, change),
        }
        failing = {"failed_o and corrected_o are both high": shown["corrected_o"][0]}
        if self.part.options.on_failure == "keep":
            failing["word_o is not the word that failed"] = logic.any(change)
            failing["data_o is not its message"] = logic.differ(shown["data_o"], message)
        return Case(_when(logic, failed ^ ONE, passing) | _when(logic, failed, failing), shown)

    def _respond(self, netlist: Netlist, logic: Logic, given: Bits) -> dict[str, Bits]:
        """The outputs when the stages have passed, from any state, and whatever has followed the input."""
        stages = self.part.latency
        enables = {(ENABLE, clock): [ONE] for clock in range(stages)}
        run = Run(netlist, logic, {(self.input, 0): given, **enables})
        return {port: run.port(port, stages) for port in self.part.outputs}

    def _receive(self, netlist: Netlist, logic: Logic, error: Bits) -> dict[str, Bits]:
        """Any data with this error on its codeword, and the outputs for it."""
        data = logic.variables(self.data_bits)
        word = add(self._encode(data), error)
        return {"data": data, "error": error, "word_i": word, **self._respond(netlist, logic, word)}

    def _any_pattern(self, logic: Logic, weight: int) -> Bits:
        """A sum of so many errors. Each has a value, and a number that is its position or is past the end."""
        n, bits = self.code.n, self.code.symbol_bits
        error = [ZERO] * self.word_bits
        for _ in range(weight):
            lines = logic.one_hot(logic.variables(n.bit_length()))[:n]
            symbol = logic.variables(bits) if bits > 1 else [ONE]
            error = add(error, [logic.both(line, bit) for line in lines for bit in symbol])
        return error

    def _any_coset(self, logic: Logic) -> Bits:
        """Any error in the parity. Every word is just one such error on just one codeword."""
        in_message = set(self._message_bits)
        return [ZERO if bit in in_message else logic.variable() for bit in range(self.word_bits)]

    def _is_past_radius(self, logic: Logic, error: Bits) -> Form:
        bits = self.code.symbol_bits
        symbols = (logic.any(error[start : start + bits]) for start in range(0, len(error), bits))
        return logic.more_than(self.code.t, symbols)

    def _encode(self, data: Bits) -> Bits:
        sums = [total(data[bit] for bit in column) for column in self._generator]
        return add(sums, self._mask)

    def _message(self, word: Bits) -> Bits:
        return [word[bit] ^ self._mask[bit] for bit in self._message_bits]

    @cached_property
    def _message_bits(self) -> list[int]:
        """Where each bit of the data lies in a word."""
        code, bits = self.code, self.code.symbol_bits
        in_word = lane_places(self.part, code.n)
        places = [in_word[code.information_positions[index]] for index in lane_places(self.part, code.k)]
        return [place * bits + bit for place in places for bit in range(bits)]

    @cached_property
    def _mask(self) -> Bits:
        word = self.code.encode(np.zeros(self.code.k, np.int64))
        return [ONE if bit else ZERO for bit in port_bits(self.part, word)]

    @cached_property
    def _generator(self) -> list[list[int]]:
        """For each bit of a word, the bits of the data that it sums: the code is affine over GF(2)."""
        code = self.code
        lanes = np.eye(code.k, dtype=np.int64)[lane_places(self.part, code.k)]
        units = np.kron(lanes, 1 << np.arange(code.symbol_bits)[:, None])
        rows = port_bits(self.part, code.encode(units) ^ code.encode(0 * units[0]))
        return [np.flatnonzero(column).tolist() for column in rows.T]


def _when(logic: Logic, condition: Form, faults: dict[str, Form]) -> dict[str, Form]:
    return {text: logic.both(condition, fault) for text, fault in faults.items()}
