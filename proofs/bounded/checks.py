"""Ordinary Python that raises if a contract breaks. CrossHair runs it on symbolic values."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from random import Random
from types import SimpleNamespace
from typing import cast

from cvm_ref.paper import coins, contracts, types

NUMERATOR = 3


class Anything(ABC):
    """The source of a check's inputs."""

    @abstractmethod
    def either(self) -> bool:
        """True on one path and False on another."""

    @abstractmethod
    def integer(self, least: int, most: int | None = None) -> int:
        """A new symbolic integer."""

    def between(self, least: int, most: int) -> int:
        """A plain int, on a path of its own for each value."""
        for value in range(least, most):
            if self.either():
                return value
        return most

    def stream(self, length: int) -> list[int]:
        """Up to renaming: items are numbered in the order in which they first appear."""
        items: list[int] = []
        for _ in range(length):
            items.append(self.between(0, max(items, default=-1) + 1))
        return items


class _Bit:
    """A bit that is decided when it is first compared, so that one nobody reads forks nothing."""

    def __init__(self, either: Callable[[], bool]) -> None:
        self._value = cache(either)

    def __eq__(self, other: object) -> bool:
        return self._value() == other

    def __bool__(self) -> bool:
        return self._value()


class _AnyCoins(coins.Coins):
    def __init__(self, anything: Anything) -> None:
        self._anything = anything

    def toss(self, p: Fraction) -> bool:
        return p.denominator == 1 or self._anything.either()

    def bit(self) -> int:
        return cast(int, _Bit(self._anything.either))


def halving(name: str, longest: int, anything: Anything) -> None:
    stream = anything.stream(anything.between(0, longest))
    thresh = anything.integer(2) if anything.either() else 1  # A plain 1 halves the solver's work.
    getattr(contracts, name)(stream, thresh, _AnyCoins(anything))


def algorithm3(longest: int, anything: Anything) -> None:
    m = anything.between(0, longest)
    contracts.algorithm3(anything.stream(m), m, _AnyCoins(anything))


def helpers(longest: int, anything: Anything) -> None:
    r = contracts.generate_random_bits(anything.between(0, longest), _AnyCoins(anything))
    contracts.first_zero_index(r)


def ordered_set(largest: int, anything: Anything) -> None:
    """From any contents, one operation does to an OrderedSet what it does to a set."""
    items = anything.stream(anything.between(0, largest))
    ours, model = types.OrderedSet(item for item in items), set(items)
    item, verb = anything.between(0, len(model)), "add" if anything.either() else "discard"
    for _ in range(2):
        assert len(ours) == len(model)
        assert sorted(cast(list[int], list(ours))) == sorted(model)
        getattr(ours, verb)(item)
        getattr(model, verb)(item)


def tosses(deepest: int, anything: Anything) -> None:
    """Of the 2^k equally likely draws, exactly one says yes."""
    k = anything.between(0, deepest)
    draw = anything.integer(0, 2**k - 1)
    asked: list[int] = []

    def getrandbits(bits: int) -> int:
        asked.append(bits)
        return draw

    source = coins.RandomCoins(cast(Random, SimpleNamespace(getrandbits=getrandbits)))
    p = Fraction(1, 2**k)
    assert source.admit("item", p) == source.drop("item", p) == (draw == 0)
    assert source.bit() is draw
    assert asked == [k, k, 1]
    assert types.level(p) == k


def powers_of_half(largest: int, anything: Anything) -> None:
    p = Fraction(anything.between(0, NUMERATOR), anything.between(1, largest))
    powers = [Fraction(1, 2**k) for k in range(largest.bit_length())]
    assert contracts.is_power_of_half(p) == (p in powers)
