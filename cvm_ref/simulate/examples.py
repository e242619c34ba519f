"""Seeded streams of the shapes that experiments and benchmarks use."""

from typing import Final

import numpy as np
from numpy.typing import NDArray

KINDS: Final = ("no repeats", "cyclic", "uniform", "Zipf", "long runs")


def example(kind: str, m: int, distinct: int, seed: int = 0) -> NDArray[np.int64]:
    """m integers, of which exactly `distinct` differ (all m of them, for "no repeats")."""
    rng = np.random.default_rng(seed)
    positions = np.arange(m, dtype=np.int64)
    if kind == "no repeats":
        return positions
    if kind == "cyclic":
        return positions % distinct
    if kind == "long runs":
        return positions * distinct // m
    weights = {"uniform": np.ones(distinct), "Zipf": 1 / np.arange(1, distinct + 1)}[kind]
    repeats = rng.choice(distinct, m - distinct, p=weights / weights.sum())
    return rng.permutation(np.concatenate([positions[:distinct], repeats]))
