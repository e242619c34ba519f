"""Holds what a target did on one input against what a model allows."""

from collections.abc import Mapping
from math import log, sqrt
from typing import NamedTuple

import numpy as np
from scipy import special

from cvm_ref.verify.budget import FALSE_ALARM, LOOKS
from cvm_ref.verify.case import Relation
from cvm_ref.verify.sound.models import Floats, Model

_MISS = 0.01  # The chance of missing a difference of the size that `detects` gives.


class Observation(NamedTuple):
    """Counts of sampled outputs or, if `exact`, probabilities that are short by `omitted`."""

    weights: Mapping[float, float]
    runs: int
    exact: bool = False
    omitted: float = 0.0


class Finding(NamedTuple):
    """An event whose probability is not one that the model allows."""

    relation: Relation
    output: float
    expected: float
    allowed: tuple[float, float]
    observed: float
    runs: int | None

    @property
    def excess(self) -> float:
        return max(self.allowed[0] - self.observed, self.observed - self.allowed[1])


def _level(model: Model) -> float:
    """The risk taken on each side of each event, at each look. The strays are one more event."""
    return 0.8 * FALSE_ALARM / (LOOKS * 2 * (len(model.expected) + 1))


def _weigh(model: Model, seen: Observation) -> tuple[Floats, Floats, Floats]:
    """The weight of each event, and the impossible outputs with their weights."""
    values, weights = np.array(sorted(seen.weights.items()), dtype=float).reshape(-1, 2).T
    above = np.append(np.cumsum(weights[::-1])[::-1], 0.0)
    tails = above[np.searchsorted(values, model.cuts, side="right")]
    atoms = [seen.weights.get(atom, 0) for atom in model.atoms.tolist()]
    if model.possible == "atoms":
        stray = ~np.isin(values, model.atoms)
    else:
        stray = (values % 1 != 0) & (model.possible == "integers")
    return np.concatenate([atoms, tails]), values[stray], weights[stray]


def compare(model: Model, seen: Observation) -> Finding | None:
    """The plainest event that the model cannot account for, if there is one.

    Sampled counts get exact binomial tails, which stay valid however rare an output is. The
    commonest stray is picked after looking, but it is significant only if all strays together are.
    """
    weights, strays, stray_weights = _weigh(model, seen)
    relations: list[Relation] = ["="] * len(model.atoms)
    relations += [">"] * len(model.cuts)
    relations += ["=", "impossible"]
    stray = strays[stray_weights.argmax()] if len(strays) else 0
    outputs = np.concatenate([model.atoms, model.cuts, [stray, stray]])
    weights = np.append(weights, [stray_weights.max(initial=0), stray_weights.sum()])
    expected = np.append(model.expected, [0, 0])
    low = np.clip(np.append(model.low, [0, 0]), 0, 1)
    high = np.clip(np.append(model.high, [model.stray] * 2), 0, 1)
    shares = weights if seen.exact else weights / seen.runs
    if seen.exact:
        wrong = (shares > high + 1e-12) | (shares + seen.omitted < low)
    else:
        too_few = special.bdtr(weights, seen.runs, low)
        too_many = special.bdtrc(weights - 1, seen.runs, high)
        wrong = np.minimum(too_few, too_many) < _level(model)
    if not wrong.any():
        return None

    def plainness(i: int) -> tuple[bool, bool, float]:
        excess = max(low[i] - shares[i], shares[i] - high[i])
        return relations[i] == "=", expected[i] == 0, round(excess, 4)

    i = max(np.flatnonzero(wrong).tolist(), key=plainness)
    return Finding(
        relations[i],
        float(outputs[i]),
        float(expected[i]),
        (float(low[i]), float(high[i])),
        float(shares[i]),
        None if seen.exact else seen.runs,
    )


def distance(model: Model, seen: Observation) -> float:
    """The largest gap between an event's expected and observed probability."""
    weights, _, strays = _weigh(model, seen)
    total = 1 if seen.exact else seen.runs
    return float(max(np.abs(weights / total - model.expected).max(), strays.sum() / total))


def misfit(model: Model, seen: Observation) -> float:
    """The furthest that any event's observed probability lies outside what the model allows."""
    weights, _, strays = _weigh(model, seen)
    total = 1 if seen.exact else seen.runs
    outside = np.maximum(model.low - seen.omitted - weights / total, weights / total - model.high)
    return float(max(outside.max(), strays.sum() / total - model.stray))


def detects(model: Model, seen: Observation) -> float:
    """How far an event's probability can be from the expected one and still be missed."""
    room = float(np.maximum(model.high - model.expected, model.expected - model.low).max())
    if seen.exact:
        return min(room + seen.omitted, 1)
    # Hoeffding's inequality, once for where the test rejects and once for the sample's own error.
    spread = (sqrt(-log(_level(model))) + sqrt(-log(_MISS))) / sqrt(2 * seen.runs)
    return min(room + spread, 1)
