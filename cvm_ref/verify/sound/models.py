"""The probability that each sound algorithm allows to each event on an input."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from math import log, sqrt
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import special

from cvm_ref.laws import exact_law, law_without_repeats
from cvm_ref.paper.types import FAIL
from cvm_ref.simulate import simulate
from cvm_ref.verify.budget import FALSE_ALARM, LOOKS
from cvm_ref.verify.case import BOTTOM, Case, Stream
from cvm_ref.verify.sound.relatives import ROUNDINGS, Candidate

Floats: TypeAlias = NDArray[np.float64]

_SIMULATION_RISK = 0.1 * FALSE_ALARM / LOOKS
# Rounding is no fault: coins in single precision move a law by less than this for each item.
_NOISE = 2.0**-22
_SMALL = 12
_QUANTILES = np.concatenate([[0, 0.001, 0.004], np.linspace(0.02, 0.98, 25), [0.996, 0.999]])


@dataclass(frozen=True)
class Model:
    """Events of two kinds, "output = v" for each atom and then "output > c" for each cut."""

    atoms: Floats
    cuts: Floats
    expected: Floats
    low: Floats
    high: Floats
    stray: float  # The most probability that impossible outputs may have, all together.
    possible: Literal["atoms", "integers", "reals"]
    reference: Literal["certain", "computed", "simulated"]


def is_small(case: Case) -> bool:
    return len(case.core) <= _SMALL


def model_for(candidate: Candidate, case: Case, runs: int, seed: int) -> Model | None:
    """What `candidate` allows, closely enough for `runs` runs. None if it is not defined there."""
    name, buffer = candidate.name, case.thresh + candidate.offset
    noise = _NOISE * max(len(case.stream), 1)
    if case.distinct < buffer + (name == "knuth-d"):
        return discrete({case.distinct: 1.0}, noise, noise, "certain")
    if name == "half" and buffer % 2:
        return None
    repeats = case.distinct < len(case.core)
    if name == "knuth-d" and not repeats:
        return _beta(case.distinct, buffer, candidate.rounding, noise)
    if name != "knuth-d" and is_small(case):
        return _small(name, case.core, buffer, noise)
    # Elsewhere the family of Algorithm 1 is one law, give or take Pr[Fail]. That is 2^-buffer
    # for each thinning, and the mean number of thinnings is below log m + 3.
    paper = name not in ("half", "knuth-d")
    gap = (len(case.core).bit_length() + 3) * 2.0**-buffer if paper else 0.0
    if not repeats and (paper or buffer <= 32 or case.distinct <= buffer + 2):
        law, omitted = _without_repeats("retry" if paper else name, case.distinct, buffer)
        return discrete(law, noise + gap, noise + gap + omitted)
    wanted = max(runs * (3 if name == "knuth-d" else 12), 1024)
    trials = 4 ** (((wanted - 1).bit_length() + 1) // 2)  # Shared by neighbouring rounds.
    sample = _simulated("retry" if paper else name, case.core, buffer, trials, seed)
    return _empirical(sample, name, candidate.rounding, noise + gap)


def discrete(
    law: Mapping[Any, Any],
    below: float,
    above: float,
    reference: Literal["certain", "computed"] = "computed",
) -> Model:
    """A law in which each probability may be `below` less, or `above` more."""
    chances = {BOTTOM: 0.0} | {float(value): float(chance) for value, chance in law.items()}
    atoms, mass = np.array(sorted(chances.items())).T
    tails = np.cumsum(mass[::-1])[::-1][2:]
    expected = np.concatenate([mass, tails])
    low, high = expected - below, expected + above
    return Model(atoms, atoms[1:-1], expected, low, high, above, "atoms", reference)


@lru_cache(maxsize=4096)
def _small(name: str, stream: Stream, buffer: int, noise: float) -> Model:
    law = exact_law(stream, thresh=buffer, algorithm="1" if name == "no-fail" else name)
    outputs: dict[float, object] = {float(v): chance for v, chance in law.outputs.items()}
    outputs[BOTTOM] = law.fail
    if name == "no-fail":
        return except_where_it_fails(outputs, noise)
    return discrete(outputs, noise, noise + float(law.omitted))


def except_where_it_fails(law: Mapping[Any, Any], noise: float) -> Model:
    """Every law that gives each number at least the probability that this one does."""
    fail = float(law.get(BOTTOM, 0))
    model = discrete(law, noise, noise + fail)
    model.low[0], model.high[0] = 0, fail + noise
    return model


@lru_cache(maxsize=256)
def _without_repeats(name: str, n: int, buffer: int) -> tuple[dict[int, float], float]:
    law = law_without_repeats(n, thresh=buffer, algorithm=name)
    return law.outputs, law.omitted


@lru_cache(maxsize=64)
def _simulated(name: str, stream: Stream, buffer: int, trials: int, seed: int) -> Floats:
    outputs = simulate(stream, thresh=buffer, algorithm=name, trials=trials, seed=seed).estimates
    return np.sort([BOTTOM if output is FAIL else float(output) for output in outputs])


def _empirical(sample: Floats, name: str, rounding: str | None, slack: float) -> Model:
    """Every tail at once, by the Dvoretzky–Kiefer–Wolfowitz inequality."""
    real = name == "knuth-d" and rounding is None
    if rounding is not None:
        sample = np.ceil(sample) if rounding == "up" else np.floor(sample + 1 - ROUNDINGS[rounding])
    cuts, blur = _cuts(sample[(_QUANTILES * len(sample)).astype(int)], real)
    expected, low, high = (
        1 - np.searchsorted(sample, cuts + shift, side="right") / len(sample)
        for shift in (0, blur, -blur)
    )
    error = sqrt(log(2 / _SIMULATION_RISK) / (2 * len(sample)))
    return _tails(cuts, (expected, low - error, high + error), slack, real, "simulated")


def _beta(n: int, s: int, rounding: str | None, slack: float) -> Model:
    """Algorithm D on n > s items without repeats outputs s/U, with U ~ Beta(s + 1, n − s)."""
    quantiles = s / special.betaincinv(s + 1, n - s, 1 - _QUANTILES)
    cuts, blur = _cuts(np.append(quantiles, s - 0.2), rounding is None)
    edges = cuts + (ROUNDINGS[rounding] if rounding else 0)
    expected, low, high = (
        special.betainc(s + 1, n - s, s / np.maximum(edges + shift, s))
        for shift in (0, blur, -blur)
    )
    return _tails(cuts, (expected, low, high), slack, rounding is None, "computed")


def _cuts(quantiles: Floats, real: bool) -> tuple[Floats, Floats | float]:
    """Cuts near these, and how far printing a real result to a few digits may move it past one."""
    if not real:
        return np.unique(np.floor(quantiles)), 0.0
    cuts = np.unique(np.floor(quantiles * 10) * 10 + 5) / 100
    return cuts, 0.005 + 1e-5 * cuts


def _tails(
    cuts: Floats,
    chances: tuple[Floats, Floats, Floats],
    slack: float,
    real: bool,
    reference: Literal["computed", "simulated"],
) -> Model:
    expected, low, high = (np.append(0.0, column) for column in chances)  # ⊥ comes first.
    possible: Literal["reals", "integers"] = "reals" if real else "integers"
    bottom = np.array([BOTTOM])
    return Model(bottom, cuts, expected, low - slack, high + slack, slack, possible, reference)
