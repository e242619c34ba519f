"""Ordinary Python that raises if a contract breaks. CrossHair runs it on symbolic values."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from random import Random
from types import SimpleNamespace
from typing import Any, cast

from cvm_ref.paper import coins, contracts, thresh, types

NUMERATOR = 3


class Anything(ABC):
    """The source of a check's inputs."""

    @abstractmethod
    def value(self, kind: type) -> Any:
        """A new symbolic value."""

    @abstractmethod
    def assume(self, condition: bool) -> None:
        """Leave out the inputs for which this is false."""

    def at_least(self, least: int) -> int:
        value: int = self.value(int)
        self.assume(value >= least)
        return value

    def between(self, least: int, most: int) -> int:
        """A plain int, on a path of its own for each value."""
        for value in range(least, most):
            if self.value(bool):
                return value
        return most

    def stream(self, length: int) -> list[int]:
        """Up to renaming: items are numbered in the order in which they first appear."""
        items: list[int] = []
        for _ in range(length):
            items.append(self.between(0, max(items, default=-1) + 1))
        return items


class _AnyCoins(coins.Coins):
    def __init__(self, anything: Anything) -> None:
        self._anything = anything

    def toss(self, p: Fraction) -> bool:
        return p.denominator == 1 or self._anything.value(bool)

    def bit(self) -> int:
        bit: int = self._anything.value(bool) + 0  # `int()` would fork on bits that nobody reads.
        return bit


def halving(name: str, longest: int, roomy: bool, anything: Anything) -> None:
    """Half of the paths have thresh 1. In the other half thresh is symbolic, with no bound."""
    stream = anything.stream(anything.between(0, longest))
    thresh = anything.at_least(2) if roomy else 1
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
    item, verb = anything.between(0, len(model)), "add" if anything.value(bool) else "discard"
    for _ in range(2):
        assert len(ours) == len(model)
        assert sorted(cast(list[int], list(ours))) == sorted(model)
        getattr(ours, verb)(item)
        getattr(model, verb)(item)


def tosses(deepest: int, anything: Anything) -> None:
    """Of the 2^k equally likely draws, exactly one says yes."""
    k, draw = anything.between(0, deepest), anything.at_least(0)
    anything.assume(draw < 2**k)
    asked: list[int] = []

    def getrandbits(bits: int) -> int:
        asked.append(bits)
        return draw

    source = coins.RandomCoins(cast(Random, SimpleNamespace(getrandbits=getrandbits)))
    p = Fraction(1, 2**k)
    assert source.admit("item", p) == source.drop("item", p) == (draw == 0)
    assert source.bit() == draw
    assert asked == [k, k, 1]
    assert types.level(p) == k


def powers_of_half(largest: int, anything: Anything) -> None:
    p = Fraction(anything.between(0, NUMERATOR), anything.between(1, largest))
    powers = [Fraction(1, 2**k) for k in range(largest.bit_length())]
    assert contracts.is_power_of_half(p) == (p in powers)


def line_1(longest: int, anything: Anything) -> None:
    """T = ⌈(a/b)·log x⌉ exactly when 2^(b(T−1)) < x^a ≤ 2^(bT), which needs no logarithm."""
    epsilon, delta = (Fraction(anything.between(1, 3), 4) for _ in range(2))
    m = anything.between(1, longest)
    T = thresh.threshold(epsilon, delta, m)
    a, b = (12 / epsilon**2).as_integer_ratio()
    assert 2 ** (b * (T - 1)) < (8 * m / delta) ** a <= 2 ** (b * T)


Check = Callable[[Anything], None]
