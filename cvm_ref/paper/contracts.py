"""The contracts of Algorithms 1–3: preconditions, loop invariants and postconditions.

They speak of S_i, the set of items seen so far, which is the very thing that the algorithms avoid
storing. So an ordinary run leaves them out, and `check=True` runs the same code under them.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial

import icontract

from cvm_ref.common.progress import ignore
from cvm_ref.paper import algorithms
from cvm_ref.paper.coins import Coins
from cvm_ref.paper.types import FAIL, Fail, Item, OrderedSet, Watch, Watch3

# Whoever asks for these gets them, even under `python -O`.
require = partial(icontract.require, enabled=True)
ensure = partial(icontract.ensure, enabled=True)


def is_power_of_half(p: Fraction) -> bool:
    return p.numerator == 1 and p.denominator.bit_count() == 1


@require(lambda X, S: X <= S, "X ⊆ S_i")
@require(lambda p: is_power_of_half(p), "p is a power of 1/2")
@require(lambda p, p_before: p in (p_before, p_before / 2), "p never rises, and at most halves")
@require(lambda p, X, S: p < 1 or X == S, "X = S_i while p = 1")
@require(lambda p, S, thresh: (p == 1) == (len(S) < thresh), "p = 1 until thresh items are seen")
def invariant2(S: set[Item], X: set[Item], p: Fraction, p_before: Fraction, thresh: int) -> None:
    """Algorithm 2's loop invariant, which holds after every step."""


@require(lambda X, thresh: len(X) < thresh, "|X| < thresh between steps")
def invariant1(S: set[Item], X: set[Item], p: Fraction, p_before: Fraction, thresh: int) -> None:
    """Algorithm 1's loop invariant: Algorithm 2's, and there is always room in X."""
    invariant2(S, X, p, p_before, thresh)


@require(lambda Y, m: list(Y) == list(range(m + 1)), "there is one set for each level 0 to m")
@require(lambda Y, S: Y[0] == S, "Y_0 = S_i")
@require(lambda Y, m: all(Y[k + 1] <= Y[k] for k in range(m)), "Y_{k+1} ⊆ Y_k")
def invariant3(S: set[Item], Y: dict[int, set[Item]], m: int) -> None:
    """Algorithm 3's loop invariant, which holds after every step."""


class Ghost:
    """A watcher that remembers what the invariants need and the algorithm forgets."""

    def __init__(self, thresh: int, watch: Watch, *, bounded: bool) -> None:
        self.S: set[Item] = set()
        self.X: set[Item] = set()
        self.p = Fraction(1)
        self.steps = 0
        self._thresh, self._watch = thresh, watch
        self._invariant = invariant1 if bounded else invariant2

    def __call__(self, a_i: Item, p: Fraction, X: OrderedSet) -> None:
        self.S.add(a_i)
        self._invariant(self.S, set(X), p, self.p, self._thresh)
        self.X, self.p, self.steps = set(X), p, self.steps + 1
        self._watch(a_i, p, X)


@require(lambda ghost, m: ghost.steps == m, "every item was processed")
@require(lambda ghost, output: output * ghost.p == len(ghost.X), "the output is |X|/p, unrounded")
def on_output(output: int, ghost: Ghost, m: int) -> None:
    """What holds when Algorithm 1 or 2 outputs a number."""


def exact_below_thresh(stream: Iterable[Item], thresh: int, result: int | Fail) -> bool:
    F0 = len(set(stream))
    return thresh <= F0 or result == F0


@require(lambda thresh: thresh >= 1)
@ensure(exact_below_thresh, "the output is exactly F0 when F0 < thresh")
def algorithm1(
    stream: Sequence[Item], thresh: int, coins: Coins, watch: Watch = ignore
) -> int | Fail:
    """Algorithm 1 under all its contracts."""
    ghost = Ghost(thresh, watch, bounded=True)
    output = algorithms.algorithm1(stream, thresh, coins, ghost)
    if output is not FAIL:
        on_output(output, ghost, len(stream))
    return output


@require(lambda thresh: thresh >= 1)
@ensure(exact_below_thresh, "the output is exactly F0 when F0 < thresh")
def algorithm2(stream: Sequence[Item], thresh: int, coins: Coins, watch: Watch = ignore) -> int:
    """Algorithm 2 under all its contracts."""
    ghost = Ghost(thresh, watch, bounded=False)
    output = algorithms.algorithm2(stream, thresh, coins, ghost)
    on_output(output, ghost, len(stream))
    return output


@require(lambda m: m >= 0)
@ensure(lambda stream, result: result == set(stream), "every item was processed")
def algorithm3(stream: Sequence[Item], m: int, coins: Coins, watch: Watch3 = ignore) -> set[Item]:
    """Algorithm 3 under all its contracts. It returns S_m, for the postcondition."""
    S: set[Item] = set()

    def ghost(a_i: Item, Y: dict[int, set[Item]]) -> None:
        S.add(a_i)
        invariant3(S, Y, m)
        watch(a_i, Y)

    algorithms.algorithm3(stream, m, coins, ghost)
    return S


@require(lambda n: n >= 0)
@ensure(lambda n, result: len(result) == n and all(bit in (0, 1) for bit in result), "n bits")
def generate_random_bits(n: int, coins: Coins) -> list[int]:
    """GenerateRandomBits under its contracts."""
    return algorithms.generate_random_bits(n, coins)


@require(lambda r: all(bit in (0, 1) for bit in r))
@ensure(lambda r, result: result >= 0 and 0 not in r[:result], "no zero comes earlier")
@ensure(
    lambda r, result: r[result] == 0 if result < len(r) else result == len(r) + 1,
    "it is the index of a zero, or len(r) + 1",
)
def first_zero_index(r: Sequence[int]) -> int:
    """FirstZeroIndex under its contracts."""
    return algorithms.first_zero_index(r)
