"""From a user's ε, δ, seed and stream to the thresh, coins and items that the algorithms take."""

from collections.abc import Iterable, Iterator, Sized
from random import Random

from cvm_ref.common.arguments import InputError, Number, proportion, whole
from cvm_ref.paper.coins import Coins, RandomCoins
from cvm_ref.paper.thresh import threshold
from cvm_ref.paper.types import Item


def resolve_thresh(
    stream: Iterable[Item], epsilon: Number, delta: Number, thresh: int | None, m: int | None = None
) -> int:
    """The caller's thresh, or else line 1's."""
    epsilon, delta = proportion("epsilon", epsilon), proportion("delta", delta)
    if thresh is not None:
        return whole("thresh", thresh, least=1)
    # Line 1 is undefined at m = 0, where any thresh gives the right answer, 0.
    return threshold(epsilon, delta, max(length(stream, m, "thresh"), 1))


def resolve_coins(rng: int | Random | None, coins: Coins | None) -> Coins:
    if coins is not None:
        if rng is not None:
            raise InputError("give rng or coins, not both")
        return coins
    if isinstance(rng, Random):
        return RandomCoins(rng)
    return RandomCoins(Random(None if rng is None else whole("the seed rng", rng, least=0)))


def at_most(stream: Iterable[Item], m: int | None) -> Iterable[Item]:
    """The stream, raising if it proves longer than the m that thresh was chosen for."""
    if m is None:
        return stream
    bound = whole("m", m, least=0)

    def items() -> Iterator[Item]:
        for i, item in enumerate(stream, 1):
            if i > bound:
                raise InputError(f"the stream is longer than its stated maximum, m = {bound:,}")
            yield item

    return items()


def length(stream: Iterable[Item], m: int | None, alternative: str) -> int:
    if m is not None:
        return whole("m", m, least=0)
    if isinstance(stream, Sized):
        return len(stream)
    raise InputError(f"a stream without a length needs {alternative} or a bound m on its length")
