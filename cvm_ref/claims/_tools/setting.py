"""A stream with its parameters, and the quantities that the proof derives from them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil, floor
from string import ascii_lowercase
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cvm_ref.paper.thresh import threshold
from cvm_ref.paper.types import Item
from cvm_ref.run.items import items_of
from cvm_ref.simulate.stream import Prepared, prepare


@dataclass(frozen=True, eq=False)
class Stream:
    """Items as the numbers 0, 1, 2, …, with a name to report."""

    name: str
    codes: NDArray[np.int64]

    @classmethod
    def spelled(cls, items: Sequence[int]) -> Self:
        """A short stream, named by its pattern: a,b,a."""
        return cls(spell(items), np.array(items, np.int64))

    @property
    def m(self) -> int:
        return len(self.codes)

    @cached_property
    def items(self) -> tuple[int, ...]:
        return tuple(self.codes.tolist())

    @cached_property
    def prepared(self) -> Prepared:
        return prepare(self.codes)

    @cached_property
    def seen(self) -> NDArray[np.int64]:
        """|S_j| for j = 1, …, m."""
        is_new = np.zeros(self.m, np.int64)
        is_new[np.unique(self.codes, return_index=True)[1]] = 1
        return np.cumsum(is_new)

    @cached_property
    def F0(self) -> int:  # noqa: N802
        return int(self.seen[-1])

    def head(self, items: int, distinct: int | None = None) -> "Stream":
        """The longest beginning with at most so many items, and so many distinct ones."""
        length = min(items, int(np.searchsorted(self.seen, distinct or items, side="right")))
        if length == self.m:
            return self
        return Stream(f"first {length:,} of {self.name}", self.codes[:length])


@dataclass(frozen=True)
class Setting:
    stream: Stream
    thresh: int
    epsilon: Fraction
    delta: Fraction | None = None  # Given when thresh is line 1's.

    @classmethod
    def at_line_1(cls, stream: Stream, epsilon: Fraction, delta: Fraction) -> Self:
        return cls(stream, threshold(epsilon, delta, stream.m), epsilon, delta)

    @property
    def samples(self) -> bool:
        """Whether anything random happens. Otherwise the output is F0, and Bad₂ is split off."""
        return self.thresh <= self.stream.F0

    @property
    def ell(self) -> int:
        """ℓ = ⌊log(4·F0/thresh)⌋, or −1 where that is negative."""
        return (4 * self.stream.F0 // self.thresh).bit_length() - 1

    @cached_property
    def in_range(self) -> range:
        """The outputs that are within ε of F0."""
        return self.sizes_in_range(0)

    def sizes_in_range(self, q: int) -> range:
        """The sizes s of a sample at level q for which 2^q·s is within ε of F0."""
        mean = Fraction(self.stream.F0, 2**q)
        return range(ceil((1 - self.epsilon) * mean), floor((1 + self.epsilon) * mean) + 1)


def spell(items: Iterable[int]) -> str:
    return ",".join(ascii_lowercase[item] for item in items)


def numbered(items: Iterable[Item]) -> NDArray[np.int64]:
    codes: dict[Item, int] = {}
    return np.fromiter((codes.setdefault(item, len(codes)) for item in items_of(items)), np.int64)
