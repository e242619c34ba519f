"""The distribution of an algorithm's output, in exact fractions."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import gcd, log10


def in_range(output: int, F0: int, epsilon: Fraction) -> bool:
    """Whether an output lies in the closed interval [(1−ε)F0, (1+ε)F0]."""
    return abs(output - F0) <= epsilon * F0


def log10_of(number: Fraction | float) -> float | None:
    """log₁₀, even of a number too small for a float. None for 0."""
    if number > 1e-300:
        return log10(number)
    numerator, denominator = number.as_integer_ratio()
    return log10(numerator) - log10(denominator) if numerator > 0 else None


def _total(terms: Iterable[Fraction]) -> Fraction:
    """`sum`, reduced once and not after every term, which takes minutes on a large law."""
    top, bottom = 0, 1
    for term in sorted(terms, key=lambda term: term.denominator):
        shared = gcd(bottom, term.denominator)
        more = term.denominator // shared
        top, bottom = top * more + term.numerator * (bottom // shared), bottom * more
    return Fraction(top, bottom)


@dataclass(frozen=True)
class Law:
    """The probability of ⊥ and of each output."""

    fail: Fraction
    outputs: dict[int, Fraction]

    @property
    def omitted(self) -> Fraction:
        """The probability left out of an infinite law; no entry is short by more than this."""
        return 1 - _total([self.fail, *self.outputs.values()])

    def out_of_range(self, F0: int, epsilon: Fraction) -> Fraction:
        """Pr[Error ∩ ¬Fail]: the output is a listed number outside [(1−ε)F0, (1+ε)F0]."""
        return _total(chance for v, chance in self.outputs.items() if not in_range(v, F0, epsilon))

    def error(self, F0: int, epsilon: Fraction) -> Fraction:
        """Pr[Error]: ⊥, a number out of range, or one omitted (all of which are above 2·F0)."""
        return 1 - _total(chance for v, chance in self.outputs.items() if in_range(v, F0, epsilon))
