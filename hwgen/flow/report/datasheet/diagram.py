"""Lays out a block diagram from left to right. The page's template draws it."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count
from typing import Any

SOURCE, SINK = "framer", "output"
BOX_WIDTH, BOX_HEIGHT = 100, 62
_COLUMN, _ROW, _MARGIN, _PORT = 128, 80, 6, 60


@dataclass(frozen=True)
class Box:
    x: int
    y: int
    title: str
    details: list[str]
    is_shell: bool
    width: int = BOX_WIDTH
    height: int = BOX_HEIGHT


@dataclass(frozen=True)
class Diagram:
    width: int
    height: int
    boxes: list[Box]
    arrows: list[str]
    """SVG paths."""
    labels: list[tuple[int, int, str]]


def lay_out(blocks: list[dict[str, Any]]) -> Diagram:
    """`blocks` are in order, each `after` some earlier ones. An arrow that others imply is left out."""
    records = {block["name"]: block for block in [{"name": SOURCE, "after": []}, *blocks]}
    column: dict[str, int] = {}
    above: dict[str, set[str]] = {}
    edges = []
    for name, record in records.items():
        implied = {each for source in record["after"] for each in above[source]}
        above[name] = implied | set(record["after"])
        column[name] = max((column[source] + 1 for source in record["after"]), default=0)
        edges += [(source, name) for source in record["after"] if source not in implied]

    # A block keeps its row clear as far as its arrows reach, so that none passes through a box.
    taken: set[tuple[int, int]] = set()

    def free_row(first: int, last: int) -> int:
        row = next(r for r in count() if taken.isdisjoint((c, r) for c in range(first, last)))
        taken.update((c, row) for c in range(first, last))
        return row

    def left(at: int) -> int:
        return _PORT + at * _COLUMN

    def middle(row: int) -> int:
        return _MARGIN + row * _ROW + BOX_HEIGHT // 2

    rows, boxes = {}, []
    for name, record in records.items():
        reach = max((column[target] for source, target in edges if source == name), default=column[name] + 1)
        rows[name] = free_row(column[name], reach)
        title = name if record.get("count", 1) == 1 else f"{name} ×{record['count']}"
        top = middle(rows[name]) - BOX_HEIGHT // 2
        boxes.append(Box(left(column[name]), top, title, _details(name, record), name in (SOURCE, SINK)))

    def arrow(source: str, target: str, via: int) -> str:
        start, end = left(column[source]) + BOX_WIDTH, left(column[target])
        path = f"M{start} {middle(rows[source])}h10V{middle(via)}H{end - 18}"
        return f"{path}V{middle(rows[target])}H{end}"

    arrows = [arrow(source, target, rows[source]) for source, target in edges]
    width, out = left(max(column.values())) + BOX_WIDTH + _PORT, left(column[SINK]) + BOX_WIDTH
    arrows += [f"M0 {middle(0)}H{_PORT}", f"M{out} {middle(rows[SINK])}H{width}"]
    labels = [
        (_PORT // 2 - 4, middle(0) - 8, "s_axis"),
        (width - _PORT // 2, middle(rows[SINK]) - 8, "m_axis"),
    ]
    # With no buffer, the word itself passes the blocks that work on its syndromes.
    takers = [name for name, record in records.items() if SOURCE in record["after"]]
    if "buffer" not in records and (SOURCE, takers[-1]) not in edges:
        via = free_row(1, column[takers[-1]])
        arrows.append(arrow(SOURCE, takers[-1], via))
        centre = (left(1) + left(column[takers[-1]])) // 2
        label = "the word" if "forney" in records else "the word, held in registers"
        labels.append((centre, middle(via) + 15, label))
    return Diagram(
        width, middle(max(row for _, row in taken)) + BOX_HEIGHT // 2 + _MARGIN, boxes, arrows, labels
    )


def _details(name: str, record: dict[str, Any]) -> list[str]:
    if name in (SOURCE, SINK):
        return ["counts beats"] if name == SOURCE else [record.get("holds", "skid buffer")]
    return [f"latency {record['latency']}", f"≈ {record['luts']:,} LUTs"]
