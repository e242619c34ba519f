"""The laws that targets are held to, and the test that holds them."""

from collections import Counter
from dataclasses import replace
from math import fsum
from random import Random

import numpy as np
import pytest
from scipy.stats import binom

from cvm_ref.common.progress import ignore
from cvm_ref.laws import exact_law
from cvm_ref.paper.coins import RandomCoins
from cvm_ref.relatives.knuth_d import knuth_d
from cvm_ref.verify.budget import FALSE_ALARM, LOOKS, MOST_PROBES
from cvm_ref.verify.case import BOTTOM, Case
from cvm_ref.verify.deciding import inputs
from cvm_ref.verify.sound.events import Observation, compare, detects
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
    certain = len(inputs.certain_cases_at((0.1, 0.1), strings=True))
    by_accuracy = 2 * len(inputs.sampled_cases_at(2000, 281, (0.8, 0.5), 10**7))
    assert certain + max(len(inputs.sampled_cases()), by_accuracy) <= MOST_PROBES
