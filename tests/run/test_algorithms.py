import os
import pickle
import subprocess
import sys
import weakref
from fractions import Fraction
from random import Random

import pytest

from cvm_ref import FAIL, Coins, InputError, Step, algorithm1, algorithm2, algorithm3

both = pytest.mark.parametrize("algorithm", [algorithm1, algorithm2])


@both
@pytest.mark.parametrize(
    ("stream", "F0"), [([], 0), ([1, 0, 2], 3), (["", None, ()], 3), ([1, 1.0, True], 1)]
)
def test_small_streams_are_counted_exactly(algorithm, stream, F0):
    assert algorithm(stream) == algorithm(iter(stream), m=3) == F0
    assert type(algorithm(stream)) is int


@both
def test_epsilon_and_delta_give_line_1s_thresh(algorithm):
    steps = []
    algorithm(range(1350), 0.5, 0.5, rng=1, watch=steps.append)
    assert next(step.i for step in steps if step.level == 1) == 692


@both
def test_bad_arguments_name_their_cause_and_consume_nothing(algorithm):
    stream = iter("abc")
    for arguments, cause in [
        ({}, "needs thresh or a bound m"),
        ({"thresh": 0}, "thresh must be"),
        ({"thresh": 2.5}, "thresh must be"),
        ({"thresh": 2, "epsilon": 3}, "epsilon must be"),
        ({"thresh": 2, "rng": "seed"}, "rng must be"),
        ({"thresh": 2, "rng": 1, "coins": Coins()}, "not both"),
    ]:
        with pytest.raises(InputError, match=cause):
            algorithm(stream, **arguments)
    with pytest.raises(InputError, match="longer than"):
        algorithm(stream, m=2)


def test_supplied_coins_and_the_steps_they_lead_to():
    class DropB(Coins):
        def admit(self, item, p):
            return item != "c"

        def drop(self, item, p):
            return item == "b"

    steps = []
    assert algorithm1("abc", thresh=2, coins=DropB(), watch=steps.append) == 2
    assert steps == [
        Step(1, "a", Fraction(1), frozenset("a")),
        Step(2, "b", Fraction(1, 2), frozenset("a")),
        Step(3, "c", Fraction(1, 2), frozenset("a")),
    ]
    assert [step.estimate for step in steps] == [1, 2, 2]
    assert algorithm1("ad", thresh=2, coins=DropB()) is FAIL
    assert algorithm2("ade", thresh=2, coins=DropB()) == 6


def test_fail_is_no_number():
    assert FAIL not in (0, -1, None, False)
    assert pickle.loads(pickle.dumps(FAIL)) is FAIL
    for use in int, float, lambda x: x + 1, lambda x: x < 1:
        with pytest.raises(TypeError):
            use(FAIL)


@both
def test_an_ordinary_run_forgets_the_stream(algorithm):
    class Item:
        pass

    alive, most = weakref.WeakSet(), 0

    def stream():
        nonlocal most
        for _ in range(5000):
            alive.add(item := Item())
            most = max(most, len(alive))
            yield item

    algorithm(stream(), thresh=40, rng=1)
    assert most <= 41


def test_a_seed_gives_the_same_run_whatever_the_hash_seed():
    call = "[cvm_ref.algorithm1(map(str, range(999)), thresh=30, rng=s) for s in range(9)]"
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", f"import cvm_ref; print({call})"],
            env={**os.environ, "PYTHONHASHSEED": hash_seed},
        )
        for hash_seed in "12"
    }
    assert len(outputs) == 1
    assert len(set(outputs.pop().split())) > 3


def test_a_generator_serves_as_rng():
    assert algorithm1(range(999), thresh=30, rng=Random(7)) == algorithm1(
        range(999), thresh=30, rng=7
    )


def test_algorithm_3_refuses_a_long_stream_unless_levels_are_cut():
    with pytest.raises(InputError, match="top_level"):
        algorithm3(range(10**5))
    assert len(algorithm3(range(20_000), top_level=1, rng=1)[0]) == 20_000
