"""From a user's ε, δ and seed to the thresh and coins that the algorithms take."""

from collections.abc import Iterable, Sized
from random import Random

from cvm_ref.common.arguments import InputError, Number, proportion, whole
from cvm_ref.paper.coins import Coins, RandomCoins
from cvm_ref.paper.thresh import threshold
from cvm_ref.paper.types import Item
from cvm_ref.run.items import check_stream


class _NotCoinsError(InputError, AttributeError):
    """An `InputError` that a caller may be catching as Python's own error for the mistake."""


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
        if not hasattr(coins, "admit") and not hasattr(coins, "bit"):
            raise _NotCoinsError(
                f"coins must be a cvm_ref.Coins, not a {type(coins).__name__}; "
                "for ordinary coins give rng, as a seed or a random.Random"
            )
        return coins
    return RandomCoins(resolve_rng(rng))


def resolve_rng(rng: int | Random | None) -> Random:
    if isinstance(rng, Random):
        return rng
    if type(rng).__module__.startswith("numpy.random"):
        raise InputError(f"rng must be a seed or a random.Random, not NumPy's {type(rng).__name__}")
    return Random(None if rng is None else whole("the seed rng", rng, least=0))


def length(stream: Iterable[Item], m: int | None, alternative: str) -> int:
    if m is not None:
        return whole("m", m, least=0)
    check_stream(stream)
    if isinstance(stream, Sized):
        return len(stream)
    raise InputError(f"a stream without a length needs {alternative} or a bound m on its length")
