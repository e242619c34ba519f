"""`retry`: thin again until there is room. It is Knuth's Algorithm D′ with s = thresh − 1."""

from collections.abc import Iterable
from fractions import Fraction

from icontract import ensure, require

from cvm_ref.paper.coins import HALF, Coins
from cvm_ref.paper.types import Item, OrderedSet, Watch


@require(lambda thresh: thresh >= 1)
@ensure(lambda result: result >= 0)
def retry(stream: Iterable[Item], thresh: int, coins: Coins, watch: Watch) -> int:
    """Algorithm 1, repeating lines 6–7 where that would output ⊥."""
    p, X = Fraction(1), OrderedSet()
    for a_i in stream:
        X.discard(a_i)
        if coins.admit(a_i, p):
            X.add(a_i)
        while len(X) == thresh:
            X = OrderedSet(x for x in X if not coins.drop(x, HALF))
            p = p / 2
        watch(a_i, p, X)
    return len(X) // p
