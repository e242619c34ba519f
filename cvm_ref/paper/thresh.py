"""Line 1's thresh, with its ceiling decided exactly."""

from decimal import Context, Decimal
from fractions import Fraction
from math import ceil

from icontract import ensure

from cvm_ref.common.arguments import InputError as InputError
from cvm_ref.common.arguments import Number, proportion, whole


@ensure(lambda result: result > 36)  # 12/ε² > 12 and log(8m/δ) > 3.
def threshold(epsilon: Number, delta: Number, m: int) -> int:
    """⌈(12/ε²)·log₂(8m/δ)⌉, the thresh of line 1 for a stream of m ≥ 1 items.

    ε and δ are read as the decimals that were written, so 0.1 is exactly 1/10.
    """
    epsilon, delta = proportion("epsilon", epsilon), proportion("delta", delta)
    return ceil_log(12 / epsilon**2, 8 * whole("m", m, least=1) / delta)


def ceil_log(scale: Fraction, x: Fraction, *, natural: bool = False) -> int:
    """⌈scale·log₂ x⌉, or ⌈scale·ln x⌉, for scale > 0 and x > 1."""
    if not natural and x.denominator == 1 and x.numerator.bit_count() == 1:
        return ceil(scale * (x.numerator.bit_length() - 1))
    # Every other logarithm is irrational, so enough digits put both bounds under one ceiling.
    digits = 30
    while True:
        low, high = _ln_bounds(x, digits)
        base_low, base_high = (1, 1) if natural else _ln_bounds(Fraction(2), digits)
        answer = ceil(scale * low / base_high)
        if answer == ceil(scale * high / base_low):
            return answer
        digits *= 2


def _ln_bounds(x: Fraction, digits: int) -> tuple[Fraction, Fraction]:
    """Fractions below and above ln x. `decimal` rounds each logarithm correctly."""
    top, bottom = (Fraction(Context(digits).ln(Decimal(n))) for n in x.as_integer_ratio())
    error = (top + bottom) / 10 ** (digits - 1)
    return top - bottom - error, top - bottom + error
