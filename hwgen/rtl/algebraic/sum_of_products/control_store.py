"""The machine's microcode as bits in a ROM."""

from __future__ import annotations

from amaranth import Module, Value

from hwgen.programs.schedule import Instruction, Microcode
from hwgen.rtl import cost
from hwgen.rtl.base.block import place
from hwgen.rtl.base.counter import Counter
from hwgen.rtl.base.logic import HIGH, LOW, wire
from hwgen.rtl.base.memory import Rom, by_count
from hwgen.rtl.cost import RING_PERIOD

_MEANINGS = {
    "row": "a bit for each place of the bank that joins the first factor",
    "constant": "joins it too",
    "test": "the result is 1 more if the first factor is zero",
    "place": "the result's place in the bank, or 0 for none",
    "a": "the register that joins the first factor",
    "b": "the register that is the second factor; with none it is 1",
    "c": "the register that is added to the product",
    "d": "the register that takes the result",
}


class ControlStore:
    """A word for each instruction, in fields that are each as wide as their largest value.

    `row` has a bit for each place in `summed`. `place` counts from 1 at the first place after the
    inputs, and is 0 for none. In `a`, `b`, `c` and `d`, the number after the last register's is none.
    """

    def __init__(self, microcode: Microcode, inputs: int) -> None:
        # A shorter count would be one-hot, which makes a poor address.
        self.length = max(len(microcode.instructions), RING_PERIOD + 1)
        idle = [Instruction()] * (self.length - len(microcode.instructions))
        self.summed = sorted({place for each in microcode.instructions for place in each.step.row})
        masks = {place: 1 << bit for bit, place in enumerate(self.summed)}
        steps, registers, places = zip(*microcode.instructions, *idle, strict=True)
        self._fields = {
            "row": [sum(map(masks.__getitem__, step.row)) for step in steps],
            "constant": [step.constant for step in steps],
            "test": [int(step.test) for step in steps],
            "place": [0 if place is None else place - inputs + 1 for place in places],
        }
        addresses = {name: [getattr(step, name) for step in steps] for name in "abc"} | {"d": list(registers)}
        for name, column in addresses.items():
            self._fields[name] = [microcode.registers if address is None else address for address in column]
        self._widths = {name: max(column).bit_length() for name, column in self._fields.items()}
        self.bits = sum(self._widths.values())
        self.cost = cost.rom(1 << self.length.bit_length(), self.bits)

    def fetch(self, m: Module, counter: Counter) -> dict[str, Value]:
        """The fields of the instruction that `counter` pointed to a clock ago."""
        words, offsets, offset = [0] * self.length, {}, 0
        for name, column in self._fields.items():
            words = [word | value << offset for word, value in zip(words, column, strict=True)]
            offsets[name], offset = offset, offset + self._widths[name]
        rom = Rom(by_count(words), self.bits, "the microcode, by an LFSR's count")
        word = place(m, "microcode", rom, enable=HIGH, address=counter.state).data
        return {
            name: wire(m, word[offsets[name] :][:bits], f"op_{name}", _MEANINGS[name]) if bits else LOW
            for name, bits in self._widths.items()
        }
