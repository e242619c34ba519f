"""The estimate of a few runs as the stream goes by."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from cvm_ref.common.arguments import InputError, Number, resolve_seed, whole
from cvm_ref.common.progress import Progress, ignore
from cvm_ref.paper.types import Fail, Item
from cvm_ref.run.catalogue import HALVING, resolve_algorithm, resolve_keep
from cvm_ref.simulate._engines import follow, outputs
from cvm_ref.simulate._engines.draws import generator
from cvm_ref.simulate.arguments import read
from cvm_ref.simulate.stream import Prepared

_POINTS = 500
_MAX_RUNS = 10**4


@dataclass(frozen=True)
class Trajectories:
    """What some runs would have output, had the stream ended after each of `steps` items."""

    steps: tuple[int, ...] = field(repr=False)  #: From 0 to m: every step, or 501 evenly spaced.
    distinct: tuple[int, ...] = field(repr=False)  #: The true count at each of those steps.
    #: For each run, its estimate at each of those steps; ``FAIL`` from ⊥ on.
    estimates: tuple[tuple[int | float | Fail, ...], ...] = field(repr=False)
    thresh: int | None
    seed: int
    algorithm: str
    keep: float | None = None


def trajectories(
    stream: Iterable[Item] | Prepared,
    epsilon: Number = 0.1,
    delta: Number = 0.05,
    *,
    runs: int = 10,
    thresh: int | None = None,
    algorithm: str = "1",
    seed: int | None = None,
    progress: Progress = ignore,
    keep: Number = 0.5,
) -> Trajectories:
    """Follow up to 10,000 runs along the stream. The arguments are those of `simulate`.

    The runs are independent of that function's trials, even with the same seed.
    """
    algorithm, seed = resolve_algorithm(algorithm), resolve_seed(seed)
    if (runs := whole("runs", runs, least=1)) > _MAX_RUNS:
        raise InputError(f"runs must be at most {_MAX_RUNS:,}; simulate gives more final estimates")
    f = resolve_keep(algorithm, keep)
    prepared, size = read(stream, epsilon, delta, thresh, algorithm, f, progress)
    steps = np.unique(np.arange(_POINTS + 1) * prepared.pattern.m // _POINTS)
    seen = prepared.pattern.firsts.searchsorted(steps)
    estimates = []
    for run in range(runs):
        values, levels = follow(generator(seed, run, 0), prepared, size, algorithm, f, steps)
        estimates.append(outputs(values, levels, f))
        progress("trajectories", run + 1, runs)
    rate = float(f) if algorithm in HALVING else None
    return Trajectories(
        tuple(steps.tolist()), tuple(seen.tolist()), tuple(estimates), size, seed, algorithm, rate
    )
