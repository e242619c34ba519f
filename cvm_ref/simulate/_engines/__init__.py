"""Which engine runs a simulation, and how its arrays become outputs.

`lockstep` and `jump` run the halving algorithms on short and on long streams, and `walk` follows a
single run. `knuth_d` and `baselines` have the rest. All take their coins from `draws`.
"""

from fractions import Fraction
from functools import cache
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from cvm_ref.paper.coins import HALF
from cvm_ref.paper.types import FAIL, Fail
from cvm_ref.simulate._engines.baselines import MinHash, Morris, min_hash, morris
from cvm_ref.simulate._engines.jump import Jump
from cvm_ref.simulate._engines.knuth_d import LockstepD, WalkD, walk_d
from cvm_ref.simulate._engines.lockstep import Lockstep
from cvm_ref.simulate._engines.walk import FAILED, walk_halving
from cvm_ref.simulate.stream import Ints, Prepared

Output: TypeAlias = int | float | Fail
# |X| and the level for a halving algorithm; for any other, its output and None.
Block: TypeAlias = tuple[NDArray[Any], Ints | None]

_SHORT = 1000  # Items, up to which reading them all in lockstep beats jumping.


class Engine(Protocol):
    """Runs a block of trials. Its size depends on the stream and thresh, and on nothing else."""

    trials: int

    def __call__(self, rng: Generator) -> Block: ...


class NeverFull:
    """With fewer than thresh distinct items, p stays 1."""

    trials = 1 << 12

    def __init__(self, distinct: int) -> None:
        self._distinct = distinct

    def __call__(self, rng: Generator) -> Block:
        return np.full(self.trials, self._distinct), np.zeros(self.trials, np.int64)


def engine_for(stream: Prepared, thresh: int | None, algorithm: str, f: Fraction) -> Engine:
    pattern = stream.pattern
    short = pattern.m <= _SHORT
    if thresh is None:
        return Morris(pattern.m) if algorithm == "morris" else MinHash(stream.keys)
    if algorithm == "knuth-d":
        return (LockstepD if short else WalkD)(pattern, min(thresh, pattern.distinct + 1))
    if pattern.distinct < thresh:
        return NeverFull(pattern.distinct)
    if short and algorithm != "half" and f == HALF:  # Lockstep's coins are fair bits.
        return Lockstep(pattern, thresh, algorithm)
    return Jump(pattern, thresh, algorithm, f)


def follow(
    rng: Generator, stream: Prepared, thresh: int | None, algorithm: str, f: Fraction, marks: Ints
) -> Block:
    """One run, as it stands after each of the ascending numbers of items in `marks`."""
    pattern = stream.pattern
    if algorithm == "morris":
        return morris(rng, 1, marks)[0], None
    if thresh is None:
        return min_hash(rng, 1, stream.keys, pattern.firsts.searchsorted(marks))[0], None
    room = min(thresh, pattern.distinct + 1)  # More would never be used.
    if algorithm == "knuth-d":
        return walk_d(rng, pattern, room, marks), None
    return walk_halving(rng, pattern, room, algorithm, f, marks)


def outputs(values: NDArray[Any], levels: Ints | None, f: Fraction) -> tuple[Output, ...]:
    if levels is None:
        return tuple(values.tolist())
    estimates: list[Output]
    if f == HALF:
        # |X| is below 2^31. Past 62 bits, Python's integers take over.
        kind = np.int64 if levels.max(initial=0) < 32 else object
        estimates = (values.astype(kind) << levels.astype(kind)).tolist()
    else:
        # Rounded once, from the exact |X|/p, as `estimate` does.
        rounded = cache(lambda size, level: float(size / f**level))
        estimates = list(map(rounded, values.tolist(), levels.tolist()))
    for trial in np.flatnonzero(values == FAILED).tolist():
        estimates[trial] = FAIL
    return tuple(estimates)
