"""Thinning at a rate f in place of 1/2 (Karayel, Watt, Khu, Meel and Tan, ITP 2025).

At f = 1/2 these are Algorithm 1 and `half`, coin for coin.
"""

from collections.abc import Iterable
from fractions import Fraction

from icontract import ensure, require

from cvm_ref.paper.coins import Coins
from cvm_ref.paper.types import FAIL, Fail, Item, OrderedSet, Watch
from cvm_ref.relatives.half import random_subset


@require(lambda thresh, f: thresh >= 1 and 0 < f < 1)
@ensure(lambda result: result is FAIL or result >= 0)
def keep_each(
    stream: Iterable[Item], thresh: int, coins: Coins, watch: Watch, f: Fraction
) -> Fraction | Fail:
    """Algorithm 1 with a line 6 that keeps each item with probability f."""
    p, X = Fraction(1), OrderedSet()
    for a_i in stream:
        X.discard(a_i)
        if coins.admit(a_i, p):
            X.add(a_i)
        if len(X) == thresh:
            X = OrderedSet(x for x in X if not coins.drop(x, 1 - f))
            p = p * f
            if len(X) == thresh:
                return FAIL
        watch(a_i, p, X)
    return len(X) / p


@require(lambda thresh, f: thresh >= 1 and 0 < f < 1 and (f * thresh).denominator == 1)
@ensure(lambda result: result >= 0)
def keep_subset(
    stream: Iterable[Item], thresh: int, coins: Coins, watch: Watch, f: Fraction
) -> Fraction:
    """`half` with a line 6 that keeps exactly f·thresh items."""
    p, X = Fraction(1), OrderedSet()
    for a_i in stream:
        X.discard(a_i)
        if coins.admit(a_i, p):
            X.add(a_i)
        if len(X) == thresh:
            X = random_subset(X, int(f * thresh), coins)
            p = p * f
        watch(a_i, p, X)
    return len(X) / p
