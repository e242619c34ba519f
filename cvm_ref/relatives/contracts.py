"""The relatives under their loop invariants, which like the paper's must remember S_i."""

from collections.abc import Sequence
from fractions import Fraction

from cvm_ref.paper.coins import Coins
from cvm_ref.paper.contracts import ensure, exact_below_thresh, is_power_of_half, require
from cvm_ref.paper.types import Fail, Item, OrderedSet
from cvm_ref.relatives import Halving
from cvm_ref.relatives import half as _half
from cvm_ref.relatives import knuth_d as _knuth_d
from cvm_ref.relatives import retry as _retry


@require(lambda X, S: X <= S, "X ⊆ S_i")
@require(lambda X, thresh: len(X) < thresh, "|X| < thresh between steps")
@require(lambda p, p_before: is_power_of_half(p) and p <= p_before, "p is a falling power of 1/2")
@require(lambda p, S, thresh: (p == 1) == (len(S) < thresh), "p = 1 until thresh items are seen")
def invariant(S: set[Item], X: set[Item], p: Fraction, p_before: Fraction, thresh: int) -> None:
    """The loop invariant of `retry` and `half`."""


@require(lambda B, S: B.keys() <= S, "B's items are in S_i")
@require(lambda B, s: len(B) <= s, "B holds at most s pairs")
@require(lambda B, p: all(u <= p for u, _ in B.values()), "every u held is at most p")
@require(lambda p, p_before: 0 < p <= p_before, "p never rises")
@require(lambda p, S, s: (p == 1) == (len(S) <= s), "p = 1 until s + 1 items are seen")
def invariant_d(S: set[Item], B: _knuth_d.Buffer, p: float, p_before: float, s: int) -> None:
    """The loop invariant of Knuth's D."""


@ensure(exact_below_thresh, "the output is exactly F0 when F0 < thresh")
def _checked(algorithm: Halving, stream: Sequence[Item], thresh: int, coins: Coins) -> int | Fail:
    S: set[Item] = set()
    rates = [Fraction(1)]

    def ghost(a_i: Item, p: Fraction, X: OrderedSet) -> None:
        S.add(a_i)
        invariant(S, set(X), p, rates.pop(), thresh)
        rates.append(p)

    return algorithm(stream, thresh, coins, ghost)


def retry(stream: Sequence[Item], thresh: int, coins: Coins) -> int | Fail:
    return _checked(_retry.retry, stream, thresh, coins)


def half(stream: Sequence[Item], thresh: int, coins: Coins) -> int | Fail:
    return _checked(_half.half, stream, thresh, coins)


@ensure(lambda stream, s, result: len(set(stream)) > s or result == len(set(stream)))
def knuth_d(stream: Sequence[Item], s: int, coins: Coins) -> float:
    S: set[Item] = set()
    rates = [1.0]

    def ghost(a_i: Item, p: float, B: _knuth_d.Buffer) -> None:
        S.add(a_i)
        invariant_d(S, B, p, rates.pop(), s)
        rates.append(p)

    return _knuth_d.knuth_d(stream, s, coins, ghost)
