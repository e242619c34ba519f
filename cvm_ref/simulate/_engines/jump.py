"""Halving algorithms on long streams: visit only the positions that line 4 admits.

Each row of an array is a trial. Its X is thresh slots that hold expiries (see `Pattern`); a slot
whose expiry has passed is empty. Each admission adds a slot. So after admission s, counted from 0,
there are thresh + s + 1 slots, and X is full for the first time if only s + 1 have expired.
"""

from fractions import Fraction
from math import sqrt

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from cvm_ref.paper.coins import HALF
from cvm_ref.simulate._engines.draws import admitted, thin
from cvm_ref.simulate._engines.walk import FAILED, walk_halving
from cvm_ref.simulate.stream import Floats, Ints, Pattern

# These set the speed and what a seed gives. The law does not depend on them.
_SLOTS = 1 << 15  # In a block of trials, so that its arrays stay in cache.
_WINDOW = 1 << 17  # Positions drawn at once.
_DRAWS = 1 << 22  # In a block of trials, so that it takes well under a second.


class Jump:
    """Blocks of trials on a stream with at least thresh distinct items."""

    def __init__(self, pattern: Pattern, thresh: int, algorithm: str, f: Fraction) -> None:
        self._pattern, self._thresh, self._algorithm, self._f = pattern, thresh, algorithm, f
        # Nothing is random until X first fills.
        self._start = int(pattern.firsts[thresh - 1]) + 1
        early = pattern.expiry[: self._start]
        self._held = early[early >= self._start]
        draws = _draws(pattern, thresh, algorithm, f)
        self.trials = max(1, min(_SLOTS // thresh, _DRAWS // draws, 4096))

    def __call__(self, rng: Generator) -> tuple[Ints, Ints]:
        """Each trial's last |X| and level."""
        sizes, levels = np.zeros((2, self.trials), np.int64)
        rows: Ints = np.arange(self.trials)
        held: Ints = np.tile(self._held, (self.trials, 1))
        start: Ints = np.full(self.trials, self._start)
        level: Ints = np.zeros(self.trials, np.int64)
        while rows.size:
            stuck = thin(rng, self._algorithm, self._f, held, level)
            levels[rows] = level
            if stuck.any():
                sizes[rows[stuck]] = FAILED
                for i in np.flatnonzero(stuck) if self._algorithm == "2" else ():
                    state = int(start[i]), int(level[i]), held[i]
                    sizes[rows[i]], levels[rows[i]] = self._overflow(rng, state)
                rows, held, start, level = (a[~stuck] for a in (rows, held, start, level))
            sizes[rows] = size = self._fill(rng, held, start, float(self._f) ** level)
            full = size == self._thresh
            rows, held, start, level = (a[full] for a in (rows, held, start, level))
        return sizes, levels

    def _overflow(self, rng: Generator, state: tuple[int, int, Ints]) -> tuple[int, int]:
        """The rest of a run of Algorithm 2 whose line 6 dropped nothing."""
        end = np.array([self._pattern.m])
        sizes, levels = walk_halving(rng, self._pattern, self._thresh, "2", self._f, end, state)
        return sizes[0], levels[0]

    def _fill(self, rng: Generator, held: Ints, start: Ints, p: Floats) -> Ints:
        """Move each row, in place, to where X is next full. Return |X| there, or at the end."""
        m, thresh = self._pattern.m, self._thresh
        size = np.zeros(len(held), np.int64)
        rows: Ints = np.arange(len(held))
        while rows.size:
            width = self._width(start[rows], p[rows])
            positions = admitted(rng, start[rows], p[rows], width, m)
            slots = np.concatenate([held[rows], self._pattern.expiry.take(positions)], axis=1)
            # On a long wait, most rows can be ruled out at a third of the cost of a sort.
            if thresh >= 256 and width > 2 * thresh:
                last = np.full(len(rows), width - 1)
                near = may_fill(slots, positions, m, thresh // 32)
                last[near] = first_full(slots[near], positions[near])
            else:
                last = first_full(slots, positions)
            start[rows] = np.minimum(positions[np.arange(len(rows)), last] + 1, m)
            held[rows], size[rows] = _members(slots, thresh + last, start[rows], m, thresh)
            rows = rows[(size[rows] < thresh) & (start[rows] < m)]
        return size

    def _width(self, start: Ints, p: Floats) -> int:
        """A guess at how many admissions most of these rows need to fill X or reach the end."""
        pattern, thresh = self._pattern, self._thresh
        seen = (thresh + sqrt(thresh)) / p.max()
        horizon = pattern.firsts[int(seen)] if seen < pattern.distinct else pattern.m
        expected = float(np.mean(np.maximum(horizon - start, 0) * p))
        wanted = max(expected + 2 * sqrt(expected), thresh / 4) + 4
        return int(min(wanted, max(_WINDOW // len(start), thresh)))


def first_full(slots: Ints, positions: Ints) -> Ints:
    """In each row, the first admission that fills X, or else the last one."""
    width = positions.shape[1]
    # A later admission's slot expires later still, so it can be sorted with the rest.
    full = np.sort(slots, axis=1)[:, 1 : width + 1] > positions
    full[:, -1] = True
    return np.asarray(full.argmax(axis=1))


def may_fill(slots: Ints, positions: Ints, m: int, stride: int) -> NDArray[np.bool_]:
    """False for rows in which X certainly never fills. It looks at every stride-th admission."""
    rows, probes = len(slots), positions[:, ::stride]
    span = int((positions[:, -1] - positions[:, 0]).max())
    shift = max((span // probes.shape[1]).bit_length() - 1, 0)
    bins = (span >> shift) + 2
    # Time goes in bins of 2^shift, of which bin 0 is all that precedes the first admission.
    origin = (positions[:, :1] - (1 << shift)).astype(np.int32)
    binned = slots - origin
    binned >>= shift
    np.clip(binned, np.int32(0), np.int32(bins - 1), out=binned)
    counts = np.bincount(
        (binned + bins * np.arange(rows)[:, np.newaxis]).ravel(), None, rows * bins
    )
    expired = counts.reshape(rows, bins).cumsum(axis=1)
    at_least = np.take_along_axis(expired, ((probes - origin) >> shift) - 1, axis=1)
    enough = stride * np.arange(1, probes.shape[1] + 1)
    return np.asarray(((at_least <= enough) & (probes < m)).any(axis=1))


def _members(slots: Ints, last: Ints, start: Ints, m: int, thresh: int) -> tuple[Ints, Ints]:
    """Each row's X and |X| before position `start`, from its slots up to `last`."""
    rows, width = slots.shape
    member = slots >= start.astype(np.int32)[:, np.newaxis]
    member &= slots <= m
    if last.min() < width - 1:
        member &= np.arange(width, dtype=np.int32) <= last.astype(np.int32)[:, np.newaxis]
    places = np.flatnonzero(member)
    size = np.diff(places.searchsorted(width * np.arange(rows + 1)))
    if len(places) == rows * thresh:
        return slots.take(places).reshape(rows, thresh), size
    held = np.zeros((rows, thresh), np.int32)
    held[np.arange(thresh) < size[:, np.newaxis]] = slots.take(places)
    return held, size


def _draws(pattern: Pattern, thresh: int, algorithm: str, f: Fraction) -> int:
    """Roughly how many positions a trial admits."""
    total, start, level = 1, 0, 0
    while start < pattern.m:
        p = float(f) ** level
        seen = int(thresh / p)
        stop = int(pattern.firsts[seen]) if seen < pattern.distinct else pattern.m
        total += int((stop - start) * p)
        if f != HALF:
            total += thresh  # Near 1 a level admits little, and the cost is in thinning.
        start, level = stop, level + 1
        if algorithm == "2":
            # With chance 2^-thresh X overflows and p stays put, in the slower `walk`.
            total += 10 * (pattern.m - start) >> (level + thresh)
    return total
