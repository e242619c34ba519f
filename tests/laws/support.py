"""Streams and slow, precise arithmetic to hold the fast engines against."""

from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cache
from math import factorial

from cvm_ref.laws.renaming import up_to_renaming

DIGITS = 80


def small_streams(longest):
    return [(), *filter(None, up_to_renaming(longest))]


def settings(algorithms, threshes):
    """Each algorithm with each thresh that it takes."""
    return [(a, T) for a in algorithms for T in threshes if a != "half" or T % 2 == 0]


def _stirling(n):
    n = Decimal(n)
    series = 1 / (12 * n) - 1 / (360 * n**3) + 1 / (1260 * n**5) - 1 / (1680 * n**7)
    return (n + Decimal("0.5")) * n.ln() - n + series


@cache
def _ln_factorial(n):
    """Exact up to 500, and from there by Stirling's series, whose next term is below 10^-27."""
    if n <= 500:
        return Decimal(factorial(n)).ln()
    return _ln_factorial(500) + _stirling(n) - _stirling(500)


def precise_log_pmf(x, n, p):
    with localcontext(prec=DIGITS):
        p = Decimal(Fraction(p).numerator) / Fraction(p).denominator
        ways = _ln_factorial(n) - _ln_factorial(x) - _ln_factorial(n - x)
        return ways + x * p.ln() + (n - x) * (1 - p).ln()


def precise_log_tail(x, n, p):
    """ln Pr[Bin(n, p) ≥ x] if x is above the mean, and otherwise ln Pr[Bin(n, p) ≤ x]."""
    first, p = precise_log_pmf(x, n, p), Fraction(p)
    upward = x > n * p
    with localcontext(prec=30):
        odds = Decimal(p.numerator) / (p.denominator - p.numerator)
        total, term, smallest = Decimal(0), Decimal(1), Decimal("1e-20")
        while term > smallest:
            total += term
            term *= odds * (n - x) / (x + 1) if upward else x / odds / (n - x + 1)
            x += 1 if upward else -1
        return float(first + total.ln())
