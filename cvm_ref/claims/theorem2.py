"""Theorem 2: Pr[Error] ≤ δ, in a buffer of thresh items."""

from collections.abc import Iterator
from fractions import Fraction
from random import Random
from typing import Final

from cvm_ref.claims._tools import floats
from cvm_ref.claims._tools.cases import Case
from cvm_ref.claims._tools.runs import Runs
from cvm_ref.claims._tools.setting import Setting
from cvm_ref.claims._tools.states import Laws
from cvm_ref.claims._tools.statistics import Judge
from cvm_ref.claims.check import TRANSCRIPTION, Check
from cvm_ref.paper import algorithms
from cvm_ref.paper.coins import RandomCoins
from cvm_ref.paper.types import FAIL, Item, OrderedSet

UNION: Final = "Pr[Error] ≤ Pr[Fail] + Pr[Error₂]"
ANY_THRESH: Final = "Pr[Error] ≤ the sum of the bounds above"
AS_PRINTED: Final = "Pr[Error] ≤ δ"


def exact(at: Setting, laws: Laws) -> Iterator[Case]:
    first, second = laws.first[-1], laws.second[-1]
    yield Case.at_most(
        "theorem2",
        UNION,
        first.fail + first.pr(lambda state: state.wrong(at)),
        first.fail + second.pr(lambda state: state.wrong(at)),
    )
    # A step adds one item at most, so this keeps |X| ≤ T within steps.
    largest = max(len(state.X) for law in laws.first for state in law)
    statement = "largest |X| between steps ≤ T − 1"
    yield Case(
        "theorem2", statement, Fraction(largest), "≤", Fraction(at.thresh - 1), not at.samples
    )
    if not at.samples:
        right = first.pr(lambda state: state.output == at.stream.F0)
        yield Case.equal("theorem2", "Pr[output is F0, if F0 < T] = 1", right, Fraction(1))


def sampled(runs: Runs) -> Check:
    at, judge = runs.at, runs.judge("theorem2")
    if at.delta is None:
        bound = floats.fail_bound(at) + floats.sum_of_fills(at) + floats.sum_of_misses(at)
        return judge.at_most(ANY_THRESH, *runs.error, bound)
    return judge.at_most(AS_PRINTED, *runs.error, at.delta, floats.rare(at).error)


def known(runs: Runs) -> Check:
    chance = runs.first_law.error(runs.at.stream.F0, runs.at.epsilon)
    return runs.judge("theorem2").equal("Pr[Error] = exact value", *runs.error, chance)


def without_repeats(runs: Runs) -> Iterator[Check]:
    law = floats.true_law(runs.at)
    if law and law.log10_error is not None and (chance := 10**law.log10_error) >= floats.COMMON:
        yield runs.judge("theorem2").equal("Pr[Error] = computed value", *runs.error, chance)


def step_by_step(at: Setting, rng: Random) -> Check:
    """One run of the line-for-line code: there is room after every step, and it outputs |X|/p."""
    sound: list[bool] = []
    estimate = 0

    def watch(_: Item, p: Fraction, X: OrderedSet) -> None:
        nonlocal estimate
        sound.append(len(X) < at.thresh)
        estimate = len(X) * p.denominator

    output = algorithms.algorithm1(at.stream.items, at.thresh, RandomCoins(rng), watch)
    sound.append(output in (FAIL, estimate))
    return Judge("theorem2", at, TRANSCRIPTION).never(
        "Pr[|X| ≥ T, or output ≠ |X|/p] = 0", sound.count(False), len(sound), "at each step"
    )
