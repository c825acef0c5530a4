"""Files of words, as text or as raw bytes."""

from hwgen.codes.words.batches import Flags, by_length
from hwgen.codes.words.counting import hex_counts
from hwgen.codes.words.frames import Frames, read_frames
from hwgen.codes.words.packing import Shape, format_binary, padding_bit
from hwgen.codes.words.reader import Reader
from hwgen.codes.words.soft import SoftReader
from hwgen.codes.words.writer import format_json, format_text

__all__ = [
    "Flags",
    "Frames",
    "Reader",
    "Shape",
    "SoftReader",
    "by_length",
    "format_binary",
    "format_json",
    "format_text",
    "hex_counts",
    "padding_bit",
    "read_frames",
]
