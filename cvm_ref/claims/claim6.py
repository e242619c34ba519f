"""Claim 6: Pr[Error₂] ≤ δ/2."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from cvm_ref.claims._tools.bounds import exp, float_sum_of_misses, ln, misses
from cvm_ref.claims._tools.cases import Case
from cvm_ref.claims._tools.runs import Runs
from cvm_ref.claims._tools.setting import Setting
from cvm_ref.claims._tools.states import Laws
from cvm_ref.claims.check import Check

_UNION = "Pr[Error₂ ∩ ¬Bad₂] ≤ Σ_q Pr[Y_q is off]"


def exact(at: Setting, laws: Laws) -> Iterator[Case]:
    levels = range(max(at.ell, 0) + 1)
    errors = [Fraction(0) for _ in levels]
    for state, chance in laws.second[-1].items():
        if state.k in levels and state.wrong(at):
            errors[state.k] += chance
    bounds = [misses(at, q) for q in levels]
    yield Case.at_most("6", _UNION, sum(errors, Fraction(0)), sum(bounds, Fraction(0)))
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


def sampled(runs: Runs) -> Iterator[Check]:
    at, judge = runs.at, runs.judge("6")
    if at.delta is not None:
        yield judge.at_most("Pr[Error₂] ≤ δ/2", runs.error_2, runs.n2, at.delta / 2)
    else:
        yield judge.at_most(_UNION, runs.error_2_not_bad, runs.n2, float_sum_of_misses(at))
