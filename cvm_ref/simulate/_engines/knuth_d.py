"""Knuth's Algorithm D.

Give each position its u. The buffer is always the items whose latest u is below p, and p is the
largest value that has never left more than s of them.
"""

from itertools import accumulate

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from cvm_ref.simulate._engines.draws import admitted
from cvm_ref.simulate.stream import Ints, Pattern


def walk_d(rng: Generator, pattern: Pattern, s: int, marks: Ints) -> NDArray[np.float64]:
    """One run's estimate after each of the ascending numbers of items in `marks`."""
    estimates = np.zeros(len(marks))
    start, p, width = 0, 1.0, max(4 * s, 256)
    expiries, u = pattern.expiry[:0], np.zeros(0)
    for index, mark in enumerate(marks.tolist()):
        while start < mark:
            drawn = admitted(rng, np.array([start]), p, min(width, mark - start), mark)[0]
            start = min(int(drawn[-1]) + 1, mark)
            drawn = drawn[drawn < mark]
            positions = np.concatenate([np.full(len(u), -1), drawn])
            expiries = np.concatenate([expiries, pattern.expiry[drawn]])
            u = np.concatenate([u, p * (1 - rng.random(len(drawn)))])
            width = max(width, min(2 * width, 1 << 14))
            while len(u) > s:
                # Lower p to what the most crowded moment allows, until none is too crowded.
                load = np.arange(1, len(u) + 1) - np.sort(expiries).searchsorted(positions, "right")
                peak = int(load.argmax())
                if load[peak] <= s:
                    break
                present = u[: peak + 1][expiries[: peak + 1] > positions[peak]]
                p = float(np.partition(present, s)[s])
                below = np.flatnonzero(u < p)
                positions, expiries, u = positions[below], expiries[below], u[below]
            expiries, u = expiries[expiries >= start], u[expiries >= start]
        estimates[index] = len(u) / p
    return estimates


class WalkD:
    """Trials on a long stream, one at a time."""

    trials = 1

    def __init__(self, pattern: Pattern, s: int) -> None:
        self._pattern, self._s = pattern, s

    def __call__(self, rng: Generator) -> tuple[NDArray[np.float64], None]:
        return walk_d(rng, self._pattern, self._s, np.array([self._pattern.m])), None


class LockstepD:
    """Blocks of trials on a short stream. A trial's buffer is a row of u, with 0 for absent."""

    trials = 1024

    def __init__(self, pattern: Pattern, s: int) -> None:
        self._labels, self._distinct, self._s = pattern.labels(), pattern.distinct, s

    def __call__(self, rng: Generator) -> tuple[NDArray[np.float64], None]:
        B = np.zeros((self.trials, self._distinct))
        size, p = np.zeros(self.trials, np.int64), np.ones(self.trials)
        for label, newest in zip(self._labels, accumulate(self._labels, max), strict=True):
            u = 1 - rng.random(self.trials)
            size -= B[:, label] > 0
            size += u <= p
            B[:, label] = u * (u <= p)
            if (over := np.flatnonzero(size > self._s)).size:
                largest = B[over, : newest + 1].argmax(axis=1)
                p[over], B[over, largest], size[over] = B[over, largest], 0, self._s
        return size / p, None
