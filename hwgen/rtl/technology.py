"""What each `--target` makes of a cost."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Protocol, TypeVar

from hwgen.interface.options import Options
from hwgen.rtl.cost import LUT_INPUTS, Cost


class _Priced(Protocol):
    cost: Cost


P = TypeVar("P", bound=_Priced)


@dataclass(frozen=True, kw_only=True)
class Technology:
    """What each resource is worth, in four-input LUTs."""

    flip_flop: float
    block_ram: float
    block_ram_bit: float = 0
    lut_ram_bit: float = 0
    """What a bit of LUT RAM adds where there is none, and flip-flops stand in."""
    enable: float
    """What a flip-flop loses by sharing one clock enable with the whole of a wide core."""
    has_fast_ram: bool = False
    """Otherwise a block RAM holds the clock back as much as that enable does."""
    has_wide_ram: bool = True
    """A short table has 36 bits a word for the price of one block RAM."""
    is_lean: bool = False
    """Blocks leave out the registers that only an FPGA's slow logic needs."""
    lut_inputs: int = LUT_INPUTS
    """The most terms that one gate of an XOR network should sum."""
    free_depth: int = 4
    level: float = 0.05
    """The share of a design's worth that each LUT of depth past `free_depth` loses, through its clock."""

    @property
    def has_lut_ram(self) -> bool:
        return not self.lut_ram_bit

    @property
    def has_spare_flip_flops(self) -> bool:
        return self.flip_flop <= FPGA.flip_flop

    def weigh(self, cost: Cost) -> float:
        area = cost.luts + self.flip_flop * cost.flip_flops
        area += self.block_ram * cost.block_rams + self.block_ram_bit * (cost.ram_bits - cost.lut_ram_bits)
        area += self.lut_ram_bit * cost.lut_ram_bits
        return area * (1 + self.level * max(cost.depth - self.free_depth, 0))

    def cheapest(self, designs: Iterable[P]) -> P:
        return min(designs, key=lambda design: self.weigh(design.cost))


# A flip-flop comes with each LUT, so it counts only enough to settle near ties. The handshake and the
# global enable take as long as four levels of logic, so a shallower design is no faster.
FPGA = Technology(flip_flop=0.02, block_ram=100, enable=0.25)
_TECHNOLOGIES = {
    "ecp5": FPGA,
    "gowin": FPGA,
    # A flip-flop with no logic before it still takes a whole cell.
    "ice40": replace(FPGA, flip_flop=0.5, lut_ram_bit=1.6, has_wide_ram=False),
    # Three LUTs of six inputs do the work of four.
    "xilinx": replace(FPGA, block_ram=130, enable=1, has_fast_ram=True, lut_inputs=5),
    # A LUT's worth of logic is about 5 gates, a flip-flop 4, and the multiplexer of its enable over 2.
    # A RAM macro is some 1,000 and a third of one for each bit. Gates are quick, so more fit in a clock.
    "asic": Technology(
        flip_flop=1.3,
        block_ram=200,
        block_ram_bit=0.06,
        lut_ram_bit=1.7,
        enable=0.45,
        has_fast_ram=True,
        has_wide_ram=False,
        is_lean=True,
        free_depth=8,
    ),
}


def technology_of(options: Options) -> Technology:
    return _TECHNOLOGIES[options.target]
