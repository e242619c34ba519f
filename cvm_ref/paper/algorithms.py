"""Algorithms 1–3 of arXiv 2301.10191v2, line for line.

A statement that stands for a line of the paper ends in its tag: the algorithm, then the line.
The one other statement in each loop, `watch`, shows the state to a trace or to the loop invariants
in `contracts.py`. Line 1's thresh is an argument, so that any value can be studied; the paper's
value comes from `thresh.py`.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from icontract import ensure, require

from cvm_ref.paper.coins import HALF, Coins
from cvm_ref.paper.types import FAIL, Fail, Item, OrderedSet, Watch, Watch3


@require(lambda thresh: thresh >= 1)
@ensure(lambda result: result is FAIL or result >= 0)
def algorithm1(stream: Iterable[Item], thresh: int, coins: Coins, watch: Watch) -> int | Fail:
    """Algorithm 1: estimate the number of distinct items, or output ⊥."""
    p, X = Fraction(1), OrderedSet()  # A1.1
    for a_i in stream:  # A1.2
        X.discard(a_i)  # A1.3
        if coins.admit(a_i, p):  # A1.4
            X.add(a_i)
        if len(X) == thresh:  # A1.5
            X = OrderedSet(x for x in X if not coins.drop(x, HALF))  # A1.6
            p = p / 2  # A1.7
            if len(X) == thresh:  # A1.8
                return FAIL
        watch(a_i, p, X)
    return len(X) // p  # A1.9


@require(lambda thresh: thresh >= 1)
@ensure(lambda result: result >= 0)
def algorithm2(stream: Iterable[Item], thresh: int, coins: Coins, watch: Watch) -> int:
    """Algorithm 2: Algorithm 1 without its line 8, so X may pass thresh."""
    p, X = Fraction(1), OrderedSet()  # A2.1
    for a_i in stream:  # A2.2
        X.discard(a_i)  # A2.3
        if coins.admit(a_i, p):  # A2.4
            X.add(a_i)
        if len(X) == thresh:  # A2.5
            X = OrderedSet(x for x in X if not coins.drop(x, HALF))  # A2.6
            p = p / 2  # A2.7
        watch(a_i, p, X)
    return len(X) // p  # A2.8


@require(lambda m: m >= 0)
def algorithm3(stream: Iterable[Item], m: int, coins: Coins, watch: Watch3) -> None:
    """Algorithm 3: sample the stream at every rate 2^-k at once. It has no output.

    In the paper m is the length of the stream. A smaller m keeps only the levels 0 to m.
    """
    Y: dict[int, set[Item]] = {}
    for k in range(m + 1):  # A3.1
        Y[k] = set()  # A3.2
    for a_i in stream:  # A3.3
        r = generate_random_bits(m + 1, coins)  # A3.4
        for k in range(m + 1):  # A3.5
            Y[k].discard(a_i)  # A3.6
            if k <= first_zero_index(r):  # A3.7
                Y[k].add(a_i)
        watch(a_i, Y)


def generate_random_bits(n: int, coins: Coins) -> list[int]:
    """GenerateRandomBits: n fair, independent bits."""
    return [coins.bit() for _ in range(n)]


def first_zero_index(r: Sequence[int]) -> int:
    """FirstZeroIndex: the index of the first zero, counted from 0, or len(r) + 1 if none."""
    for index, bit in enumerate(r):
        if bit == 0:
            return index
    return len(r) + 1
