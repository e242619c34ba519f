"""The Morris counter. It estimates the number of items, repeats included, not of distinct items."""

from collections.abc import Callable, Iterable
from fractions import Fraction

from icontract import ensure

from cvm_ref.paper.coins import Coins
from cvm_ref.paper.types import Item


@ensure(lambda result: (result + 1).bit_count() == 1)
def morris(stream: Iterable[Item], coins: Coins, watch: Callable[[Item, int], object]) -> int:
    """Keep X near the logarithm of the count, so that E[2^X] = n + 1 after n items."""
    X = 0
    for a_i in stream:
        if coins.toss(Fraction(1, 1 << X)):
            X = X + 1
        watch(a_i, X)
    return (1 << X) - 1
