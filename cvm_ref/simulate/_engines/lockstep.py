"""Short streams: thousands of trials read each item together."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from cvm_ref.simulate._engines.draws import random_bytes
from cvm_ref.simulate._engines.walk import FAILED
from cvm_ref.simulate.stream import Ints, Pattern


class Lockstep:
    """Blocks of trials of Algorithm 1, 2 or retry. A trial's X is a column of bits, one an item."""

    trials = 8192

    def __init__(self, pattern: Pattern, thresh: int, algorithm: str) -> None:
        self._labels, self._distinct = pattern.labels(), pattern.distinct
        self._thresh, self._algorithm = thresh, algorithm

    def __call__(self, rng: Generator) -> tuple[Ints, Ints]:
        """Each trial's last |X| and level."""
        X = np.zeros((-(-self._distinct // 8), self.trials), np.uint8)
        size, level = np.zeros(self.trials, np.int16), np.zeros(self.trials, np.int32)
        mask = np.zeros(self.trials, np.uint8)
        running = np.ones(self.trials, np.bool_)
        for label in self._labels:
            byte, bit = X[label // 8], np.uint8(1 << label % 8)
            change = ((byte & bit) != 0).view(np.int8)
            change = _heads(rng, level, mask).view(np.int8) - change
            byte ^= (change != 0).view(np.uint8) * bit
            size += change
            full = ((size == self._thresh) & running).nonzero()[0]
            while full.size:
                kept = X.take(full, axis=1)
                kept &= random_bytes(rng, kept.size).reshape(kept.shape)
                X[:, full] = kept
                size[full] = left = np.bitwise_count(kept).sum(axis=0)
                level[full] += 1
                mask[full] = mask[full] << 1 | 1
                full = full[left == self._thresh]
                if self._algorithm == "1":
                    running[full] = False
                if self._algorithm != "retry":
                    break
        return np.where(running, size, FAILED), level


def _heads(rng: Generator, level: Ints, mask: NDArray[np.uint8]) -> NDArray[np.bool_]:
    """True where `level` random bits are all zero. `mask` has min(level, 8) bits set."""
    heads: NDArray[np.bool_] = (random_bytes(rng, len(mask)) & mask) == 0
    if mask.max() == 255 and (deep := np.flatnonzero(heads & (level > 8))).size:
        rest = level[deep] - 8
        heads[deep] = _heads(rng, rest, ((1 << np.minimum(rest, 8)) - 1).astype(np.uint8))
    return heads
