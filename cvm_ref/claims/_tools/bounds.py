"""The binomial sums in the proof's bounds, as fractions, and the powers of e beside them."""

from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache
from math import comb

import numpy as np

from cvm_ref.claims._tools.setting import Setting

_CONTEXT = Context(prec=60)


@lru_cache(maxsize=4096)
def binomial(n: int, p: Fraction, sizes: range) -> Fraction:
    """Pr[Bin(n, p) ∈ sizes]."""
    heads, whole = p.as_integer_ratio()
    tails, total = whole - heads, 0
    if tails == 0:
        return Fraction(n in sizes)
    if sizes.start <= n:
        term = comb(n, sizes.start) * heads**sizes.start * tails ** (n - sizes.start)
        for s in range(sizes.start, min(sizes.stop, n + 1)):
            total += term
            term = term * (n - s) * heads // ((s + 1) * tails)
    return Fraction(total, whole**n)


def fills(n: int, k: int, thresh: int) -> Fraction:
    """Pr[Bin(n, 2^-k) ≥ thresh]."""
    return 1 - binomial(n, Fraction(1, 2**k), range(thresh))


def sum_of_fills(at: Setting) -> Fraction:
    """Σ_j Pr[Bin(|S_j|, 2^-ℓ) ≥ T], for ℓ ≥ 0."""
    T, whole = at.thresh, 2**at.ell
    steps_with = np.bincount(at.stream.seen).tolist()
    # As numerators over whole^n: the tail at n, and the chance of exactly T − 1 at n − 1.
    total, tail, edge = 0, 0, 1
    for n in range(T, len(steps_with)):
        tail = tail * whole + edge
        total = total * whole + steps_with[n] * tail
        edge = edge * n * (whole - 1) // (n - T + 1)
    return Fraction(total, whole**at.stream.F0)


def misses(at: Setting, q: int) -> Fraction:
    """Pr[2^q·Bin(F0, 2^-q) is out of range]."""
    return 1 - binomial(at.stream.F0, Fraction(1, 2**q), at.sizes_in_range(q))


def exp(x: Fraction) -> Fraction:
    """e^x to 50 digits or better, for |x| up to 10^6."""
    return Fraction(_CONTEXT.exp(_decimal(x)))


def ln(x: Fraction) -> Fraction:
    return Fraction(_CONTEXT.ln(_decimal(x)))


def _decimal(x: Fraction) -> Decimal:
    return _CONTEXT.divide(x.numerator, x.denominator)
