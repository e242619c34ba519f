"""One input to a target, and what comes back."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile
from math import isfinite
from typing import Final, Literal, TypeAlias

Stream: TypeAlias = tuple[int | str, ...]
Accuracy: TypeAlias = tuple[float, float]  # ε and δ.
Relation: TypeAlias = Literal["=", ">", "impossible", "mean"]

BOTTOM: Final = -1.0  # ⊥ among the outputs, so that they can be sorted.
SHORT: Final = 12  # Items. A stream this short is written out, and its law is enumerated.
_PRECISION = 2.0**-21  # A few roundings in single precision.


@dataclass(frozen=True)
class Case:
    stream: Stream
    thresh: int
    accuracy: Accuracy | None = None  # The target gets this in place of thresh.
    # The target chose its buffer, and `thresh` is the least F0 at which it was not exact. That is
    # one more than the buffer of `half` or of Algorithm D.
    measured: bool = False
    asked: int = 0  # The target gets this in place of thresh, which it should ignore.
    label: str = field(default="", compare=False)
    aim: str = field(default="", compare=False)  # What it tries, as a key for the hints.
    optional: bool = field(default=False, compare=False)  # A sound target may refuse it.
    each_round: int = field(default=0, compare=False)  # The fewest runs that a round adds.

    def __hash__(self) -> int:
        return hash((len(self.stream), self.stream[-SHORT:], self.thresh))  # Quick on long ones.

    @property
    def arguments(self) -> tuple[float, ...]:
        return self.accuracy or (self.asked or self.thresh,)

    @cached_property
    def distinct(self) -> int:
        return len(set(self.stream))

    @cached_property
    def core(self) -> Stream:
        """The stream without the padding at its front, which changes no sound law."""
        if self.accuracy is None:
            return self.stream
        padding = sum(1 for _ in takewhile(lambda item: item == self.stream[0], self.stream))
        return self.stream[padding - 1 :]

    @property
    def repeats(self) -> bool:
        return self.distinct < len(self.core)

    @property
    def small(self) -> bool:
        return len(self.core) <= SHORT

    @property
    def roomy(self) -> bool:
        """Whether the result must be F0, even from a buffer one smaller than was asked for."""
        return self.distinct < self.thresh - (not self.measured)

    @property
    def size(self) -> tuple[int, int, int]:
        return len(self.stream), self.thresh, self.distinct

    @property
    def given(self) -> str:
        return show_arguments(self.asked or self.thresh, self.accuracy)

    def __str__(self) -> str:
        return f"stream {show(self.stream)}, {self.given}"


Batch: TypeAlias = list[tuple[Case, int]]  # Each input, and how many times to run it.


def show(stream: Stream) -> str:
    if len(stream) <= SHORT:
        return str(list(stream))
    ends = (", ".join(map(repr, part)) for part in (stream[:4], stream[-2:]))
    return f"[{', …, '.join(ends)}] ({len(stream):,} items, {len(set(stream)):,} distinct)"


def show_arguments(thresh: int, accuracy: Accuracy | None) -> str:
    return f"ε = {accuracy[0]}, δ = {accuracy[1]}" if accuracy else f"thresh {thresh}"


def as_output(number: float) -> float:
    """A target's number, with ⊥ made one value, and whole if it is so to single precision."""
    if not isfinite(number):
        raise ValueError(number)
    if number < 0:
        return BOTTOM
    nearest = round(number)
    return float(nearest) if abs(number - nearest) <= _PRECISION * max(nearest, 1) else number
