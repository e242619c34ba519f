"""Algorithms 1–3 as users call them: with ε, δ and a seed."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from random import Random

from cvm_ref.common.arguments import InputError, Number, whole
from cvm_ref.common.limits import MAX_LEVEL_STEPS
from cvm_ref.common.progress import ignore
from cvm_ref.paper import algorithms, contracts
from cvm_ref.paper.coins import Coins
from cvm_ref.paper.types import Fail, Item, Watch, level
from cvm_ref.run.inputs import length, resolve_coins, resolve_thresh
from cvm_ref.run.items import items_of


@dataclass(frozen=True)
class Step:
    """The state of Algorithm 1 or 2 after step i, which read `item`."""

    i: int
    item: Item
    p: Fraction
    X: frozenset[Item]

    @property
    def level(self) -> int:
        """The k for which p = 2^-k."""
        return level(self.p)

    @property
    def estimate(self) -> int:
        """The output, were the stream to end here."""
        return len(self.X) // self.p


@dataclass(frozen=True)
class Step3:
    """The state of Algorithm 3 after step i, which read `item`."""

    i: int
    item: Item
    Y: tuple[frozenset[Item], ...]


def algorithm1(
    stream: Iterable[Item],
    epsilon: Number = 0.1,
    delta: Number = 0.05,
    *,
    thresh: int | None = None,
    m: int | None = None,
    rng: int | Random | None = None,
    coins: Coins | None = None,
    watch: Callable[[Step], object] | None = None,
    check: bool = False,
) -> int | Fail:
    """Run Algorithm 1, and return its estimate of the number of distinct items, or ``FAIL``.

    :param stream: Hashable items, read once. Without a length it needs `thresh` or `m`.
        A string is a stream of characters. NaN counts once, and so does NaT, as in
        ``numpy.unique``. A DataFrame or a 2-D array is refused: give one column.
    :param epsilon: The relative error allowed.
    :param delta: The probability allowed for a larger error or ``FAIL``.
    :param thresh: Replaces line 1's thresh, and with it the guarantee of Theorem 2.
    :param m: A bound on the length, for line 1. A longer stream is an error.
    :param rng: A seed or a ``random.Random``. A seed gives the same result in every process.
    :param coins: The coins themselves, in place of `rng`.
    :param watch: Called with a copy of the state after each step, except one that outputs ⊥.
    :param check: Run under every contract, at the cost of holding the whole stream.
    """
    thresh = resolve_thresh(stream, epsilon, delta, thresh, m)
    arguments = thresh, resolve_coins(rng, coins), _copying(watch)
    if check:
        return contracts.algorithm1(list(items_of(stream, m)), *arguments)
    return algorithms.algorithm1(items_of(stream, m), *arguments)


def algorithm2(
    stream: Iterable[Item],
    epsilon: Number = 0.1,
    delta: Number = 0.05,
    *,
    thresh: int | None = None,
    m: int | None = None,
    rng: int | Random | None = None,
    coins: Coins | None = None,
    watch: Callable[[Step], object] | None = None,
    check: bool = False,
) -> int:
    """Run Algorithm 2, which never outputs ⊥. The arguments are those of `algorithm1`."""
    thresh = resolve_thresh(stream, epsilon, delta, thresh, m)
    arguments = thresh, resolve_coins(rng, coins), _copying(watch)
    if check:
        return contracts.algorithm2(list(items_of(stream, m)), *arguments)
    return algorithms.algorithm2(items_of(stream, m), *arguments)


def algorithm3(
    stream: Iterable[Item],
    *,
    m: int | None = None,
    top_level: int | None = None,
    rng: int | Random | None = None,
    coins: Coins | None = None,
    watch: Callable[[Step3], object] | None = None,
    check: bool = False,
) -> tuple[frozenset[Item], ...]:
    """Run Algorithm 3, and return the sets Y_0, …, Y_m as it leaves them.

    As printed it takes m² steps. With `top_level` it keeps only Y_0 to that level, and a stream
    without a length needs no `m`. The other arguments are those of `algorithm1`.
    """
    if top_level is None:
        top = length(stream, m, "top_level")
        if top**2 > MAX_LEVEL_STEPS:
            raise InputError(
                f"Algorithm 3 takes m² steps, and m = {top:,} passes the limit of "
                f"{MAX_LEVEL_STEPS:,} steps; give top_level to keep only the first levels"
            )
    else:
        top = whole("top_level", top_level, least=0)
    steps = count(1)
    latest: dict[int, set[Item]] = {k: set() for k in range(top + 1)}

    def keep(a_i: Item, Y: dict[int, set[Item]]) -> None:
        nonlocal latest
        latest = Y
        if watch is not None:
            watch(Step3(next(steps), a_i, tuple(map(frozenset, Y.values()))))

    if check:
        contracts.algorithm3(list(items_of(stream, m)), top, resolve_coins(rng, coins), keep)
    else:
        algorithms.algorithm3(items_of(stream, m), top, resolve_coins(rng, coins), keep)
    return tuple(map(frozenset, latest.values()))


def _copying(watch: Callable[[Step], object] | None) -> Watch:
    if watch is None:
        return ignore
    steps = count(1)
    return lambda a_i, p, X: watch(Step(next(steps), a_i, p, frozenset(X)))
