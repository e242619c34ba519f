"""The false statements of the two published versions, put through the same comparison."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from cvm_ref.claims._tools.bounds import binomial, exp, fills
from cvm_ref.claims._tools.cases import Case, sweep
from cvm_ref.claims._tools.setting import Setting, Stream
from cvm_ref.claims._tools.states import laws_at
from cvm_ref.claims.check import PATHS, SUMS, Check
from cvm_ref.paper.coins import HALF


def errata() -> Iterator[Check]:
    """Each misprinted statement on its counterexample, the two that matter most first."""
    long = Stream("1,350 distinct items", np.arange(1350))
    at = Setting.at_line_1(long, HALF, HALF)
    tail, printed = fills(long.F0, at.ell, at.thresh), 2 * exp(Fraction(-9 * at.thresh, 20))
    case = Case.at_most("bad", "v2: Pr[|Y_ℓ| ≥ T] ≤ 2e^(−9T/20)", tail, printed, rounded=True)
    yield from sweep([(at, case)], SUMS)

    abc = Stream.spelled((0, 1, 2))
    tight, laws = Setting(abc, 2, HALF), laws_at(2)(abc.items)
    at_half = laws.second[-1].pr(lambda state: state.k == 1)
    holds_a = laws.second[-1].pr(lambda state: state.k == 1 and 0 in state.X)
    given = holds_a / at_half if at_half else Fraction(0)
    case = Case.equal("5", "ESA: Pr[a ∈ X, given p] = p", given, HALF, "p = 1/2")
    yield from sweep([(tight, case)], PATHS)

    mean, quarter = Fraction(long.F0, 2**at.ell), Fraction(at.thresh, 4)
    case = Case("bad", "v2: E|Y_ℓ| ≤ T/4", mean, "≤", quarter, vacuous=False)
    yield from sweep([(at, case)], SUMS)

    roomy = Setting.at_line_1(abc, HALF, HALF)
    bad = laws_at(roomy.thresh)(abc.items).second[-1].pr(lambda state: state.k > roomy.ell)
    case = Case.at_most("bad", "v2: Pr[Bad₂] ≤ δ/4, even if 4·F0 < T", bad, HALF / 4)
    yield from sweep([(roomy, case)], PATHS)

    fail = laws.first[3].fail - laws.first[2].fail
    case = Case.equal("3", "v2: Pr[⊥ at step j] = 2^-T", fail, HALF**2, "j = 3")
    yield from sweep([(tight, case)], PATHS)

    n, p, beta = 1000, Fraction(1, 100), 3
    far = 1 - binomial(n, p, range(int((1 + beta) * n * p)))  # The lower tail is empty.
    statement, chernoff = "ESA: Pr[|V − μ| ≥ βμ] ≤ 2e^(−β²μ/3)", 2 * exp(-(beta**2) * n * p / 3)
    case = Case.at_most("6", statement, far, chernoff, f"β = {beta}", rounded=True)
    yield from sweep([(Stream(f"V = Bin({n}, {p})", np.arange(n)), case)], SUMS)
