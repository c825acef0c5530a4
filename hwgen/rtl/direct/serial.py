"""A direct decoder for one bit error that takes a beat at a time, so that its logic barely grows with n."""

from __future__ import annotations

from typing import Any

import numpy as np
from amaranth import Module
from amaranth.lib.wiring import In, Out

from hwgen.algebra.field import Array
from hwgen.codes import Code
from hwgen.interface.options import Options
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports, drive
from hwgen.rtl.base.buffer import cheapest_buffer
from hwgen.rtl.base.logic import LOW, resize, taps
from hwgen.rtl.base.memory import as_integer
from hwgen.rtl.base.notes import constant, section
from hwgen.rtl.base.picking import Pick
from hwgen.rtl.base.stream import Beats, Context, Datapath, Frame
from hwgen.rtl.base.timing import Pipeline, Timer
from hwgen.rtl.direct.serial_checks import StreamedChecks, streamed_checks
from hwgen.rtl.direct.serial_search import LOCATED, ColumnSearch
from hwgen.rtl.gf.matrix import BitMatrix
from hwgen.rtl.syndromes.accumulator import Accumulator
from hwgen.rtl.syndromes.beat_table import MAX_ENTRIES, cheapest_product, tables
from hwgen.rtl.technology import Technology, technology_of

_COLUMNS = "the check matrix's columns"


def has_serial_decoder(code: Code) -> bool:
    return code.t <= 1 and fits_serial_decoder(code)


def fits_serial_decoder(code: Code) -> bool:
    """At least with --correct 1."""
    return code.field.order == 2 and code.n * (code.n - code.k) <= MAX_ENTRIES


class Terms(Design):
    """What each beat adds to the syndrome. Latency: 1 clock. Throughput: a beat a clock."""

    latency = 1
    purpose = "Adds up the check matrix's columns for the ones of a beat."

    def __init__(self, frame: Frame, table: Array, technology: Technology) -> None:
        self._taken, self.given = frame, Frame(frame.beats, 1, table.shape[-1])
        self._product = cheapest_product(table, _COLUMNS, technology)
        self.cost = self._product.cost + cost.registers(2)

    def ports(self) -> Ports:
        return {"i": In(self._taken.signature()), "o": Out(self.given.signature())}

    def build(self, m: Module, io: Any) -> None:
        valid, last = taps(m, io.i.valid, 1, "valid")[-1], taps(m, io.i.last, 1, "last")[-1]
        drive(m, io, o=Beats(valid, last, self._product.build(m, io.i.valid, io.i.data)))


class SerialDecoder(Datapath):
    """Gathers the syndrome as a word arrives, and looks for it among the columns as the word leaves.

    The columns come from a counter where they spell an address, from Meggitt's register for a polynomial
    code, and otherwise from a ROM. A message that does not lead its word is picked out of flip-flops.
    Latency: the beats and 6 clocks, and as much again for such a message. Throughput: words back to back.
    """

    def __init__(self, code: Code, options: Options) -> None:
        self.taken = frame = Frame(code.n, min(options.width, code.n), 1)
        self.given = Frame.of(code, options.width, code.k if options.output == "message" else None)
        picks = options.output == "message" and not code.message_leads
        self.context, self.count_bits, self.interval = (
            Context.of(code.frames, options, self.taken),
            code.t,
            frame.beats,
        )
        checks, technology = streamed_checks(code, frame), technology_of(options)
        self._of_mask = 0 if code.mask is None else as_integer(code.mask @ checks.sought(0, code.n) % 2)

        self.pipeline = pipeline = Pipeline()
        pipeline.add("terms", terms := Terms(frame, checks.gathered(), technology))
        pipeline.add("syndrome", _accumulator(terms.given, checks), "terms")
        # The search starts a clock before its syndrome, which is when the last terms are there.
        pipeline.add("search", _search(code, checks, frame if picks else self.given, technology), "terms")
        if options.output == "errors":
            self.clean_after = pipeline.end("syndrome") + 1
        else:
            pipeline.add(
                "buffer",
                cheapest_buffer(frame, pipeline.start("search") + LOCATED, self.interval, technology),
            )
        pipeline.add("message", Pick(frame, code.information_positions, code.t) if picks else 0, "search")
        self.latency = frame.beats - 1 + pipeline.latency
        self.cost = pipeline.cost + self._context_cost
        self.summary = (
            "the syndrome is compared with each lane's column as the word leaves"
            if code.t
            else "detection by the syndrome, gathered a beat at a time"
        )
        self.purpose = f"The decoder without its bus: {self.summary}."
        self.purpose += " The word waits in a buffer meanwhile." * ("buffer" in pipeline)

    def build(self, m: Module, io: Any) -> None:
        pipeline, timer = self.pipeline, Timer(m, io.i.last, self.interval, "last")
        section(m, "The syndrome.")
        terms = pipeline.place(m, "terms", i=io.i)
        timer.know(pipeline.end("terms"), terms.o.last)
        syndrome = pipeline.place(m, "syndrome", i=terms.o).o.syndrome
        syndrome ^= constant(self._of_mask, len(syndrome), "of_mask", "the mask's own syndrome")

        section(m, "It meets the word as that leaves the buffer." if "buffer" in pipeline else "The search.")
        malformed = resize(timer.hold(io.i_context.malformed, "malformed", 0, pipeline.end("syndrome")), 1)
        received = pipeline.place(m, "buffer", i=io.i).o if "buffer" in pipeline else LOW
        given = {"syndrome": syndrome, "veto": malformed, "received": received}
        result = pipeline.place(m, "search", start=terms.o.last, **given)
        if "message" in pipeline:
            result = pipeline.place(m, "message", i=result.o, i_failed=result.failed, i_count=result.count)
        drive(m, io, o=result.o, failed=result.failed, count=result.count)
        self._report_clean(m, io, syndrome)
        self._carry_context(m, io, timer)


def _accumulator(terms: Frame, checks: StreamedChecks) -> Accumulator:
    feed, purpose = BitMatrix.shift(terms.bits, terms.bits), "Adds up a word's terms, to give its syndrome."
    return Accumulator(terms, ["syndrome"], [checks.step], feed, purpose=purpose, length=terms.length)


def _search(code: Code, checks: StreamedChecks, frame: Frame, technology: Technology) -> ColumnSearch:
    """The cheapest search over the beats of `frame`, which lead the word."""
    lanes, last = frame.width * code.t, frame.beats - 1
    table = np.array([checks.sought(beat, lanes) for beat in range(frame.beats)])
    unsent = checks.sought(last, (code.n - last * frame.width) * code.t)[frame.width :]
    return technology.cheapest(
        ColumnSearch(frame, code.n, checks.step, x, unsent) for x in tables(table, _COLUMNS)
    )
