"""The folded machine's microcode as bits in a ROM."""

from __future__ import annotations

from amaranth import Const, Module, Value
from amaranth.lib.memory import Memory

from hwgen.programs.schedule import Instruction, Microcode
from hwgen.rtl.counter import RING_PERIOD, Counter

_BRAM_SHAPES = ((512, 36), (1024, 18), (2048, 9), (4096, 4), (8192, 2), (16384, 1))
_BRAM_WORTH = 2048  # the bits from which synthesis prefers a block RAM to LUTs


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

        width, depth = sum(self._widths.values()), 1 << self.length.bit_length()
        brams, pages = min(
            (-(-depth // words) * -(-width // bits), -(-depth // words)) for words, bits in _BRAM_SHAPES
        )
        self.brams = brams if width * depth > _BRAM_WORTH * brams else 0
        self.luts = width * (2 * (pages - 1) / 3 if self.brams else max(1, depth / 12))

    def fetch(self, m: Module, counter: Counter) -> dict[str, Value]:
        """The fields of the instruction that `counter` pointed to a clock ago."""
        words, offsets, width = [0] * (1 << len(counter.state)), {}, 0
        for name, column in self._fields.items():
            for address, value in zip(counter.states, column, strict=True):
                words[address] |= value << width
            offsets[name], width = width, width + self._widths[name]
        m.submodules.microcode = rom = Memory(shape=width, depth=len(words), init=words)
        reader = rom.read_port()
        m.d.comb += reader.addr.eq(counter.state)
        return {
            name: reader.data[offsets[name] : offsets[name] + bits] if bits else Const(0, 1)
            for name, bits in self._widths.items()
        }
