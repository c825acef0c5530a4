"""What `curve` and `explore` give: rows of figures about one code, and a plot of them."""

from __future__ import annotations

import csv
import io
import json
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from hwgen._errors import InputError
from hwgen.codes import Code, from_spec
from hwgen.flow.folder import ledger
from hwgen.flow.folder.names import PICTURES, study_files

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Study(ABC):
    code: Code
    rows: list[dict[str, Any]]
    """The lines of the CSV file, by column. None is an empty cell."""

    _stem: ClassVar[str]

    def save(self, folder: Path | str) -> list[Path]:
        """Write the table as CSV and the plot as PNG and SVG, and return their paths."""
        import matplotlib

        table = io.StringIO()
        writer = csv.DictWriter(table, list(self.rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows({key: _cell(value) for key, value in row.items()} for row in self.rows)
        contents, figure = [table.getvalue().encode()], self._plot()
        for kind in PICTURES:
            # With no date and no random names, the same rows give the same bytes.
            with matplotlib.rc_context({"svg.hashsalt": "hwgen"}), io.BytesIO() as picture:
                figure.savefig(picture, format=kind, dpi=130, metadata={"Date": None})
                contents.append(picture.getvalue())
        ledger.write(Path(folder), dict(zip(self._files(), contents, strict=True)))
        return [Path(folder, name) for name in self._files()]

    @classmethod
    def _files(cls) -> list[str]:
        return study_files(cls._stem)

    @abstractmethod
    def _plot(self) -> Figure: ...

    @abstractmethod
    def _describe(self) -> list[str]:
        """The table, as lines for a person to read."""


def portable(code: Code) -> str:
    """The code as a short text, from which `rebuilt` makes it again in any process."""
    text = json.dumps(code.spec)
    if (again := rebuilt(text)).n != code.n or again.k != code.k:
        raise InputError(f"{code.name} was altered after it was loaded: give its options to `load` instead")
    return text


@lru_cache(maxsize=4)
def rebuilt(text: str) -> Code:
    return from_spec(json.loads(text))


def check_count(name: str, value: Any, least: int = 1) -> None:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise InputError(f"--{name} must be a whole number, {least} or more, not {value!r}")


def check_numbers(name: str, given: Any, noun: str, example: str, least: float, most: float) -> list[float]:
    """One number or several, ascending and without repeats."""
    numbers = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not numbers:
        raise InputError(f"--{name} is empty: give {noun} such as {example}, or leave it out")
    for each in numbers:
        if not (isinstance(each, Real) and least <= float(each) <= most):
            raise InputError(f"--{name} takes {noun} from {least:g} to {most:.6g}, not {each!r}")
    return sorted({float(each) + 0.0 for each in numbers})  # -0.0 would seed other noise than 0.0


def columns(rows: list[list[str]], left: int = 0) -> list[str]:
    """Cells lined up: the first `left` columns on their left, and the others on their right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(f"{cell:{'<' if i < left else '>'}{widths[i]}}" for i, cell in enumerate(row)).rstrip()
        for row in rows
    ]


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return int(value)
    return f"{value:.6g}" if isinstance(value, float) else value
