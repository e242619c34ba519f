"""The laws that targets are held to, and the test that holds them."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from math import fsum
from random import Random

import numpy as np
import pytest
from scipy.stats import binom

from cvm_ref import FAIL
from cvm_ref.common.progress import ignore
from cvm_ref.laws import exact_law
from cvm_ref.laws.paths import path_law
from cvm_ref.paper.coins import RandomCoins
from cvm_ref.relatives.knuth_d import knuth_d
from cvm_ref.run.catalogue import KEEPING
from cvm_ref.verify.budget import FALSE_ALARM, LOOKS, MOST_PROBES
from cvm_ref.verify.case import BOTTOM, Case
from cvm_ref.verify.deciding import by_accuracy, inputs
from cvm_ref.verify.deciding.bias import find_bias
from cvm_ref.verify.deciding.evidence import Evidence
from cvm_ref.verify.deciding.own_size import MOST_ODD
from cvm_ref.verify.sound.events import Observation, compare, detects
from cvm_ref.verify.sound.lines import Lines, law_of
from cvm_ref.verify.sound.models import discrete, model_for
from cvm_ref.verify.sound.relatives import Candidate


def exactly(case, algorithm):
    law = exact_law(case.stream, thresh=case.thresh, algorithm=algorithm)
    weights = {BOTTOM: float(law.fail), **{float(v): float(p) for v, p in law.outputs.items()}}
    return Observation(weights, 1, exact=True, omitted=float(law.omitted) + 1e-15)


@pytest.mark.parametrize("algorithm", ["1", "2", "retry", "half"])
@pytest.mark.parametrize("stream", [range(40), [i // 2 for i in range(40)], [*range(9)] * 2])
def test_a_model_for_long_streams_holds_the_exact_law_and_not_another(algorithm, stream):
    case = Case(tuple(stream), 8)
    model = model_for(Candidate(algorithm), case, 4096, seed=1)
    assert compare(model, exactly(case, algorithm)) is None
    assert compare(model, exactly(replace(case, thresh=4), algorithm))


@pytest.mark.parametrize("stream", [range(7), [0, 1, 2, 3, 0, 1]])
def test_each_model_of_algorithm_d_holds_the_shipped_code_and_no_other_rounding(stream):
    coins = RandomCoins(Random(1))
    outputs = np.array([knuth_d(stream, 3, coins, ignore) for _ in range(4000)])
    samples = {None: outputs, "down": np.floor(outputs), "nearest": np.round(outputs)}
    samples["up"] = np.ceil(outputs)
    for claimed in samples:
        model = model_for(Candidate("knuth-d", 0, claimed), Case(tuple(stream), 3), 4000, seed=1)
        for true, sample in samples.items():
            fits = compare(model, Observation(Counter(sample.tolist()), 4000)) is None
            # Rounding to the nearest moves a smooth law by little; whole numbers give it away.
            assert fits == (claimed == true) or (claimed, true) == (None, "nearest")


@pytest.mark.parametrize("chance", [1e-7, 1e-3, 0.5])
def test_the_exact_false_alarm_rate_is_within_its_share_however_rare_the_output(chance):
    runs, model = 400, discrete({2: chance, 4: 1 - chance}, 0, 0)
    rejected = [
        k for k in range(runs + 1) if compare(model, Observation({2: k, 4: runs - k}, runs))
    ]
    assert 0 < fsum(binom.pmf(rejected, runs, chance)) < 0.8 * FALSE_ALARM / LOOKS


def test_a_difference_of_the_stated_size_is_seen_99_times_in_100():
    runs, model = 400, discrete({2: 0.5, 4: 0.5}, 0, 0)
    rejected = [
        k for k in range(runs + 1) if compare(model, Observation({2: k, 4: runs - k}, runs))
    ]
    gap = detects(model, Observation({2: runs}, runs))
    assert fsum(binom.pmf(rejected, runs, 0.5 + gap)) > 0.99
    assert fsum(binom.pmf(rejected, runs, 0.5 + gap / 2)) < 0.5


def test_impossible_outputs_count_together():
    model = replace(discrete({2: 1.0}, 0.5, 0.5), stray=1e-4)
    finding = compare(model, Observation({2: 90, **{2.5 + i: 1 for i in range(10)}}, 100))
    assert (finding.relation, finding.observed) == ("impossible", 0.1)


def test_no_plan_has_more_probes_than_the_false_alarm_rate_is_divided_among():
    certain = len(inputs.certain_cases_at(strings=True)) + 1
    filled = [(inputs.Setting(m, (0.8, 0.5)), 281) for m in range(1000, 10000, 1000)]
    own_size = len(by_accuracy.plan_for(filled)) + MOST_ODD
    assert certain + max(len(inputs.sampled_cases()), own_size) <= MOST_PROBES


@pytest.mark.parametrize("stream", [(0, 1, 2, 3, 4), (0, 1, 2, 0, 3, 1), (0, 1, 1, 2, 3, 3)])
@pytest.mark.parametrize(("name", "thresh"), [("1", 2), ("1", 3), ("half", 3)])
def test_the_law_at_another_rate_is_that_of_the_shipped_code(stream, name, thresh):
    f = Fraction(2, 3)
    shipped = path_law(lambda coins: KEEPING[name](stream, thresh, coins, ignore, f))
    wanted = {BOTTOM if v is FAIL else round(float(v), 9): float(p) for v, p in shipped.items()}
    found = Counter()
    for value, chance in law_of(Lines(float(f), name), stream, thresh).items():
        found[round(value, 9)] += chance
    assert found == pytest.approx(wanted)


@pytest.mark.parametrize("name", ["2", "retry"])
def test_the_same_recursion_gives_the_exact_laws_without_line_8(name):
    case = Case((0, 1, 2, 0, 3, 1), 3)
    found, wanted = law_of(Lines(algorithm=name), case.stream, 3), exactly(case, name).weights
    assert [found.get(value, 0) for value in wanted] == pytest.approx([*wanted.values()], abs=1e-10)


@pytest.mark.parametrize(
    ("outputs", "biased"),
    [
        ({90: 5_000, 110: 5_000}, False),
        ({92: 5_000, 112: 5_000}, True),
        ({88: 5_000, 108: 5_000}, True),
        ({99: 5_000, 100: 5_000}, False),  # It may have been cut to an integer.
        ({90: 9_500, BOTTOM: 500}, False),  # ⊥ may stand for a large result.
        ({50: 9_500, 1_050: 500}, False),  # Unbiased, with a heavy tail.
    ],
)
def test_doubt_about_a_bias_goes_to_the_target(outputs, biased):
    evidence = Evidence([Candidate("1")], 1)
    evidence.add_sample(Case(tuple(range(100)), 64), Counter(outputs))
    assert bool(find_bias(evidence)) == biased
