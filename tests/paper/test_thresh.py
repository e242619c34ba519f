"""The link from ε, δ and m to the hypotheses of the Coq theorems. It is tested, not proved."""

from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cvm_ref import InputError, threshold
from cvm_ref.laws import sizes
from cvm_ref.laws.sizes import afp_thresh, chernoff_thresh
from cvm_ref.paper import thresh
from tests.support import KNOWN, planted

SPELLINGS = [float, str, Decimal, Fraction]


@pytest.mark.parametrize("known", KNOWN["thresholds"], ids=str)
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_known_thresholds(known, spelling):
    epsilon, delta = spelling(known["epsilon"]), spelling(known["delta"])
    assert threshold(epsilon, delta, known["m"]) == known["paper"]


def is_line_1(T, epsilon, delta, m):
    """T = ⌈(a/b)·log x⌉ exactly when 2^(b(T−1)) < x^a ≤ 2^(bT), which needs no logarithm."""
    a, b = (12 / Fraction(epsilon) ** 2).as_integer_ratio()
    top, bottom = (n**a for n in (8 * m / Fraction(delta)).as_integer_ratio())
    return bottom << b * (T - 1) < top <= bottom << b * T


def exp_bounds(x):
    """Fractions below and above e^x, for x ≥ 0, from its series in integers alone."""
    top, bottom = x.as_integer_ratio()
    low = high = n = 0
    below = above = unit = 10**120
    while above > 1 or n < 2 * x:
        low, high, n = low + below, high + above, n + 1
        below, above = below * top // (bottom * n), -(-above * top // (bottom * n))
    return Fraction(low, unit), Fraction(high + 2, unit)


def is_chernoff(T, epsilon, delta, m):
    epsilon, delta = Fraction(epsilon), Fraction(delta)
    return is_least(T, (epsilon**2 / 12, 400 / (99 * delta)), (Fraction(1, 6), 300 * m / delta))


def is_afp(T, epsilon, delta, m):
    return is_least(T, (Fraction(epsilon) ** 2 / 12, 6 * m / Fraction(delta)))


def is_least(T, *hypotheses):
    """Whether T is the least integer with ln x ≤ rate·T for each (rate, x)."""
    meets = all(x <= exp_bounds(rate * T)[0] for rate, x in hypotheses)
    return meets and any(x > exp_bounds(rate * (T - 1))[1] for rate, x in hypotheses)


def hard_cases():
    """Short streams, and logarithms at an integer or nearer to one than 30 digits can tell."""
    for twentieths, power, off in product(range(3, 20), [11, 200], [-1, 0, 1]):
        yield f"0.{5 * twentieths}", "0.5", 2**power + off
    quarters = "0.25", "0.5", "0.75"
    yield from product(quarters, quarters, range(1, 5))
    yield "0.3", "0.1", 10 << 20
    yield "0.5", "0.3", 3 << 70
    for T, off in product([240, 901], [0, 1]):
        yield "0.9", "0.5", int(exp_bounds(Fraction(T, 6))[0] / 600) + off


def wrong_answers(size, is_right):
    for (epsilon, delta, m), spelling in product(hard_cases(), SPELLINGS):
        if not is_right(size(spelling(epsilon), spelling(delta), m), epsilon, delta, m):
            yield epsilon, delta, m


@pytest.mark.parametrize(
    ("size", "is_right"),
    [
        (threshold, cache(is_line_1)),
        (afp_thresh, cache(is_afp)),
        (chernoff_thresh, cache(is_chernoff)),
    ],
)
class TestTheSizeIsTheLeastThatMeetsTheTheoremsHypothesis:
    def test_on_hard_cases(self, size, is_right):
        assert list(wrong_answers(size, is_right)) == []

    @given(st.integers(1, 19), st.integers(1, 99), st.integers(1, 10**15), st.data())
    def test_on_random_ones(self, size, is_right, twentieths, hundredths, m, data):
        written = f"{twentieths / 20}", f"{hundredths / 100}"
        given = [data.draw(st.sampled_from(SPELLINGS))(number) for number in written]
        assert is_right(size(*given, m), *written, m)

    def test_on_fractions_that_no_decimal_holds(self, size, is_right):
        for case in product([Fraction(1, 3), Fraction(2, 7)], [Fraction(1, 3)], [1, 10**9]):
            assert is_right(size(*case), *case)

    def test_where_delta_is_a_hair_from_the_boundary(self, size, is_right):
        edge = 400 / (99 * exp_bounds(Fraction(300, 48))[0])
        for delta in edge * (1 - Fraction(1, 10**50)), edge * (1 + Fraction(1, 10**50)):
            assert is_right(size("0.5", delta, 1), "0.5", delta, 1)


@pytest.mark.parametrize(
    "edit",
    [
        ('= proportion("epsilon", epsilon),', "= float(epsilon),"),
        ('= proportion("epsilon", epsilon),', "= Fraction(epsilon),"),
        ('proportion("delta", delta)', "float(delta)"),
        ("epsilon, delta = ", "delta, epsilon = "),
        ("12 / epsilon", "11 / epsilon"),
        ("8 * whole", "7 * whole"),
        ("/ delta)", "/ delta, natural=True)"),
        ("bit_length() - 1", "bit_length()"),
        ("if answer == ceil(scale * high / base_low):", "if True:"),
        ("error = (top + bottom)", "error = 0"),
    ],
    ids=str,
)
def test_a_fault_in_line_1_is_caught(edit):
    faulty = planted(edit, module=thresh).threshold
    with pytest.raises((AssertionError, AttributeError)):  # A float has no denominator.
        assert not any(wrong_answers(faulty, is_line_1))


@pytest.mark.parametrize(
    "edit",
    [("400 / (99", "400 / (100"), ("300 * whole", "299 * whole"), ("return max(", "return min(")],
    ids=str,
)
def test_a_fault_in_the_chernoff_size_is_caught(edit):
    assert any(wrong_answers(planted(edit, module=sizes).chernoff_thresh, is_chernoff))


def test_a_logarithm_a_hair_from_an_integer():
    assert [threshold(0.5, 0.5, 2**200 + d) for d in (-1, 0, 1)] == [9792, 9792, 9793]


def test_line_1_exceeds_every_m_below_119():
    nearly_1 = Fraction(10**9 - 1, 10**9)
    assert next(m for m in range(1, 200) if threshold(nearly_1, nearly_1, m) <= m) == 119


@pytest.mark.parametrize(
    "bad", [0, 1, -0.1, 1.5, "x", "", "nan", float("inf"), None, True, "1e-99999999"]
)
def test_epsilon_and_delta_are_checked(bad):
    with pytest.raises(InputError, match="epsilon"):
        threshold(bad, 0.5, 10)
    with pytest.raises(InputError, match="delta"):
        threshold(0.5, bad, 10)


@pytest.mark.parametrize("bad", [0, -1, 2.5, "3", True])
def test_m_is_checked(bad):
    with pytest.raises(InputError, match="m must be an integer"):
        threshold(0.5, 0.5, bad)
