"""Claim 3: Pr[Fail] ≤ δ/8."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Final

from cvm_ref.claims._tools import floats
from cvm_ref.claims._tools.cases import Case
from cvm_ref.claims._tools.runs import Runs
from cvm_ref.claims._tools.setting import Setting
from cvm_ref.claims._tools.states import Laws
from cvm_ref.claims.check import Check

ANY_THRESH: Final = "Pr[Fail] ≤ m·2^-T"
AS_PRINTED: Final = "Pr[Fail] ≤ δ/8"


def exact(at: Setting, laws: Laws) -> Iterator[Case]:
    keeps_all = Fraction(1, 2**at.thresh)
    for j, (before, after) in enumerate(pairwise(laws.first), 1):
        yield Case.equal(
            "3",
            "Pr[⊥ at step j] = Pr[line 5 fires at j]·2^-T",
            after.fail - before.fail,
            after.pr(lambda state: state.fired) * keeps_all,
            f"j = {j}",
        )
    yield Case.at_most("3", ANY_THRESH, laws.first[-1].fail, at.stream.m * keeps_all)


def arithmetic(at: Setting) -> Iterator[Case]:
    if at.delta is not None:
        yield Case.at_most("3", "m·2^-T ≤ δ/8", Fraction(at.stream.m, 2**at.thresh), at.delta / 8)


def sampled(runs: Runs) -> Check:
    at, judge = runs.at, runs.judge("3")
    if at.delta is None:
        return judge.at_most(ANY_THRESH, *runs.fail, floats.fail_bound(at))
    return judge.at_most(AS_PRINTED, *runs.fail, at.delta / 8, floats.rare(at).fail)


def firings(runs: Runs) -> Check:
    """The simulator's level counts a run's firings, of which ⊥ can only be the last.

    How many there are depends on the outcomes, so only the first n are a binomial sample. Every run
    has at least one.
    """
    first = runs.first
    failed = int((first.failed & (first.levels.cumsum() <= first.n)).sum())
    rate = 0.5**runs.at.thresh
    return runs.judge("3").equal("Pr[⊥ when line 5 fires] = 2^-T", failed, first.n, rate)


def known(runs: Runs) -> Check:
    return runs.judge("3").equal("Pr[Fail] = exact value", *runs.fail, runs.first_law.fail)


def without_repeats(runs: Runs) -> Iterator[Check]:
    if (law := floats.true_law(runs.at)) and law.fail >= floats.COMMON:
        yield runs.judge("3").equal("Pr[Fail] = computed value", *runs.fail, law.fail)
