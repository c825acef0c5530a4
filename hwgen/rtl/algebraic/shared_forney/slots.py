"""How a word's errors travel when they go one at a time."""

from __future__ import annotations

from dataclasses import dataclass

from amaranth import Module, Value

from hwgen._integers import ceil_div
from hwgen.rtl.base.counter import Counter, counter_states
from hwgen.rtl.base.stream import Frame

PACKING = 6
"""The clocks from a word's last slot until its first beat can be read."""
_QUEUED = 3  # those of them that hold up no other word: the first queue's, and the slot's own


@dataclass(frozen=True)
class Slots:
    """Each word has `count` slots, `pace` clocks apart, and each slot has room for one error.

    `valid` is high in a slot's first clock, and `last` with it in a word's last. Words are `interval` apart.
    """

    frame: Frame
    count: int
    pace: int
    interval: int

    @property
    def clocks(self) -> int:
        return self.count * self.pace

    @property
    def beats_in_error(self) -> int:
        """The most that a word can have."""
        return min(self.count, self.frame.beats)

    @property
    def packed_words(self) -> int:
        """The words whose errors lie packed into beats: one leaves while the others are made ready."""
        return ceil_div(self.frame.beats + self.count + PACKING - _QUEUED, self.interval)

    @property
    def numbers(self) -> int:
        """The beats of those words, which their numbers must tell apart."""
        return self.packed_words * self.frame.beats

    def number(self, m: Module, step: Value) -> Value:
        """That of the beat in hand."""
        return Counter(m, self.numbers, "number", step).state

    @property
    def position(self) -> dict[str, int]:
        """The width of each field that says where a slot's error is."""
        beat, lane = max(counter_states(self.numbers)).bit_length(), (self.frame.width - 1).bit_length()
        return {"found": 1, "beat": beat, "lane": lane, "ends_beat": 1}

    @staticmethod
    def meanings(prefix: str) -> dict[str, str]:
        """For the ports that have those fields."""
        return {
            f"{prefix}valid": "the first clock of a slot",
            f"{prefix}last": "with valid: the word's last slot",
            f"{prefix}found": "the slot has a root",
            f"{prefix}beat": "the number of its beat, as a counter shows it",
            f"{prefix}ends_beat": "that beat has no later root",
        }
