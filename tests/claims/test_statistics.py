from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import binom, binomtest, fisher_exact

from cvm_ref.claims import check_claims, coupling
from cvm_ref.claims._tools.setting import Setting, Stream
from cvm_ref.claims._tools.statistics import ALPHA, Judge, fisher, trials_to_resolve
from cvm_ref.paper.coins import HALF
from cvm_ref.simulate.interval import interval

STREAM = Stream.spelled((0, 1, 2))
JUDGE = Judge("3", Setting(STREAM, 2, HALF), "")


@pytest.mark.parametrize("events", [0, 1, 37, 200])
def test_the_interval_is_clopper_pearsons(events):
    expected = binomtest(events, 200).proportion_ci(1 - 1e-4, method="exact")
    assert interval(events, 200, 1e-4) == pytest.approx(tuple(expected), abs=1e-9)


@pytest.mark.parametrize("rate", [1e-4, 0.02, 0.5])
def test_the_exact_chance_of_a_false_alarm_is_within_alpha(rate):
    n = 400
    alarms = [e for e in range(n + 1) if JUDGE.equal("", e, n, rate).status == "violated"]
    assert 0 < binom.pmf(np.array(alarms), n, rate).sum() <= ALPHA


@pytest.mark.parametrize(
    ("events", "n", "bound", "status"),
    [
        (0, 10**4, 0.01, "holds"),
        (0, 1000, 0.01, "unresolved"),
        (0, 10**6, 1e-30, "unresolved"),
        (110, 10**4, 0.01, "unresolved"),
        (200, 10**4, 0.01, "violated"),
        (0, 10**4, 1, "vacuous"),
        (1, 4, 0.9999, "unresolved"),  # Not even 4 in 4 would violate it.
    ],
)
def test_a_bound_holds_only_above_the_whole_interval(events, n, bound, status):
    assert JUDGE.at_most("", events, n, bound).status == status


@pytest.mark.parametrize(
    ("events", "n", "status"),
    [(5, 10, "unresolved"), (500, 1000, "holds"), (700, 1000, "violated")],
)
def test_an_equality_needs_a_narrow_interval(events, n, status):
    assert JUDGE.equal("", events, n, HALF).status == status


def test_two_sampled_rates_need_separate_intervals():
    statuses = [JUDGE.no_likelier("", events, 1000, 500, 1000).status for events in (200, 480, 800)]
    assert statuses == ["holds", "unresolved", "violated"]
    statuses = [JUDGE.no_likelier("", 200, 1000, others, 1000).status for others in (999, 1000)]
    assert statuses == ["unresolved", "vacuous"]


@pytest.mark.parametrize(
    "table",
    [
        [[0, 0], [0, 0]],
        [[3, 0], [0, 0]],
        [[1, 9], [11, 3]],
        [[5, 5], [5, 5]],
        [[9000, 3100], [2800, 1150]],
    ],
)
def test_fishers_p_value_is_scipys(table):
    assert fisher(table) == pytest.approx(fisher_exact(table).pvalue, rel=1e-6, abs=0)


def test_fishers_test_sees_what_the_rate_of_both_does_not():
    assert JUDGE.independent("", [[250, 250], [250, 250]], HALF).status == "holds"
    assert JUDGE.independent("", [[550, 100], [100, 250]], HALF).status == "violated"


def test_a_run_in_which_nothing_is_random_is_vacuous():
    assert Judge("3", Setting(STREAM, 4, HALF), "").at_most("", 0, 10**6, 0.1).status == "vacuous"


@pytest.mark.parametrize("bound", [Fraction(1, 160), Fraction(1, 9)])
def test_the_planned_trials_resolve_their_bound(bound):
    assert JUDGE.at_most("", 0, trials_to_resolve(bound), bound).status == "holds"


@pytest.mark.parametrize(("stream", "thresh"), [("a", 1), ("aaaab", 2)])
def test_bad_is_vacuous_where_the_stream_is_too_short_for_it(stream, thresh):
    checks = check_claims(stream, thresh=thresh, trials=200, seed=1).checks
    assert {check.status for check in checks if check.claim == "bad"} == {"vacuous"}


def test_steps_are_not_compared_once_algorithm_2s_buffer_has_run_away():
    at = Setting(Stream("long", np.arange(3000)), 1, HALF)
    compared = {len(coupling._steps(at, 15, seed)) for seed in range(10)}
    assert min(compared) < 10
