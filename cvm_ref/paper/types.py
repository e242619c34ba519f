"""The few types that the algorithms are written in."""

from collections.abc import Callable, Hashable, Iterable
from enum import Enum
from fractions import Fraction
from typing import Final, TypeAlias

Item: TypeAlias = Hashable


class Fail(Enum):
    """The type of ``FAIL``, the paper's ⊥. It is no number: arithmetic on it raises."""

    FAIL = "⊥"

    def __repr__(self) -> str:
        return "FAIL"

    __str__ = __repr__


FAIL: Final = Fail.FAIL


class OrderedSet(dict[Item, None]):
    """A set that iterates in the order of insertion.

    Line 6 hands out coins in the order of iteration. A built-in set's order depends on
    PYTHONHASHSEED, and then a seed would not repeat a run.
    """

    def __init__(self, items: Iterable[Item] = ()) -> None:
        for item in items:
            self[item] = None

    def add(self, item: Item) -> None:
        self[item] = None

    def discard(self, item: Item) -> None:
        self.pop(item, None)


# Called after each step with a_i and the live state, which a watcher must not change.
Watch: TypeAlias = Callable[[Item, Fraction, OrderedSet], object]
Watch3: TypeAlias = Callable[[Item, dict[int, set[Item]]], object]


def level(p: Fraction) -> int:
    """The k for which p = 2^-k."""
    return p.denominator.bit_length() - 1
