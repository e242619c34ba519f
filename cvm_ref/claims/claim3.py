"""Claim 3: Pr[Fail] ≤ δ/8."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice, pairwise
from math import ldexp

from cvm_ref.claims._tools.cases import Case
from cvm_ref.claims._tools.runs import Runs
from cvm_ref.claims._tools.setting import Setting
from cvm_ref.claims._tools.states import Laws
from cvm_ref.claims.check import SIMULATOR, Check
from cvm_ref.paper.types import FAIL

VISIBLE_UP_TO = 10  # Past this thresh, ⊥ is too rare to be counted.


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
    yield Case.at_most("3", "Pr[Fail] ≤ m·2^-T", laws.first[-1].fail, at.stream.m * keeps_all)


def arithmetic(at: Setting) -> Iterator[Case]:
    if at.delta is not None:
        yield Case.at_most("3", "m·2^-T ≤ δ/8", Fraction(at.stream.m, 2**at.thresh), at.delta / 8)


def sampled(runs: Runs) -> Iterator[Check]:
    at, judge = runs.at, runs.judge("3")
    if at.delta is not None:
        yield judge.at_most("Pr[Fail] ≤ δ/8", runs.fail, runs.n1, at.delta / 8)
        return
    if runs.engine == SIMULATOR and at.samples and at.thresh <= VISIBLE_UP_TO:
        # How often line 5 fires depends on the outcomes, so only the first n firings are a binomial
        # sample. Every run has at least one.
        firings = (
            output is FAIL and firing == k for output, k in runs.first for firing in range(1, k + 1)
        )
        failed = sum(islice(firings, runs.n1))
        yield judge.equal("Pr[⊥ when line 5 fires] = 2^-T", failed, runs.n1, 0.5**at.thresh)
    yield judge.at_most("Pr[Fail] ≤ m·2^-T", runs.fail, runs.n1, float_bound(at))


def float_bound(at: Setting) -> float:
    return ldexp(at.stream.m, -min(at.thresh, 2000))
