"""The contracts hold on every run tried, and each of them catches a fault."""

from fractions import Fraction
from itertools import cycle
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from icontract import ViolationError

from cvm_ref import FAIL, Coins, algorithm1, algorithm2, algorithm3
from cvm_ref.common.progress import ignore
from cvm_ref.paper import algorithms, contracts
from cvm_ref.paper.coins import RandomCoins
from tests.support import planted

streams = st.lists(st.integers(0, 9) | st.sampled_from(["", "a", None, (), 1.0]), max_size=25)
tosses = st.lists(st.booleans(), min_size=1, max_size=40)


class Scripted(Coins):
    def __init__(self, outcomes):
        self.outcomes = cycle(outcomes)

    def toss(self, p):
        return p == 1 or next(self.outcomes)


@given(streams, st.integers(1, 8), tosses)
def test_algorithms_1_and_2_keep_their_contracts_and_agree_until_fail(stream, thresh, outcomes):
    steps1, steps2 = [], []
    first = algorithm1(
        stream, thresh=thresh, coins=Scripted(outcomes), watch=steps1.append, check=True
    )
    second = algorithm2(
        stream, thresh=thresh, coins=Scripted(outcomes), watch=steps2.append, check=True
    )
    assert steps1 == steps2[: len(steps1)]
    assert len(steps2[len(steps1)].X) == thresh if first is FAIL else first == second


@given(streams, tosses)
def test_algorithm_3_keeps_its_contracts(stream, outcomes):
    Y = algorithm3(stream, coins=Scripted(outcomes), check=True)
    assert (len(Y), Y[0]) == (len(stream) + 1, set(stream))


@given(streams, st.integers(0, 25), st.integers(0, 2**32))
def test_keeping_fewer_levels_changes_none_of_them(stream, top, seed):
    m, rng = len(stream), Random(seed)
    top = min(top, m)
    rows = [[rng.random() < 0.8 for _ in range(m + 1)] for _ in stream]
    full, cut = [], []
    algorithm3(stream, coins=Scripted(sum(rows, [])), watch=full.append)  # noqa: RUF017
    leading = [bit for row in rows for bit in row[: top + 1]]
    algorithm3(iter(stream), top_level=top, coins=Scripted(leading), watch=cut.append)
    assert [step.Y[: top + 1] for step in full] == [step.Y for step in cut]


@pytest.mark.parametrize(
    ("bits", "index"), [([], 1), ([0], 0), ([1, 1, 0, 1, 0], 2), ([1, 1, 1], 4)]
)
def test_first_zero_index(bits, index):
    assert contracts.first_zero_index(bits) == index


def test_a_p_that_is_no_power_of_half_breaks_the_invariant():
    with pytest.raises(ViolationError, match="power of 1/2"):
        contracts.invariant2({"a"}, set(), Fraction(1, 3), Fraction(1, 3), 1)


def test_the_transcription_itself_refuses_thresh_0():
    with pytest.raises(ViolationError):
        algorithms.algorithm1("a", 0, Coins(), ignore)


@pytest.mark.parametrize(
    ("old", "new", "contract"),
    [
        ("p = p / 2  # A1.7", "p, X = p / 2, OrderedSet('z')", "X ⊆ S_i"),
        ("p = p / 2  # A1.7", "p = p / 4", "at most halves"),
        ("X.discard(a_i)  # A1.3", "X.discard(a_i); p = max(p, HALF)", "never rises"),
        ("if len(X) == thresh:  # A1.8", "if False:", "< thresh between steps"),
        ("if len(X) == thresh:  # A1.5", "if len(X) == thresh - 1:", "until thresh items"),
        ("if coins.admit(a_i, p):  # A1.4", "if coins.admit(a_i, p / 2):", "while p = 1"),
        ("for a_i in stream:  # A1.2", "for a_i in stream[1:]:", "every item was processed"),
        ("return len(X) // p  # A1.9", "return len(X)", "unrounded"),
        ("return len(X) // p  # A1.9", "return FAIL", "exactly F0"),
        ("return len(X) // p  # A2.8", "return len(X)", "unrounded"),
        ("if k <= first_zero_index(r):", "if k < first_zero_index(r):", "Y_0 = S_i"),
        ("if k <= first_zero_index(r):", "if k == 0 or r[k]:", "⊆ Y_k"),
        ("for k in range(m + 1):  # A3.1", "for k in range(m + 2):", "one set for each level"),
        ("for a_i in stream:  # A3.3", "for a_i in stream[1:]:", "every item was processed"),
        ("for _ in range(n)]", "for _ in range(n - 1)]", "n bits"),
        ("return len(r) + 1", "return len(r)", "index of a zero"),
        ("if bit == 0:", "if bit == 0 and index == 1:", "no zero comes earlier"),
    ],
)
def test_each_contract_catches_a_fault(monkeypatch, old, new, contract):
    monkeypatch.setattr(contracts, "algorithms", planted((old, new)))
    coins = RandomCoins(Random(1))

    def exercise():
        for _ in range(40):
            for run in contracts.algorithm1, contracts.algorithm2:
                run("abcdeab", 3, coins)
                run("aba", 3, coins)
            contracts.algorithm3("abc", 3, coins)
            contracts.first_zero_index([0, 0, 1])
            contracts.first_zero_index(contracts.generate_random_bits(2, coins))

    with pytest.raises(ViolationError, match=contract):
        exercise()
