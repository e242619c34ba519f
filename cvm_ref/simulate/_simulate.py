"""The function behind `cvm-ref simulate`."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, field

import numpy as np

from cvm_ref.common.arguments import Number, resolve_seed
from cvm_ref.common.progress import Progress, ignore
from cvm_ref.paper.types import Fail, Item
from cvm_ref.run.catalogue import resolve_algorithm, resolve_keep
from cvm_ref.simulate._engines import engine_for, outputs
from cvm_ref.simulate._spread import Job, run_blocks
from cvm_ref.simulate.arguments import check_trials, read
from cvm_ref.simulate.stream import Prepared


@dataclass(frozen=True)
class Simulation:
    """The results of independent runs on one stream."""

    estimates: tuple[int | float | Fail, ...] = field(repr=False)  #: One for each trial.
    #: Each trial's last k of p = keep^k, which is 2^-k by default; or else None.
    levels: tuple[int, ...] | None = field(repr=False)
    distinct: int  #: The true count, F0.
    items: int  #: The stream's length, m.
    thresh: int | None  #: None for the baselines, which have no buffer.
    seed: int
    algorithm: str
    keep: float | None = None  #: The share that line 6 keeps; None where there is no line 6.


def simulate(
    stream: Iterable[Item] | Prepared,
    epsilon: Number = 0.1,
    delta: Number = 0.05,
    *,
    trials: int,
    thresh: int | None = None,
    algorithm: str = "1",
    seed: int | None = None,
    executor: Executor | None = None,
    progress: Progress = ignore,
    keep: Number = 0.5,
) -> Simulation:
    """Run an algorithm many times on one stream, which is read once and held in memory.

    The estimates have the law of `cvm_ref.estimate`, whose other arguments this shares, though
    not its coins. With one build of NumPy on one machine they depend on the seed alone: not on the
    executor, and more trials only add to the end. NumPy promises no more than that.

    :param stream: Hashable items. A NumPy array of integers is read fastest.
    :param trials: How many runs, at most 10^7.
    :param executor: Spreads the trials over its threads, processes or cluster. It is left open.
    :param progress: Called with what is being done, how much is done, and out of how much.
    """
    algorithm, seed, trials = resolve_algorithm(algorithm), resolve_seed(seed), check_trials(trials)
    f = resolve_keep(algorithm, keep)
    prepared, size = read(stream, epsilon, delta, thresh, algorithm, f, progress)
    job = Job(engine_for(prepared, size, algorithm, f), seed)
    blocks = run_blocks(job, trials, executor, progress)
    values = np.concatenate([values for values, _ in blocks])[:trials]
    known = [levels for _, levels in blocks if levels is not None]
    levels = np.concatenate(known)[:trials] if known else None
    return Simulation(
        outputs(values, levels, f),
        None if levels is None else tuple(levels.tolist()),
        prepared.pattern.distinct,
        prepared.pattern.m,
        size,
        seed,
        algorithm,
        None if levels is None else float(f),
    )
