"""Floating-point binomials, ours and SciPy's, against 80-digit sums."""

from fractions import Fraction
from math import comb, isqrt, log

import numpy as np
import pytest

from cvm_ref.laws._binomial import log_pmf, log_tails
from cvm_ref.laws.certificate import MARGIN, at_least, at_most
from tests.laws.support import precise_log_pmf, precise_log_tail

# Means and levels, out to the largest that `thresholds` can meet.
CASES = [(mean, k) for mean in (3, 40, 1000, 10**5) for k in (1, 3, 20, 53, 54, 80)]
CASES += [(1000, 90), (10**7, 1), (10**7, 30), (10**7, 70), (10**9, 20)]


def points(mean, k, sigmas):
    n = (mean << k) + 1
    return n, [x for z in sigmas if 0 < (x := mean + z * isqrt(mean)) < n]


def test_the_precise_sums_are_right():
    n, p = 1200, Fraction(1, 8)
    terms = [comb(n, x) * 7 ** (n - x) for x in range(n + 1)]
    for x, total in (600, sum(terms[600:])), (100, sum(terms[:101])):
        assert precise_log_tail(x, n, p) == pytest.approx(log(total) - n * log(8), abs=1e-11)


@pytest.mark.parametrize(("mean", "k"), CASES)
def test_scipy_tails_are_a_thousand_times_closer_than_the_margin(mean, k):
    n, xs = points(mean, k, (-22, 2) if mean > 10**7 else (-22, -6, -2, -1, 1, 2, 6, 22))
    for x in xs:
        tail = at_least if x > mean else at_most
        (found,) = tail(*(np.array([float(number)]) for number in (x, n, 2.0**-k)))
        expected = precise_log_tail(x, n, 2.0**-k)
        if expected > -690:
            assert abs(log(found) - expected) < MARGIN / 1000
        else:
            assert found < 1e-290


@pytest.mark.parametrize(("mean", "k"), CASES)
def test_log_pmf(mean, k):
    n, xs = points(mean, k, (-100, -5, 0, 1, 5, 100))
    for x in 0, *xs, *([n] if k == 1 else []):
        expected = float(precise_log_pmf(x, n, 2.0**-k))
        assert log_pmf(float(x), float(n), 2.0**-k) == pytest.approx(expected, rel=1e-12, abs=1e-9)


@pytest.mark.parametrize(("mean", "k"), [(m, k) for m, k in CASES if m << k < 10**15])
def test_log_tails_do_not_underflow(mean, k):
    n, xs = points(mean, k, (-100, -1, 1, 100))
    for x in xs:
        found = log_tails(x, n, 2.0**-k)[1] if x > mean else log_tails(x + 1, n, 2.0**-k)[0]
        assert found == pytest.approx(precise_log_tail(x, n, 2.0**-k), rel=1e-12, abs=1e-9)
