"""The end of the decoder, where words and their errors wait until the output is ready."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from amaranth import Cat, Module, Mux, Value
from amaranth.lib.wiring import In, Out

from hwgen._integers import ceil_div
from hwgen._plural import plural
from hwgen.rtl import cost
from hwgen.rtl.algebraic.shared_forney.packer import Packer
from hwgen.rtl.algebraic.shared_forney.slots import PACKING, Slots
from hwgen.rtl.base.block import Design, Ports, bundle, drive, place
from hwgen.rtl.base.counter import Counter
from hwgen.rtl.base.logic import HIGH, LOW, gate, register, update, wire
from hwgen.rtl.base.notes import section, signal
from hwgen.rtl.base.queue import ElasticQueue, ram_depth, through_ram
from hwgen.rtl.base.stream import Beats, Frame, in_flight


class BufferedCorrection(Design):
    """Packs each word's `errors` into beats, and adds them to the word `i` as the output takes it.

    The word's buffer is also the FIFO that takes the stalls, so nothing before it ever stops. Errors wait
    a symbol to an entry, and only those of the next words to leave are packed. A word leaves once its verdict
    is known, so `keep` costs no second copy. Its last slot comes `wait` clocks after its last beat.
    Latency: 9 clocks from that slot. Throughput: a beat a clock.
    """

    meanings: Mapping[str, str] = {
        "ready": "the beat at o is taken, if there is one",
        "errors_failed": "with last: the word has failed",
        "errors_count": "with last: its changes",
        **Slots.meanings("errors_"),
    }

    latency = 9  # two queues and the packer take 2 each, and then come three registers
    latency_from = "from a word's last slot"

    def __init__(
        self, slots: Slots, given: Frame, count_bits: int, id_bits: int, wait: int, *, keep: bool
    ) -> None:
        self._slots, self._given, self._id_bits, self._keep = slots, given, id_bits, keep
        frame, self._verdict = slots.frame, {"failed": 1, "count": count_bits}
        held = in_flight(frame.beats, frame.beats + wait + self.latency, slots.interval)
        self._depth, bits = ram_depth(held), frame.beat_bits + id_bits
        self._packer = packer = Packer(slots, self._verdict)
        waiting = max(ceil_div(held, frame.beats) - slots.packed_words, 0)
        self._symbols = ElasticQueue(waiting * slots.count + 1, packer.slot)
        packed = {"beat": slots.position["beat"], "errors": frame.beat_bits}
        self._beats = ElasticQueue(slots.packed_words * slots.beats_in_error, packed)
        self._verdicts = ElasticQueue(slots.packed_words, self._verdict)
        assert self._symbols.latency + packer.latency + self._verdicts.latency <= PACKING
        self.cost = self._symbols.cost + packer.cost + self._beats.cost + self._verdicts.cost
        self.cost += cost.block_ram(self._depth, bits)
        self.cost += cost.counter(self._depth) * 2 + cost.counter(slots.numbers) + cost.counter(frame.beats)
        self.cost += cost.logic(frame.beat_bits) + cost.control(8)
        self.cost += cost.registers(2 * (frame.beat_bits + bits))
        self.purpose = "Keeps each word until its errors are known and the output is ready, and corrects it."
        self.purpose += " A word that failed leaves as it was received." * keep
        self.purpose += " Only its message leaves." * (given != frame)

    def ports(self) -> Ports:
        taken = {"i": In(self._slots.frame.signature()), "i_id": In(self._id_bits)}
        taken |= {"errors": In(bundle({"valid": 1, **self._packer.slot})), "ready": In(1)}
        given = {"o": Out(self._given.signature()), "o_id": Out(self._id_bits)}
        return taken | given | {name: Out(bits) for name, bits in self._verdict.items()}

    def build(self, m: Module, io: Any) -> None:
        frame, given = self._slots.frame, self._given
        has_left = signal(1, "has_left", "a word's last beat is read")
        beats, verdicts = self._pack(m, io, has_left)

        section(m, "A word is read when its verdict is there, and a beat's errors when its number comes up.")
        advance = wire(m, io.ready | ~io.o.valid, "advance", "the enable of the three registers that follow")
        reads = wire(m, advance & verdicts.valid, "reads")
        beat, number = Counter(m, frame.beats, "beat", reads), self._slots.number(m, reads)
        is_hit = wire(m, beats.valid & (beats.o.beat == number), "is_hit")
        m.d.comb += has_left.eq(reads & beat.last)
        drive(m, beats, ready=reads & is_hit)
        drive(m, verdicts, ready=advance & beat.last)
        entry = Cat(io.i.data, io.i_id)
        stored, _ = through_ram(m, self._depth, io.i.valid, entry, reads, block=True, enable=advance)

        def moved(value: Value, name: str, reset: int | None = None) -> Value:
            return register(m, value, name, when=advance, reset=reset)

        is_sent = verdicts.valid & (~beat.since(given.beats) if given.beats < frame.beats else HIGH)
        valid, last = moved(is_sent, "sent", 0), moved(is_sent & beat.at(given.beats - 1), "ended", 0)
        applies = moved(is_hit & ~(verdicts.o.failed if self._keep else LOW), "applies")
        errors = moved(beats.o.errors, "errors")
        verdict = {name: moved(getattr(verdicts.o, name), f"word_{name}") for name in self._verdict}

        section(m, "A block RAM's output is slow, and gets a register of its own.")
        valid, last = moved(valid, "sent_d1", 0), moved(last, "ended_d1", 0)
        stored, errors = moved(stored, "received"), moved(gate(applies, errors), "errors_d1")
        verdict = {name: moved(value, f"word_{name}_d1") for name, value in verdict.items()}

        section(m, "The corrected beat." + " Its spare lanes are zero." * (given != frame))
        data = wire(m, stored[: frame.beat_bits] ^ errors, "corrected")
        if given != frame:
            data = Cat(data[: given.last_bits], gate(~last, data[given.last_bits :]))
        drive(m, io, o=Beats(moved(valid, "valid", 0), moved(last, "last", 0), moved(data, "leaving")))
        drive(m, io, o_id=moved(stored[frame.beat_bits :], "id"))
        drive(m, io, **{name: moved(value, f"{name}_leaving") for name, value in verdict.items()})

    def _pack(self, m: Module, io: Any, has_left: Value) -> tuple[Any, Any]:
        """The queues of beats of errors, and of the verdicts of the words that they complete."""
        words = self._slots.packed_words
        section(m, f"The slots wait while the errors of {plural(words, 'word')} are packed and unsent.")
        symbols = place(m, "symbols", self._symbols, write=io.errors.valid, i=io.errors)
        packed = signal(words, "words_packed", "a bit for each such word", reset=0)
        takes = wire(m, symbols.valid & ~packed[-1], "takes")
        ends = wire(m, takes & symbols.o.last, "takes_last")
        update(m, packed, Mux(ends, Cat(HIGH, packed[:-1]), packed[1:]), when=ends ^ has_left)
        drive(m, symbols, ready=takes)
        packer = place(m, "packer", self._packer, valid=takes, i=symbols.o)
        beats = place(m, "beats", self._beats, write=packer.beat_ends, i=packer.o)
        return beats, place(m, "verdicts", self._verdicts, write=packer.word_ends, i=packer.o)
