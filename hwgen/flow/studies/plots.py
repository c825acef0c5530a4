"""The plots of `curve` and `explore`. They use no pyplot, so they need no display and change no state."""

from __future__ import annotations

from dataclasses import replace
from math import log10
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from matplotlib.transforms import Bbox

from hwgen.codes import Code
from hwgen.flow.studies.awgn import Awgn
from hwgen.flow.studies.channel import Channel

Rows = list[dict[str, Any]]

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")  # apart in any colour vision
_MARKERS = "osD^vP"
_GREY = "#666666"
_FRONT: dict[str, Any] = {"label": "best (Pareto front)", "marker": "o", "ms": 13, "mfc": "none"}
_LEGEND: dict[str, Any] = {"loc": "outside lower center", "ncols": 4, "fontsize": "small", "frameon": False}


def plot_curve(channel: Channel, rows: Rows) -> Figure:
    """Words on the left and bits on the right. The theory runs on below what was simulated."""
    figure = _rates_figure(channel)
    least = min(channel.chance_for(1e-6 if channel.has_bursts else 1e-9), rows[0]["p"] / 1.2)
    chances = np.geomspace(least, min(rows[-1]["p"] * 1.2, channel.worst), 60)
    theory = np.array([[channel.theory(p, radius) for p in chances] for radius in channel.radii])
    names = ("word", "bit" if channel.rate_name == "BER" else "symbol")
    for side, (axes, key) in enumerate(zip(figure.subplots(1, 2, sharey=True), ("wer", "ber"), strict=True)):
        for at, radius in enumerate(channel.radii):
            name = f"BCH bound only, t = {radius}" if at else f"t = {radius}"
            kind = "theory" if key == "wer" or channel.exact else "estimate"
            axes.plot(chances, theory[at, :, side], color=_COLOURS[at], lw=1.2, label=f"{name}: {kind}")
            _measured(axes, rows, ("p", "bch_" * at + key), at, name)
        if channel.has_bursts and channel.depth > 1:
            alone = [replace(channel, depth=1).theory(p, channel.code.t)[side] for p in chances]
            axes.plot(chances, alone, color=_GREY, lw=1.2, ls="--", label=f"with no interleaving: {kind}")
        axes.set_xlabel(f"chance that the channel spoils a {channel.unit}")
        axes.set_ylabel(f"{names[side]} error rate after decoding")
        axes.set(xscale="log", yscale="log", ylim=(max(theory[0, 0, 1], 1e-30), 2))
        axes.tick_params(labelleft=True)
        _grid(axes, "x")
        axes.legend(loc="lower right", fontsize="small")
    return figure


def plot_awgn(channel: Awgn, rows: Rows) -> Figure:
    """Words on the left and bits on the right. Soft decoders have no theory, so their points are joined."""
    figure = _rates_figure(channel)
    levels = np.linspace(rows[0]["ebn0"] - 0.25, rows[-1]["ebn0"] + 0.25, 60)
    uncoded, hard = (np.array(list(map(rates, levels))) for rates in (channel.uncoded, channel.hard_theory))
    lowest = min(row[f"{name}_ber"] or row[f"{name}_ber_high"] for row in rows for name in channel.decoders)
    for side, (axes, key) in enumerate(zip(figure.subplots(1, 2, sharey=True), ("wer", "ber"), strict=True)):
        axes.plot(levels, uncoded[:, side], color=_GREY, lw=1.2, ls="--", label="uncoded: theory")
        kind = "theory" if key == "wer" or channel.hard.exact else "estimate"
        axes.plot(levels, hard[:, side], color=_COLOURS[0], lw=1.2, label=f"hard decisions: {kind}")
        for at, (name, title) in enumerate(channel.decoders.items()):
            column = f"{name}_{key}"
            _measured(axes, rows, ("ebn0", column), at, title, brief=True)
            if name != "hard":
                seen = [(row["ebn0"], row[column]) for row in rows if row[column]]
                axes.plot(*zip(*seen, strict=True), color=_COLOURS[at], lw=0.8)
        axes.set(xlabel="Eb/N0, dB", ylabel=f"{('word', 'bit')[side]} error rate after decoding")
        axes.set(yscale="log", ylim=(lowest / 10, 2))
        axes.tick_params(labelleft=True)
        _grid(axes, "")
    if not all(row[f"{name}_wer"] for row in rows for name in channel.decoders):
        axes.plot([], [], color=_GREY, ls="", ms=4, marker="v", mfc="none", label="none seen, at most")
    figure.legend(*axes.get_legend_handles_labels(), title="simulated points have 95% intervals", **_LEGEND)
    return figure


def _rates_figure(channel: Channel | Awgn) -> Figure:
    figure = Figure((11, 5.2), layout="constrained")
    figure.suptitle(
        f"{_title(channel.code)}{f' at depth {channel.depth}' * (channel.depth > 1)} on the {channel.name}"
    )
    return figure


def _measured(axes: Axes, rows: Rows, keys: tuple[str, str], at: int, name: str, brief: bool = False) -> None:
    """A rate against a point's value. `brief` leaves it to the caller to explain the marks."""
    wanted = [*keys, f"{keys[1]}_low", f"{keys[1]}_high"]
    p, value, low, high = np.array([[row[key] for key in wanted] for row in rows]).T
    seen = value > 0
    style: dict[str, Any] = {"color": _COLOURS[at], "ls": "", "ms": 4}
    if seen.any():
        bars = [(value - low)[seen], (high - value)[seen]]
        label = name if brief else f"{name}: simulated, 95% interval"
        axes.errorbar(p[seen], value[seen], bars, marker=_MARKERS[at], capsize=3, label=label, **style)
    if not seen.all():
        label = name * (not seen.any()) if brief else f"{name}: none seen, at most"
        axes.plot(p[~seen], high[~seen], marker="v", mfc="none", label=label, **style)


def plot_exploration(code: Code, device: str, rows: Rows, area: str, speed: str) -> Figure:
    """`area` and `speed` are the columns of size and throughput. Each point has the number of its row."""
    unit = "Mbit/s" if speed == "mbit_s" else "bits a clock"
    figure, axes, measured = _scatter(code, device, rows, (area, speed), ls="")
    axes.set(
        xlabel="LUTs" if area == "lut" else "gate equivalents, without RAM", ylabel=f"throughput, {unit}"
    )
    if not measured:
        return figure
    estimated = measured if area == "lut" else []  # the estimate is in LUTs
    for row in estimated:
        axes.plot([row["estimate"], row["lut"]], [row[speed]] * 2, color=_GREY, lw=0.6)
        axes.plot(row["estimate"], row[speed], color=_GREY, marker="|")
    best = sorted((row[area], row[speed]) for row in measured if row["best"])
    axes.plot(*zip(*best, strict=True), color="black", lw=0.8, ls="--", **_FRONT)
    axes.set(xscale="log", yscale="log")
    axes.margins(0.12)
    _grid(axes, "xy")
    estimate = Line2D([], [], color=_GREY, lw=0.6, marker="|", label="the cost model's estimate")
    handles = [*axes.get_legend_handles_labels()[0], *[estimate] * bool(estimated)]
    figure.legend(handles=handles, **_LEGEND)
    _label(figure, axes, measured, (area, speed), "{choice}: w{width}, {cycles_per_word} clk")
    return figure


def plot_stages(code: Code, device: str, rows: Rows, area: str, speed: str) -> Figure:
    """Plain decoders. Stages change their size little, so it is written beside each point."""
    figure, axes, measured = _scatter(code, device, rows, ("stages", speed), lw=0.8)
    axes.set(
        xlabel="stages", ylabel="clock rate, MHz" if speed == "mhz" else "logic depth in LUTs, estimated"
    )
    if not measured:
        return figure
    best = [(row["stages"], row[speed]) for row in measured if row["best"]]
    axes.plot(*zip(*best, strict=True), color="black", ls="", **_FRONT)
    axes.margins(0.15)
    axes.set_ylim(bottom=0)
    axes.set_xticks(sorted({row["stages"] for row in measured}))
    axes.grid(color="#dddddd", lw=0.6)
    figure.legend(**_LEGEND)
    size = "{lut} LUT" if area == "lut" else "{gates} gates"
    _label(figure, axes, measured, ("stages", speed), f"{{choice}}: {size}, {{ff}} FF")
    return figure


def _scatter(
    code: Code, device: str, rows: Rows, keys: tuple[str, str], **line: Any
) -> tuple[Figure, Axes, Rows]:
    """Two columns of the rows that were measured, in a colour for each architecture and form."""
    figure = Figure((9, 5.8), layout="constrained")
    axes = figure.subplots()
    axes.set_title(f"Decoders for {_title(code)}\n{device}")
    measured = [row for row in rows if row["status"] == "ok"]
    if not measured:
        axes.text(0.5, 0.5, "no choice could be measured", ha="center", transform=axes.transAxes)
    families = sorted({(row["arch"], row["form"] or "") for row in measured})
    for at, family in enumerate(families):
        own = [row for row in measured if (row["arch"], row["form"] or "") == family]
        points = [[row[key] for row in own] for key in keys]
        style: dict[str, Any] = {"color": _COLOURS[at % 6], "marker": _MARKERS[at % 6], "zorder": 3}
        axes.plot(*points, label=", ".join(filter(None, family)), **style, **line)
    return figure, axes, measured


def _label(figure: Figure, axes: Axes, rows: Rows, keys: tuple[str, str], pattern: str) -> None:
    """Put each point's text where it covers least, and by preference away from the front."""
    figure.draw_without_rendering()
    points = [(row[keys[0]], row[keys[1]]) for row in rows]
    taken = [Bbox([spot - 8, spot + 8]) for spot in axes.transData.transform(points)]
    for row, point in zip(rows, points, strict=True):
        text = pattern.format_map(row)
        note = axes.annotate(text, point, (0, 0), textcoords="offset points", size="x-small", va="center")

        def covered(offset: tuple[int, int], note: Any = note) -> int:
            note.set(position=offset, ha="left" if offset[0] > 0 else "right")
            return note.get_window_extent().count_overlaps(taken)

        side = 1 if row["best"] else -1
        covered(min(((side * dx, side * dy) for dx in (-7, 7) for dy in (9, -9, 18, -18)), key=covered))
        taken.append(note.get_window_extent())


def _title(code: Code) -> str:
    return f"{code.name} ({code.n},{code.k},{code.own_distance})"


def _grid(axes: Axes, plain: str) -> None:
    """Grid lines, and on the `plain` axes ticks in ordinary figures, close enough for a short span."""
    for axis in (getattr(axes, f"{name}axis") for name in plain):
        low, high = axis.get_view_interval()
        decades = log10(high / low)
        steps = (1,) if decades > 3 else (1, 2, 5) if decades > 1.1 else (1, 1.5, 2, 3, 4, 5, 7)
        axis.set_major_locator(LogLocator(subs=steps))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())
    axes.grid(color="#dddddd", lw=0.6)
