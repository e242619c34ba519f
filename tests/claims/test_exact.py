from collections import Counter
from fractions import Fraction
from functools import partial
from math import comb, log10

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cvm_ref.claims import bad, claim5, coupling
from cvm_ref.claims._tools import bounds, floats, states
from cvm_ref.claims._tools.cases import Case, sweep
from cvm_ref.claims._tools.setting import Setting, Stream, numbered
from cvm_ref.claims.errata import errata
from cvm_ref.claims.suite import exact
from cvm_ref.laws import law_without_repeats
from cvm_ref.laws.paths import path_law
from cvm_ref.laws.renaming import up_to_renaming
from cvm_ref.paper import algorithms
from cvm_ref.paper.coins import HALF
from tests.support import KNOWN


def test_streams_up_to_renaming_are_counted_by_the_bell_numbers():
    lengths = Counter(map(len, set(up_to_renaming(7))))
    assert [lengths[m] for m in range(1, 8)] == [1, 2, 5, 15, 52, 203, 877]


@pytest.mark.parametrize("known", KNOWN["events"], ids=lambda known: known["stream"])
def test_known_events(known):
    stream = Stream("", numbered(known["stream"].split(",")))
    at = Setting(stream, known["thresh"], Fraction(known["epsilon"]))
    first, second = (steps[-1] for steps in states.laws_at(at.thresh)(stream.items))
    assert {
        "fail": first.fail,
        "error_and_not_fail": first.pr(lambda state: state.wrong(at)),
        "error_2": second.pr(lambda state: state.wrong(at)),
        "bad_2": bad.probability(at, second),
    } == {key: Fraction(known[key]) for key in ("fail", "error_and_not_fail", "error_2", "bad_2")}
    assert bad.on_paper(at) == Fraction(known["bad_2"])


@pytest.mark.parametrize("thresh", [1, 2, 3, 5])
def test_bad_has_the_same_chance_on_paper_as_in_the_shipped_code(thresh):
    at = Setting(Stream.spelled((0, 1, 0, 2, 3, 1)), thresh, HALF)
    assert bad.on_paper(at) == bad.probability(
        at, states.laws_at(thresh)(at.stream.items).second[-1]
    )


@pytest.mark.parametrize("algorithm", [algorithms.algorithm1, algorithms.algorithm2])
@pytest.mark.parametrize("stream", [(0, 1, 2, 0, 3, 1), (0, 1, 0, 1, 2, 2, 0)])
def test_merged_states_equal_every_path(algorithm, stream):
    merged = states.Prefixes(partial(states.run, algorithm, 3)).after(stream)
    assert merged == path_law(partial(states.run, algorithm, 3, stream))


@pytest.mark.parametrize("thresh", [2, 3])
def test_merged_states_equal_every_path_on_the_coupled_coins(thresh):
    run, stream = partial(coupling.coupled_run, thresh), (0, 1, 2, 0, 3, 1)
    assert states.Prefixes(run).after(stream) == path_law(partial(run, stream))


@pytest.mark.parametrize("stream", [(0, 1), (0, 0, 1), (0, 1, 0), (0, 1, 2)])
def test_lazy_bits_and_merging_give_algorithm_3_its_law(stream):
    def eagerly(coins):
        last = {}
        algorithms.algorithm3(stream, len(stream), coins, lambda _, Y: last.update(Y))
        return tuple(map(frozenset, last.values()))

    lazily = Counter()
    for state, chance in claim5.merger(len(stream)).law(stream).items():
        lazily[state.Y] += chance
    assert lazily == path_law(eagerly)


@given(st.lists(st.integers(0, 14), min_size=1, max_size=30), st.integers(1, 8), st.integers(1, 9))
def test_the_bounds_are_the_sums_that_they_claim_to_be(items, thresh, tenths):
    F0, epsilon = len(set(items)), Fraction(tenths, 10)
    at = Setting(Stream("", np.array(items)), min(thresh, F0), epsilon)
    assert 2**at.ell <= Fraction(4 * F0, at.thresh) < 2 ** (at.ell + 1)

    def pr(n, k, event):
        p = Fraction(1, 2**k)
        return sum(comb(n, s) * p**s * (1 - p) ** (n - s) for s in range(n + 1) if event(s))

    sizes = [len(set(items[: j + 1])) for j in range(len(items))]
    fills = sum(pr(n, at.ell, lambda s: s >= at.thresh) for n in sizes)
    misses = [
        pr(F0, q, lambda s, q=q: abs(s * 2**q - F0) > epsilon * F0) for q in range(at.ell + 1)
    ]
    assert bounds.sum_of_fills(at) == fills
    assert [bounds.misses(at, q) for q in range(at.ell + 1)] == misses
    assert floats.sum_of_fills(at) == pytest.approx(float(fills))
    assert floats.sum_of_misses(at) == pytest.approx(float(sum(misses)))


@pytest.mark.parametrize("repeats", [1, 2])
def test_a_computed_chance_is_a_bound_and_a_close_one(repeats):
    at = Setting.at_line_1(Stream("", np.arange(1350 * repeats) % 1350), HALF, HALF)
    rare = floats.rare(at)
    assert 0 <= rare.bad - log10(bounds.sum_of_fills(at)) < 6
    if repeats == 1:  # Line 5 fires once or twice.
        assert -692 * log10(2) < rare.fail < -691 * log10(2)
        assert rare.error == pytest.approx(law_without_repeats(1350, 0.5, 0.5).log10_error)
    else:
        assert rare.fail == pytest.approx(log10(Fraction(2700, 2**at.thresh)))
        assert 0 <= rare.error - log10(sum(bounds.misses(at, q) for q in range(at.ell + 1))) < 2


@pytest.mark.parametrize(
    ("value", "bound", "status"),
    [(HALF, HALF, "holds"), (1, HALF, "violated"), (HALF, 1, "vacuous"), (0, HALF, "vacuous")],
)
def test_statuses(value, bound, status):
    assert Case.at_most("3", "", Fraction(value), Fraction(bound)).status == status


def test_a_tie_that_rounding_could_decide_is_unresolved():
    assert (
        Case.at_most("3", "", HALF, HALF + Fraction(1, 10**55), rounded=True).status == "unresolved"
    )


def test_one_violation_decides_a_sweep():
    cases = [Case.at_most("3", "", Fraction(n, 8), HALF) for n in (0, 1, 5, 4)]
    (check,) = sweep([(Stream.spelled((0,)), case) for case in cases], "")
    assert (check.status, check.value) == ("violated", Fraction(5, 8))


def test_every_link_with_an_algorithm_in_it_holds_up_to_4_items():
    assert {check.status for check in exact.on_every_stream(4, [HALF])} == {"holds"}


def test_a_check_that_stops_early_says_where(monkeypatch):
    monkeypatch.setattr(claim5, "EXACT_UP_TO", 2)
    scopes = {check.claim: check.stream for check in exact.on_every_stream(3, [HALF])}
    assert (scopes["3"], scopes["5"]) == (
        "all 8 streams of up to 3 items",
        "all 3 streams of up to 2 items (its limit)",
    )


def test_the_errata_are_refuted_with_the_known_numbers():
    tail, invariant, mean, certain, fail, chernoff = checks = list(errata())
    assert {check.status for check in checks} == {"violated"}
    assert [log10(tail.value), log10(tail.bound)] == pytest.approx([-94.13, -134.94], abs=0.005)
    assert (invariant.value, mean.value, mean.bound) == (Fraction(2, 5), 337.5, 173)
    assert (certain.value, fail.value) == (1, Fraction(1, 16))
    assert [chernoff.value, chernoff.bound] == pytest.approx([4.69e-13, 1.87e-13], rel=2e-3, abs=0)


def test_algorithm_2s_buffer_passes_thresh_and_its_sample_is_not_uniform_given_p():
    law = states.laws_at(2)((0, 1, 2)).second[-1]
    assert law.pr(lambda state: len(state.X) == 3) == Fraction(1, 8)
    assert law.pr(lambda s: s.k == 2 and 0 in s.X) / law.pr(lambda s: s.k == 2) == Fraction(1, 3)
