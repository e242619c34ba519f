"""The relatives under their loop invariants, which like the paper's must remember S_i."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import TypeVar

from cvm_ref.paper.coins import HALF, Coins
from cvm_ref.paper.contracts import ensure, exact_below_thresh, require
from cvm_ref.paper.types import Fail, Item, OrderedSet, Watch
from cvm_ref.relatives import half as _half
from cvm_ref.relatives import keep as _keep
from cvm_ref.relatives import knuth_d as _knuth_d
from cvm_ref.relatives import retry as _retry

Output = TypeVar("Output")


def _is_power(x: Fraction, f: Fraction) -> bool:
    while x < 1:
        x /= f
    return x == 1


@require(lambda X, S: X <= S, "X ⊆ S_i")
@require(lambda X, thresh: len(X) < thresh, "|X| < thresh between steps")
@require(lambda p, p_before, f: p > 0 and _is_power(p / p_before, f), "p is a falling power of f")
@require(lambda p, S, thresh: (p == 1) == (len(S) < thresh), "p = 1 until thresh items are seen")
def invariant(
    S: set[Item], X: set[Item], p: Fraction, p_before: Fraction, thresh: int, f: Fraction
) -> None:
    """The loop invariant of the relatives that thin at a rate f: 1/2 for `retry` and `half`."""


@require(lambda B, S: B.keys() <= S, "B's items are in S_i")
@require(lambda B, s: len(B) <= s, "B holds at most s pairs")
@require(lambda B, p: all(u <= p for u, _ in B.values()), "every u held is at most p")
@require(lambda p, p_before: 0 < p <= p_before, "p never rises")
@require(lambda p, S, s: (p == 1) == (len(S) <= s), "p = 1 until s + 1 items are seen")
def invariant_d(S: set[Item], B: _knuth_d.Buffer, p: float, p_before: float, s: int) -> None:
    """The loop invariant of Knuth's D."""


@ensure(exact_below_thresh, "the output is exactly F0 when F0 < thresh")
def _checked(
    algorithm: Callable[[Sequence[Item], int, Coins, Watch], Output],
    stream: Sequence[Item],
    thresh: int,
    coins: Coins,
    f: Fraction = HALF,
) -> Output:
    S: set[Item] = set()
    rates = [Fraction(1)]

    def ghost(a_i: Item, p: Fraction, X: OrderedSet) -> None:
        S.add(a_i)
        invariant(S, set(X), p, rates.pop(), thresh, f)
        rates.append(p)

    return algorithm(stream, thresh, coins, ghost)


def retry(stream: Sequence[Item], thresh: int, coins: Coins) -> int | Fail:
    return _checked(_retry.retry, stream, thresh, coins)


def half(stream: Sequence[Item], thresh: int, coins: Coins) -> int | Fail:
    return _checked(_half.half, stream, thresh, coins)


def keep_each(stream: Sequence[Item], thresh: int, coins: Coins, f: Fraction) -> Fraction | Fail:
    return _checked(partial(_keep.keep_each, f=f), stream, thresh, coins, f)


def keep_subset(stream: Sequence[Item], thresh: int, coins: Coins, f: Fraction) -> Fraction:
    return _checked(partial(_keep.keep_subset, f=f), stream, thresh, coins, f)


@ensure(lambda stream, s, result: len(set(stream)) > s or result == len(set(stream)))
def knuth_d(stream: Sequence[Item], s: int, coins: Coins) -> float:
    S: set[Item] = set()
    rates = [1.0]

    def ghost(a_i: Item, p: float, B: _knuth_d.Buffer) -> None:
        S.add(a_i)
        invariant_d(S, B, p, rates.pop(), s)
        rates.append(p)

    return _knuth_d.knuth_d(stream, s, coins, ghost)
