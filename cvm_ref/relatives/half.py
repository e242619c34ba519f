"""`half`: keep exactly half of a full buffer (Karayel, Watt, Khu, Meel and Tan, ITP 2025)."""

from collections.abc import Iterable
from fractions import Fraction

from icontract import ensure, require

from cvm_ref.paper.coins import Coins
from cvm_ref.paper.types import Item, OrderedSet, Watch


@require(lambda thresh: thresh >= 2 and thresh % 2 == 0)
@ensure(lambda result: result >= 0)
def half(stream: Iterable[Item], thresh: int, coins: Coins, watch: Watch) -> int:
    """Algorithm 1 with a line 6 that always makes room, so that line 8 is not needed."""
    p, X = Fraction(1), OrderedSet()
    for a_i in stream:
        X.discard(a_i)
        if coins.admit(a_i, p):
            X.add(a_i)
        if len(X) == thresh:
            X = random_subset(X, thresh // 2, coins)
            p = p / 2
        watch(a_i, p, X)
    return len(X) // p


@ensure(lambda X, size, result: result.keys() <= X.keys() and len(result) == size)
def random_subset(X: OrderedSet, size: int, coins: Coins) -> OrderedSet:
    """A uniformly random subset: keep each item with probability (places left)/(items left)."""
    kept = OrderedSet()
    for index, x in enumerate(X):
        if not coins.drop(x, 1 - Fraction(size - len(kept), len(X) - index)):
            kept.add(x)
    return kept
