"""The locators of a word's erasures."""

from __future__ import annotations

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib.wiring import In, Out

from hwgen.algebra.field import Field
from hwgen.rtl.block import Block, Frame, assign
from hwgen.rtl.linear import apply, scaling, xor_luts
from hwgen.rtl.logic import add, echoes, gate, register, resize, update, wire


class ErasureList(Block):
    """Lists the locators gamma^(origin - s) of the erased symbols s, or 0 for those from `body` on.

    A beat's erasures are packed by a tree of merges and pushed on to a shift register, which at
    one lane is flip-flops alone. `o` has `most` entries, each a locator under a bit that says it is
    one, and then a bit for too many; it is valid `latency` clocks after the last beat, with `done`.
    Throughput: a beat a clock.
    """

    def __init__(self, field: Field, gamma: int, frame: Frame, origin: int, body: int, most: int) -> None:
        self._field, self._gamma, self._frame, self._origin, self._body = field, gamma, frame, origin, body
        self._most, self._levels = most, (frame.width - 1).bit_length()
        self.latency = self._levels + 2
        shifts = sum(min(2 << j, most) * (j + 1) * frame.width / (2 << j) for j in range(self._levels))
        self.luts = (
            xor_luts(scaling(field, gamma)) * frame.width + field.m * (shifts + most * self._levels) + 5
        )
        ports = {"valid": In(1), "last": In(1), "erased": In(frame.width), "done": Out(1)}
        super().__init__({**ports, "o": Out(field.m + 1).array(most), "too_many": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m, field, frame, size = Module(), self._field, self._frame, self._field.m + 1
        locator = Signal(field.m, init=int(field.pow(self._gamma, self._origin)))
        (stepped,) = apply(m, scaling(field, field.pow(self._gamma, -frame.width)), [locator], field.m)
        update(m, locator, stepped, when=self.valid, clear=self.last)

        lists = []
        for lane in range(frame.width):
            (own,) = apply(m, scaling(field, field.pow(self._gamma, -lane)), [locator], field.m)
            if self._body <= frame.slots - frame.width + lane < frame.length:
                own = gate(~self.last, own)
            erased = self.valid & self.erased[lane]
            entry = gate(erased, Cat(own, 1)) if frame.width > 1 else Cat(own, erased)  # merges need zeros
            lists.append((register(m, entry, "entry"), register(m, erased, "count")))

        def merge(new: tuple[Value, Value], old: Value, entries: int) -> Value:
            shifted = resize(old, entries * size)
            for j, bit in enumerate(new[1]):
                shifted = wire(m, Mux(bit, Cat(Const(0, size << j), shifted)[: len(shifted)], shifted))
            return shifted | resize(new[0], len(shifted))

        for level in range(self._levels):
            lists += [(Const(0, size), Const(0, 1))] * (len(lists) % 2)
            entries = min(2 << level, self._most + 1)
            lists = [
                (
                    register(m, merge(a, b[0], entries), "entries"),
                    register(m, add(a[1], b[1], level + 2), "count"),
                )
                for a, b in zip(lists[::2], lists[1::2], strict=True)
            ]
        # The list is read in the clock after its last push, so that is when the next word's restarts it.
        entries, count = lists[0]
        listed = Signal(size * (self._most + 1), reset_less=True)
        done = echoes(m, self.last, self.latency, "ended")[-1]
        restart = done | ~echoes(m, Const(1, 1), self.latency, "awake")[-1]  # until the tree has drained
        if frame.width == 1:
            with m.If(count | restart):
                m.d.sync += listed.eq(Cat(entries, gate(~restart, listed[:-size])))
        else:
            m.d.sync += listed.eq(merge((entries, count), gate(~restart, listed), self._most + 1))
        assign(m.d.comb, self.o, [listed[at : at + size] for at in range(0, self._most * size, size)])
        m.d.comb += self.too_many.eq(listed[-1])
        m.d.comb += self.done.eq(done)
        return m
