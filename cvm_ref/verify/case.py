"""One input to a target, and what comes back."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile
from math import isfinite
from typing import Final, Literal, TypeAlias

Stream: TypeAlias = tuple[int | str, ...]
Relation: TypeAlias = Literal["=", ">", "impossible"]

BOTTOM: Final = -1.0  # ⊥ among the outputs, so that they can be sorted.
_SHOWN = 12


@dataclass(frozen=True)
class Case:
    stream: Stream
    thresh: int
    accuracy: tuple[float, float] | None = None  # ε and δ, which the target gets for thresh.
    label: str = field(default="", compare=False)
    hint: str = field(default="", compare=False)  # What a wrong answer here points to.
    optional: bool = field(default=False, compare=False)  # A sound target may refuse it.

    @property
    def arguments(self) -> tuple[float, ...]:
        return self.accuracy or (self.thresh,)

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
    def size(self) -> tuple[int, int, int]:
        return len(self.stream), self.thresh, self.distinct

    def __str__(self) -> str:
        return f"stream {show(self.stream)}, {show_arguments(self.thresh, self.accuracy)}"


def show(stream: Stream) -> str:
    if len(stream) <= _SHOWN:
        return str(list(stream))
    ends = (", ".join(map(repr, part)) for part in (stream[:4], stream[-2:]))
    return f"[{', …, '.join(ends)}] ({len(stream):,} items, {len(set(stream)):,} distinct)"


def show_arguments(thresh: int, accuracy: tuple[float, float] | None) -> str:
    return f"ε = {accuracy[0]}, δ = {accuracy[1]}" if accuracy else f"thresh {thresh}"


def as_output(number: float) -> float:
    """A target's number, with ⊥ made one value and the rounding noise of a float p removed."""
    if not isfinite(number):
        raise ValueError(number)
    if number < 0:
        return BOTTOM
    nearest = round(number)
    return float(nearest) if abs(number - nearest) <= 1e-12 * max(nearest, 1) else number


Batch: TypeAlias = list[tuple[Case, int]]  # Each input, and how many times to run it.
