"""The Morris counter and min-hash: exact laws of the shipped code, and the two lemmas."""

import os
import subprocess
import sys
from collections import Counter
from fractions import Fraction
from functools import partial
from itertools import combinations, product
from random import Random

import numpy as np
import pytest

from cvm_ref import Coins, InputError, estimate
from cvm_ref.common.progress import ignore
from cvm_ref.laws.paths import path_law
from cvm_ref.paper.coins import RandomCoins
from cvm_ref.relatives import morris as morris_module
from cvm_ref.relatives.min_hash import PRIME, key, min_hash, pairwise_hash
from cvm_ref.relatives.morris import morris
from docs._computed.baselines import minimum_ratio
from tests.support import planted


def moment(counter, n, power):
    """E[(2^X)^power] after n items, over every coin path."""
    law = path_law(partial(counter, "a" * n, watch=ignore))
    return sum((output + 1) ** power * chance for output, chance in law.items())


@pytest.mark.parametrize("n", range(11))
def test_morris_has_the_exact_mean_and_variance(n):
    assert moment(morris, n, 1) == n + 1
    assert moment(morris, n, 2) - (n + 1) ** 2 == Fraction(n * (n - 1), 2)


@pytest.mark.parametrize("fault", ["Fraction(1, 2 << X)", "Fraction(1, X + 1)"])
def test_another_coin_moves_morriss_mean(fault):
    faulty = planted(("Fraction(1, 1 << X)", fault), module=morris_module).morris
    assert moment(faulty, 4, 1) != 5


def test_morris_counts_items_and_not_distinct_items():
    for seed in range(20):
        same, different = (
            estimate(stream, algorithm="morris", seed=seed) for stream in ("a" * 50, range(50))
        )
        assert same.estimate == different.estimate > 1


@pytest.mark.parametrize(("h_of_2", "V", "output"), [(195, 195, 4.13), (900, 280, 2.57)])
def test_the_worked_example(h_of_2, V, output):
    h, states = {3: 720, 5: 280, 9: 410, 2: h_of_2}, []
    result = min_hash([3, 5, 3, 9, 3, 5, 2], h.get, 1000, lambda _, V: states.append(V))
    assert states == [720, 280, 280, 280, 280, 280, V]
    assert round(result, 2) == output


def test_the_rules_for_no_items_and_for_a_hash_of_0():
    assert min_hash([], int, 1000, ignore) == 0
    assert min_hash([7, 0], int, 1000, ignore) == min_hash([1], int, 1000, ignore) == 999


def mean_minimum(stream, hashes, M):
    """E[V/M], exactly, for a hash drawn uniformly from `hashes`."""
    total = 0
    for h in hashes:
        states = []
        min_hash(stream, h, M, lambda _, V, states=states: states.append(V))
        total += states[-1]
    return Fraction(total, M * len(hashes))


@pytest.mark.parametrize(("d", "M"), [(1, 1000), (2, 60), (3, 16), (4, 8), (5, 6)])
def test_independent_values_have_a_mean_minimum_of_one_over_d_plus_1(d, M):
    every_function = [values.__getitem__ for values in product(range(M), repeat=d)]
    mean = mean_minimum([*range(d), 0], every_function, M)
    assert mean == sum(Fraction(v, M) ** d for v in range(M)) / M
    # V/M is a uniform minimum rounded down to a multiple of 1/M, which takes off about half a step.
    assert Fraction(1, 4 * M) < Fraction(1, d + 1) - mean <= Fraction(1, 2 * M)


class Words(Coins):
    def __init__(self, *words):
        self.words = iter(words)

    def word(self, bits):
        word = next(self.words)
        assert word < 2**bits
        return word


def family(M):
    return [pairwise_hash(Words(a, b), M) for a in range(M) for b in range(M)]


def test_the_family_is_pairwise_independent_and_no_more():
    hashes = family(11)
    for x, y in combinations(range(11), 2):
        assert Counter((h(x), h(y)) for h in hashes) == Counter(product(range(11), repeat=2))
    assert all((h(0) + h(2)) % 11 == 2 * h(1) % 11 for h in hashes)


def test_a_coefficient_past_the_modulus_is_drawn_again():
    assert pairwise_hash(Words(11, 15, 3, 12, 4), 11)(2) == 10


def test_on_consecutive_integers_the_lemma_holds_for_three_items_and_then_fails():
    M, hashes = 61, family(61)

    def ratio(d):
        independent = sum(Fraction(v, M) ** d for v in range(M)) / M
        return mean_minimum(range(d), hashes, M) / independent

    assert ratio(1) == ratio(2) == ratio(3) == 1
    assert 1.01 < ratio(4) < ratio(8) < ratio(20)
    # The manual's table takes a short cut to the same number.
    assert [minimum_ratio(np.arange(d), M) for d in (4, 20)] == [ratio(4), ratio(20)]


def test_only_the_set_of_items_matters():
    h = pairwise_hash(RandomCoins(Random(1)))
    assert min_hash("abcabcc", h, PRIME, ignore) == min_hash("cba", h, PRIME, ignore)
    assert min_hash("abcabcc", h, PRIME, ignore) == PRIME / min(map(h, "abc")) - 1


def test_equal_items_have_one_key_and_others_do_not():
    groups = [
        [1, 1.0, True, np.int8(1)],
        [0, -0.0],
        [-1, -1.0],
        [2**70, 2.0**70],
        [(1, "a"), (1.0, "a")],
        *([item] for item in (PRIME, PRIME + 1, 0.5, float("inf"), "1", b"1", "\udc80", (), (1,))),
    ]
    keys = [set(map(key, group)) for group in groups]
    assert all(len(group) == 1 for group in keys)
    assert len(set.union(*keys)) == len(groups)
    assert all(0 <= number < PRIME for number in set.union(*keys))
    with pytest.raises(InputError, match="not NoneType"):
        key(None)


def test_a_key_does_not_depend_on_the_process():
    program = "from cvm_ref.relatives.min_hash import key; print(key(('a', b'b', 0.5)))"
    environment = {**os.environ, "PYTHONHASHSEED": "1"}
    printed = subprocess.check_output([sys.executable, "-c", program], env=environment)
    assert int(printed) == key(("a", b"b", 0.5))
