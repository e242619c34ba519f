"""Claim 6: Pr[Error₂] ≤ δ/2."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Final

from cvm_ref.claims._tools import floats
from cvm_ref.claims._tools.bounds import exp, ln, misses
from cvm_ref.claims._tools.cases import Case
from cvm_ref.claims._tools.runs import Runs
from cvm_ref.claims._tools.setting import Setting
from cvm_ref.claims._tools.states import Laws
from cvm_ref.claims.check import Check

ANY_THRESH: Final = "Pr[Error₂ ∩ ¬Bad₂] ≤ Σ_q Pr[Y_q is off]"
AS_PRINTED: Final = "Pr[Error₂] ≤ δ/2"


def exact(at: Setting, laws: Laws) -> Iterator[Case]:
    levels = range(max(at.ell, 0) + 1)
    errors = [Fraction(0) for _ in levels]
    for state, chance in laws.second[-1].items():
        if state.k in levels and state.wrong(at):
            errors[state.k] += chance
    bounds = [misses(at, q) for q in levels]
    yield Case.at_most("6", ANY_THRESH, sum(errors, Fraction(0)), sum(bounds, Fraction(0)))
    for q in levels:
        statement = "Pr[Error₂, k = q] ≤ Pr[Y_q is off]"
        yield Case.at_most("6", statement, errors[q], bounds[q], f"q = {q}")


def arithmetic(at: Setting) -> Iterator[Case]:
    levels, square = range(at.ell + 1), at.epsilon**2
    tails = sum((misses(at, q) for q in levels), Fraction(0))
    chernoff = sum((2 * exp(-square * at.stream.F0 / (3 * 2**q)) for q in levels), Fraction(0))
    chain = [("Σ_q Pr[Y_q is off]", tails), ("Σ_q 2e^(−ε²F0/(3·2^q))", chernoff)]
    last_term = exp(-square * at.thresh / 12)
    if last_term <= Fraction(1, 2):  # The geometric series needs this.
        chain += [("4e^(−ε²T/12)", 4 * last_term)]
    if at.delta is not None:
        chain += [("4(δ/8)^(log e)", 4 * exp(ln(at.delta / 8) / ln(Fraction(2))))]
        chain += [("δ/4", at.delta / 4)]
    for (left, value), (right, bound) in pairwise(chain):
        yield Case.at_most("6", f"{left} ≤ {right}", value, bound, rounded=True)


def sampled(runs: Runs) -> Check:
    at, judge = runs.at, runs.judge("6")
    if at.delta is None:
        return judge.at_most(ANY_THRESH, *runs.error_2_not_bad, floats.sum_of_misses(at))
    return judge.at_most(AS_PRINTED, *runs.error_2, at.delta / 2, floats.rare(at).error)


def known(runs: Runs) -> Check:
    chance = runs.second_law.out_of_range(runs.at.stream.F0, runs.at.epsilon)
    return runs.judge("6").equal("Pr[Error₂] = exact value", *runs.error_2, chance)
