"""Text files as editors and spreadsheets save them: any common encoding, any line ending, comments."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from hwgen._errors import InputError, LimitError

MAX_LINE = 1 << 22  # characters
# A spreadsheet's error cell is no comment: taking it for one would drop a row unseen.
_COMMENT = re.compile(r"#(?!N/A\b|[A-Z/0]{3,7}!|NAME\?)|//|(?<![0-9])%|^(?i:sep)=.(?!\S)|^```")


@contextmanager
def opened(path: str | Path) -> Iterator[BinaryIO]:
    try:
        stream = Path(path).open("rb")  # noqa: SIM115 (only a failure to open is the user's to mend)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    with stream:
        yield stream


def lines(stream: BinaryIO, source: str) -> Iterator[tuple[int, str]]:
    """Each line with its number, in constant memory. The encoding is UTF-8, or UTF-16 after its mark."""
    buffered = stream if isinstance(stream, io.BufferedReader) else io.BufferedReader(stream)  # type: ignore[type-var]
    wide = buffered.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    text = io.TextIOWrapper(buffered, "utf-16" if wide else "utf-8", errors="replace")
    try:
        for number, line in enumerate(iter(lambda: text.readline(MAX_LINE + 1), ""), 1):
            if len(line) > MAX_LINE:
                raise LimitError(f"{source}, line {number}: longer than the limit of {MAX_LINE} characters")
            yield number, line.strip("\ufeff\x1a\n")  # files that were joined have marks inside
    finally:
        if not buffered.closed:  # the caller's stream stays open
            text.detach()
            if buffered is not stream:
                buffered.detach()


def uncommented(line: str) -> str:
    return _COMMENT.split(line, maxsplit=1)[0].strip()
