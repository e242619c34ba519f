"""The closed form and the chain, against the exact engine and against each other."""

from fractions import Fraction
from math import comb, fsum, log10

import pytest

from cvm_ref import InputError
from cvm_ref.laws import _closed_form, _no_repeats, exact_law, law_without_repeats
from cvm_ref.laws.law import log10_of
from tests.laws.support import settings
from tests.support import KNOWN, planted

EPSILON = Fraction(1, 4)


@pytest.fixture
def no_enumeration(monkeypatch):
    monkeypatch.setattr(_no_repeats, "_QUICK", 0)


def distance(law, other):
    """The sum of the differences, which is twice the total variation."""
    outputs = law.outputs.keys() | other.outputs.keys()
    return fsum(abs(law.outputs.get(v, 0) - float(other.outputs.get(v, 0))) for v in outputs)


def mean(law):
    return fsum(output * chance for output, chance in law.outputs.items())


@pytest.mark.parametrize(("n", "thresh"), [(2, 2), (3, 2), (7, 3), (12, 5), (20, 8)])
def test_the_closed_form_is_exactly_the_law_of_retry(n, thresh):
    def pmf(x, n, p):
        return comb(n, x) * p**x * (1 - p) ** (n - x)

    def ends(k, s):
        p = Fraction(1, 2**k)
        below = sum(pmf(x, n - s, p / (1 - p)) for x in range(thresh - s, n - s + 1))
        return pmf(s, n, p) * below

    for v, chance in exact_law(range(n), thresh=thresh, algorithm="retry").outputs.items():
        levels = [k for k in range(1, v.bit_length()) if v % 2**k == 0 and v >> k < thresh]
        assert v == 0 or chance == sum(ends(k, v >> k) for k in levels)


@pytest.mark.parametrize(
    ("n", "thresh"), [(1, 1), (9, 1), (2, 2), (3, 2), (64, 4), (100, 7), (80, 40), (200, 60)]
)
def test_the_closed_form_in_floats(n, thresh):
    law = law_without_repeats(n, EPSILON, thresh=thresh, algorithm="retry")
    exact = exact_law(range(n), thresh=thresh, algorithm="retry")
    assert distance(law, exact) < 1e-12
    assert law.log10_error == pytest.approx(log10_of(exact.error(n, EPSILON)), abs=1e-12)
    assert (law.log10_gap, law.fail) == (None, 0)


@pytest.mark.parametrize(
    ("n", "thresh", "epsilon"), [(10**4, 3000, 0.9), (6100, 3000, 0.1), (10**12, 4000, 0.5)]
)
def test_summing_only_near_each_peak_loses_nothing(n, thresh, epsilon):
    whole = planted(
        ("start = max(low, peak - reach(thresh))", "start = low"),
        ("min(high, peak + reach(thresh))", "high"),
        ("_NEGLIGIBLE = 45", "_NEGLIGIBLE = 10**4"),
        module=_closed_form,
    )
    question = n, thresh, Fraction(str(epsilon))
    expected = whole.levels_and_error(*question).log_error
    assert _closed_form.levels_and_error(*question).log_error == pytest.approx(expected, abs=1e-9)


@pytest.mark.usefixtures("no_enumeration")
@pytest.mark.parametrize(("algorithm", "thresh"), settings(["1", "2", "half"], [1, 2, 5, 8, 32]))
@pytest.mark.parametrize("more", [0, 1, 2, 29])
def test_the_chain_follows_the_algorithm_asked_for(algorithm, thresh, more):
    n = thresh + more
    law = law_without_repeats(n, EPSILON, thresh=thresh, algorithm=algorithm)
    exact = exact_law(range(n), thresh=thresh, algorithm=algorithm)
    assert (law.method, law.log10_gap) == ("chain", None)
    assert law.fail == pytest.approx(float(exact.fail), rel=1e-12)
    assert distance(law, exact) == pytest.approx(law.omitted, abs=1e-13)
    assert algorithm == "2" or law.omitted < 1e-13
    least, most = (0 if x is None else 10**x for x in (law.log10_error_at_least, law.log10_error))
    assert least * (1 - 1e-12) <= exact.error(n, EPSILON) <= most * (1 + 1e-12)


@pytest.mark.usefixtures("no_enumeration")
@pytest.mark.parametrize("algorithm", ["1", "2"])
@pytest.mark.parametrize(("n", "epsilon"), [(33, "0.99"), (34, "0.25"), (70, "0.9")])
def test_the_stated_gap_covers_the_distance_from_retry(algorithm, n, epsilon):
    law = law_without_repeats(n, epsilon, thresh=33, algorithm=algorithm)
    exact = exact_law(range(n), thresh=33, algorithm=algorithm)
    gap = 10**law.log10_gap
    assert law.method == "closed-form"
    assert gap / 10 < (distance(law, exact) + exact.fail) / 2 <= gap * (1 + 1e-3)
    assert law.fail == pytest.approx(float(exact.fail), rel=1e-8, abs=0)
    error = log10_of(exact.error(n, Fraction(epsilon)))
    assert error <= law.log10_error + 1e-12
    assert law.log10_error_at_least is None or law.log10_error_at_least <= error + 1e-12


def test_a_small_law_comes_from_the_exact_engine():
    law = law_without_repeats(3, thresh=2, algorithm="2")
    assert law.outputs == {0: 7 / 32, 2: 3 / 8, 4: 3 / 16, 6: 1 / 8, 8: 3 / 32}
    assert (law.method, law.omitted) == ("enumeration", 0)


def test_the_chain_keeps_its_digits_over_10_to_the_12_steps():
    n = 10**12 + 12345
    assert mean(law_without_repeats(n, thresh=10, algorithm="half")) == pytest.approx(n, rel=1e-11)
    first, retry = (law_without_repeats(n, thresh=12, algorithm=a) for a in ("1", "retry"))
    # Algorithm 1 is retry, less the runs that fail.
    assert distance(first, retry) == pytest.approx(first.fail, abs=1e-12)
    assert first.fail == pytest.approx(37 / 2**12, rel=0.02)


@pytest.mark.parametrize(
    "known", KNOWN["log10_error_without_repeats_at_paper_thresh"], ids=lambda k: str(k["m"])
)
def test_known_errors(known):
    law = law_without_repeats(known["m"], known["epsilon"], known["delta"])
    assert round(law.log10_error, 2) == round(law.log10_error_at_least, 2) == known["log10_error"]
    assert fsum(law.outputs.values()) + law.omitted == pytest.approx(1, abs=1e-12)
    assert mean(law) == pytest.approx(known["m"], rel=1e-11)


def test_an_error_too_small_for_a_float():
    law = law_without_repeats(5000, "0.9999", thresh=5000, algorithm="retry")
    assert law.log10_error == pytest.approx(-5000 * log10(2) + log10(1.5), abs=0.01)


@pytest.mark.parametrize("n", [0, 1, 118])
def test_a_buffer_that_never_fills(n):
    law = law_without_repeats(n)
    assert (law.outputs, law.fail, law.log10_error) == ({n: 1}, 0, None)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"distinct": 10**15 + 1}, "limit is 10\\^15"),
        ({"distinct": 10**12, "epsilon": "0.0001"}, "limit on thresh"),
        ({"distinct": 10**6, "algorithm": "half"}, "`simulate`"),
        ({"distinct": -1}, "0 or more"),
        ({"distinct": 5, "algorithm": "knuth-d"}, "one of"),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(InputError, match=cause):
        law_without_repeats(**arguments)
