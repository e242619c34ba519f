"""`verify`, which knows nothing of the simulator, must name the algorithm that it simulates."""

from collections import defaultdict
from itertools import count

import pytest

from cvm_ref.simulate import simulate
from cvm_ref.simulate._engines import draws
from cvm_ref.verify import verify
from tests.simulate.support import plant, use

EFFORT = 4


def one_at_a_time(algorithm):
    """The simulator as a target, which hands out the trials of a batch one by one."""
    unused, seeds = defaultdict(list), count()

    def target(stream, thresh):
        waiting = unused[tuple(stream), thresh]
        if not waiting:
            trials = max(1, min(256, 30_000 // (len(stream) + 1)))
            options = {"thresh": thresh, "algorithm": algorithm, "seed": next(seeds)}
            waiting += simulate(stream, trials=trials, **options).estimates
        return waiting.pop()

    return target


@pytest.mark.parametrize(
    ("algorithm", "engine"),
    [
        *((algorithm, None) for algorithm in ("1", "2", "retry", "half", "knuth-d")),
        ("1", "jump"),
    ],
)
def test_verify_finds_the_algorithm(monkeypatch, algorithm, engine):
    if engine:
        use(monkeypatch, engine)
    report = verify(one_at_a_time(algorithm), expect=algorithm, seed=1, effort=EFFORT, timeout=600)
    assert report.passed, str(report)
    assert (report.matches, report.method, report.also_fits) == (algorithm, "statistical", ())


def test_verify_catches_a_gap_that_is_one_too_long(monkeypatch):
    plant(monkeypatch, draws, "+= start - 1", "+= start")
    use(monkeypatch, "jump")
    assert verify(one_at_a_time("1"), seed=1, effort=EFFORT, timeout=600).verdict == "differs"
