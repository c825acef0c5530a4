"""The timing diagram of a plain part. It follows from the ports' definition, with letters for words."""

from __future__ import annotations

from hwgen.flow.folder.part import Part
from hwgen.flow.report.datasheet.waveform import ROW, Trace, Value, Waveform, level_path, place
from hwgen.interface.ports import CLOCK, ENABLE

_CELL = 80
_WORDS = "ABC"


def lay_out(part: Part, corrects: bool, can_fail: bool) -> Waveform:
    """A clean word, one that is corrected and one that fails. With stages, the first result is held."""
    stages, values = part.latency, _values(part, corrects, can_fail)
    # For each clock, how often the registers have moved before it. They hold in clock `stages`.
    moves = sorted([*range(stages + len(_WORDS)), *[stages] * bool(stages)])
    clocks = [clock for clock in range(len(moves)) if not len(_WORDS) < clock < stages - 1]
    places, gaps, end = place(clocks, _CELL)
    traces = []
    for row, port in enumerate(part.ports, 1):
        showing = dict(enumerate(values.get(port.name, ()), 0 if port.is_input else stages))
        if port.is_vector:
            texts = {places[clock]: showing.get(moves[clock], "") for clock in clocks}
            cells = [Value(x, _CELL, text, _kind(text), text) for x, text in texts.items()]
            traces.append(Trace(port.name, row * ROW, "", cells))
            continue
        if port.name == CLOCK:
            levels = {clock: [1, 0] for clock in clocks}
        elif port.name == ENABLE:
            levels = {clock: [int(clock != stages)] for clock in clocks}
        else:
            levels = {clock: [int(showing[moves[clock]])] for clock in clocks if moves[clock] in showing}
        traces.append(Trace(port.name, row * ROW, level_path(levels, places, _CELL), []))
    ticks = [(places[clock], clock) for clock in sorted({0, stages}) if stages]
    return Waveform(end + 16, (len(traces) + 1) * ROW, traces, ticks, gaps, part.role == "decoder")


def _values(part: Part, corrects: bool, can_fail: bool) -> dict[str, list[str]]:
    """What each port shows of the three words. An empty text is unspecified."""
    words, messages = list(_WORDS), list(_WORDS.lower())
    if part.role == "encoder":
        return {"data_i": messages, "word_o": words}
    errors = ["", "e" * corrects, "f" * can_fail]
    received = [f"{word} + {error}" if error else word for word, error in zip(words, errors, strict=True)]
    if can_fail:
        words[-1], messages[-1] = (
            (received[-1], "as it came") if part.options.on_failure == "keep" else ("", "")
        )
    return {
        "word_i": received,
        "word_o": words,
        "data_o": messages,
        "syndrome_o": [f"S({error})" if error else "0" for error in errors],
        "corrected_o": ["0", f"{corrects:d}", "0"],
        "failed_o": ["0", "0", f"{can_fail:d}"],
    }


def _kind(text: str) -> str:
    return "idle" if not text else "changed" if "+" in text else "data"
