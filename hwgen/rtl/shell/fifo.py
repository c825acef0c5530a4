"""Whether a datapath runs free, and the size of the FIFO that it then runs into."""

from __future__ import annotations

from collections.abc import Mapping

from hwgen.rtl.base.queue import ElasticQueue
from hwgen.rtl.base.stream import Datapath, in_flight
from hwgen.rtl.cost import Cost
from hwgen.rtl.technology import Technology

WIDE_BITS = 64
"""A core whose beats have fewer bits is frozen."""
_FEW_LOADS = 500  # on an enable: the framer's and the FIFO's own have nearly as many
_QUEUING = 3  # the most clocks that the FIFO itself takes


def output_fifo(
    datapath: Datapath, fields: Mapping[str, int], skid: Cost, technology: Technology
) -> ElasticQueue | None:
    """A FIFO for beats with these `fields`, if it beats a `skid` buffer and a global enable."""
    if datapath.takes_stalls or max(datapath.taken.beat_bits, datapath.given.beat_bits) < WIDE_BITS:
        return None
    fifo = technology.cheapest(ElasticQueue(under_way(datapath), fields, block=x) for x in (False, True))
    if fifo.cost.block_rams and not technology.has_fast_ram:
        return None
    frozen = technology.weigh(skid) + technology.enable * max(datapath.cost.flip_flops - _FEW_LOADS, 0)
    return fifo if technology.weigh(fifo.cost) < frozen else None


def under_way(datapath: Datapath) -> int:
    """The most beats that can still come out once the input stops."""
    taken, given = datapath.taken, datapath.given
    clocks = datapath.latency + _QUEUING + max(given.beats - taken.beats, 0)
    if not taken.variable:
        return in_flight(given.beats, clocks, datapath.interval)
    # A short word may wait behind a long one, and a short message's parity may take a beat more.
    return clocks + (taken.beats if datapath.latency >= taken.beats else 0) + _QUEUING
