"""Interleaved frames for the decoders that work on a whole word at once."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from amaranth import Cat, Module

from hwgen.codes import Code
from hwgen.interface.options import Options
from hwgen.rtl import cost
from hwgen.rtl.base.block import Stage, drive, place
from hwgen.rtl.base.logic import LOW, register, split
from hwgen.rtl.base.notes import section
from hwgen.rtl.base.stream import Context, Datapath, Frame
from hwgen.rtl.base.timing import Pipeline, Timer
from hwgen.rtl.base.turns import Sharing, cheapest_turns
from hwgen.rtl.base.words import WHOLE, deserialise, deserialise_cost, serialise, serialise_cost
from hwgen.rtl.technology import technology_of


class _WordStage(Stage):
    """A datapath whose word is one beat. Latency and throughput: the datapath's."""

    purpose = "Decodes one word of the frame."

    def __init__(self, datapath: Datapath) -> None:
        self.datapath, self.cost = datapath, datapath.cost
        self.latency, self.interval = datapath.latency, datapath.interval
        self.inputs = {"word": datapath.taken.beat_bits, "malformed": datapath.context.malformed}
        sent = datapath.given.length * datapath.given.bits
        self.outputs = {"word": sent, "failed": 1, "count": datapath.count_bits}

    def build(self, m: Module, io: Any) -> None:
        word = {"valid": io.start, "last": io.start, "data": io.i.word}
        decoder = place(m, "decoder", self.datapath, i=word, erased=LOW)
        drive(m, decoder.i_context, malformed=io.i.malformed)
        result = {"word": decoder.o.data, "failed": decoder.failed, "count": decoder.count}
        drive(m, io, done=decoder.o.last, o=result)


class WordByWord(Datapath):
    """The frame gathers in flip-flops as such a decoder's word does, and its words take turns.

    `design` gives the decoder of a word in one beat, for a budget of clocks.
    Latency: the beats, the turns and 2 clocks. Throughput: a frame in its beats, or its turns if more.
    """

    def __init__(self, code: Code, options: Options, design: Callable[[int], Datapath], cycles: int) -> None:
        self.taken, self.words = Frame.of(code, options.width), code.interleave
        self.given = Frame.of(code, options.width, code.k if options.output == "message" else None)
        self.context = Context.of(code.frames, options, self.taken)
        sharing = Sharing(frame=self.taken, given=self.words, common=["malformed"])
        turns = cheapest_turns(
            lambda _, clocks: _WordStage(design(clocks)),
            sharing,
            self.taken.beats,
            cycles,
            technology_of(options),
        )
        assert isinstance(turns.stage, _WordStage)
        self.finder = turns.stage.datapath
        self.count_bits, self.interval = (
            turns.stage.datapath.count_bits,
            max(self.taken.beats, turns.interval),
        )
        self.pipeline = pipeline = Pipeline()
        pipeline.add("frame", WHOLE + 1)
        pipeline.add("words", turns, "frame")
        pipeline.add("sending", 1, "words")
        self.latency = self.taken.beats - 1 + pipeline.latency
        self.clean_after = pipeline.latency if options.output == "errors" else None
        self.cost = pipeline.cost + deserialise_cost(self.taken) * 2 + serialise_cost(self.given)
        self.cost += cost.registers(self.words * (1 + self.count_bits)) + self._context_cost
        self.summary = f"{turns.stage.datapath.summary}, for each word in turn"
        self.purpose = f"The decoder without its bus: {self.summary}."

    def build(self, m: Module, io: Any) -> None:
        timer, words = Timer(m, io.i.last, self.interval, "last"), self.words
        section(m, "The frame holds still while its words take turns.")
        whole = timer.at(WHOLE)
        symbols = self.taken.lanes(register(m, deserialise(m, io.i, self.taken), "frame", when=whole))
        malformed = register(m, register(m, io.i_context.malformed, "malformed"), "was_malformed", when=whole)
        given = {"word": Cat(symbols[word::words] for word in range(words)), "malformed": malformed}
        turns = self.pipeline.place(m, "words", start=whole, i=given)
        timer.know(self.pipeline.end("words"), turns.done)

        section(m, "They leave interleaved, and their verdicts with the last beat.")
        results = map(self.given.lanes, split(turns.o.word, len(turns.o.word) // words))
        drive(m, io, o=serialise(m, self.given, turns.done, Cat(zip(*results, strict=True))))
        failed = register(m, turns.o.failed, "has_failed", when=turns.done)
        count = register(m, turns.o.count, "changes", when=turns.done)
        drive(m, io, failed=failed, count=count)
        if self.clean_after:
            drive(m, io, clean=~Cat(failed, count).any())
        self._carry_context(m, io, timer)
