"""The coins of the coupling: Algorithm 2 reads the bits that Algorithm 3 draws."""

from fractions import Fraction

from cvm_ref.paper import algorithms
from cvm_ref.paper.coins import Coins
from cvm_ref.paper.types import Item, level


class HeightCoins(Coins):
    """An item's height is FirstZeroIndex of the m + 1 bits drawn at its latest occurrence.

    Line 4 admits an item whose height is at least k; line 6 keeps one whose height is above k.
    """

    def __init__(self, m: int, bits: Coins) -> None:
        self._m, self._bits, self._k = m, bits, 0
        self.rows: dict[Item, list[int]] = {}

    def admit(self, item: Item, p: Fraction) -> bool:
        self.rows[item] = algorithms.generate_random_bits(self._m + 1, self._bits)
        self._k = level(p)
        return self.reaches(item, self._k)

    def drop(self, item: Item, p: Fraction) -> bool:
        return not self.reaches(item, self._k + 1)

    def reaches(self, item: Item, k: int) -> bool:
        """Whether the item's height is at least k, which its first k bits decide."""
        return algorithms.first_zero_index(self.rows[item][:k]) >= k


class LazyBits(Coins):
    """Bits that are tossed when first read. One that is never read then forks no path."""

    def __init__(self, coins: Coins) -> None:
        self._coins = coins
        self.drawn: list[int] = []

    def bit(self) -> int:
        self.drawn.append(_LazyBit(self._coins))  # type: ignore[arg-type]
        return self.drawn[-1]


class _LazyBit:
    __slots__ = ("_coins", "value")

    def __init__(self, coins: Coins) -> None:
        self._coins = coins
        self.value: int | None = None

    def __eq__(self, other: object) -> bool:
        if self.value is None:
            self.value = self._coins.bit()
        return self.value == other

    def __bool__(self) -> bool:
        return self == 1

    def __index__(self) -> int:
        return int(self == 1)


def tossed(row: list[int]) -> int:
    """How many of a row of lazy bits have been read."""
    return sum(getattr(bit, "value", bit) is not None for bit in row)
