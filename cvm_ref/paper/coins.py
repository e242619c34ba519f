"""The algorithms' only source of randomness. Probabilities are fractions, never floats."""

from fractions import Fraction
from random import Random
from typing import Final

from cvm_ref.paper.types import Item

HALF: Final = Fraction(1, 2)


class Coins:
    """Subclass this to supply a run's coins.

    Override `toss` to decide them all, or the other methods to tell the lines apart.
    """

    def toss(self, p: Fraction) -> bool:
        """True with probability p, independently of every other toss."""
        raise NotImplementedError(f"{type(self).__name__} must define toss(p)")

    def admit(self, item: Item, p: Fraction) -> bool:
        """Line 4: whether `item` goes into X."""
        return self.toss(p)

    def drop(self, item: Item, p: Fraction) -> bool:
        """Line 6: whether `item` leaves X."""
        return self.toss(p)

    def bit(self) -> int:
        """One bit of GenerateRandomBits."""
        return int(self.toss(HALF))

    def word(self, bits: int) -> int:
        """A uniform integer below 2^bits, for the relatives that need more than a coin."""
        return sum(self.bit() << place for place in range(bits))


class RandomCoins(Coins):
    """Coins made from a generator's random bits. If those are fair, every toss is exact."""

    def __init__(self, rng: Random) -> None:
        self._getrandbits = rng.getrandbits

    def toss(self, p: Fraction) -> bool:
        numerator, denominator = p.as_integer_ratio()
        bits = (denominator - 1).bit_length()
        # For p = 2^-k this reads k bits, once, and asks whether all are zero.
        while (draw := self._getrandbits(bits)) >= denominator:
            pass
        return draw < numerator

    def bit(self) -> int:
        return self._getrandbits(1)

    def word(self, bits: int) -> int:
        return self._getrandbits(bits)
