"""The probability that each sound algorithm allows to each event on an input."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from math import factorial, log, log2, sqrt
from typing import Any, Final, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import special

from cvm_ref.laws import exact_law, law_without_repeats
from cvm_ref.paper.types import FAIL
from cvm_ref.simulate import simulate
from cvm_ref.verify.budget import FALSE_ALARM, LOOKS
from cvm_ref.verify.case import BOTTOM, Case, Stream
from cvm_ref.verify.sound.lines import Lines, law_of
from cvm_ref.verify.sound.relatives import PAPER, ROUNDINGS, Candidate

Floats: TypeAlias = NDArray[np.float64]

_SIMULATION_RISK = 0.1 * FALSE_ALARM / LOOKS
# Rounding is no fault: a coin in single precision is off by less than this.
_NOISE: Final = 2.0**-22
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
    reference: Literal["certain", "computed", "simulated"] = "computed"

    def chance(self, output: float) -> float:
        return float(self.expected[: len(self.atoms)][self.atoms == output].sum())


def model_for(candidate: Candidate, case: Case, runs: int, seed: int) -> Model | None:
    """What `candidate` allows, closely enough for `runs` runs. None if it is not defined there."""
    name, offset, rounding, keep = candidate
    buffer, n = case.thresh + offset, case.distinct
    if case.roomy or n < buffer + (name == "knuth-d"):
        return _certain(n)
    if not candidate.defined(case.thresh):
        return None
    noise = _NOISE * len(case.stream)
    if name == "knuth-d" and not case.repeats:
        return _beta(n, buffer, rounding, noise)
    if candidate.whole and case.small:
        return _small(name, case.core, buffer, noise)
    few_paths = case.small or (not case.repeats and n <= buffer + 2)
    if name != "knuth-d" and not candidate.whole and few_paths:
        return _at_another_rate(candidate, case.core, buffer, noise)
    # Elsewhere the family of Algorithm 1 is one law, give or take Pr[Fail]. That is keep^buffer
    # for each thinning, and on average p halves fewer than log m + 3 times.
    thinnings = (len(case.core).bit_length() + 3) / -log2(keep)
    gap = min(thinnings * float(keep) ** buffer, 1) if name in PAPER else 0.0
    if name in PAPER:
        name = "retry" if candidate.whole else "1"
    if candidate.whole and not case.repeats and (name == "retry" or buffer <= 32 or few_paths):
        law, omitted = _without_repeats(name, n, buffer)
        model = discrete(law, noise + gap, noise + gap + omitted)
    else:
        wanted = max(runs * (3 if name == "knuth-d" else 8), 256)
        trials = 4 ** (((wanted - 1).bit_length() + 1) // 2)  # Shared by neighbouring rounds.
        sample = _simulated(name, keep, case.core, buffer, trials, seed)
        # Every tail at once, by the Dvoretzky–Kiefer–Wolfowitz inequality.
        error = sqrt(log(2 / _SIMULATION_RISK) / (2 * trials))
        model, omitted = empirical(sample, candidate, noise + gap + error), 0.0
    model.high[0] = (noise + gap) * (candidate.name in ("1", "no-fail"))  # No other outputs ⊥.
    # A coin that is slightly off makes nothing new possible, unless it refuses an item at p = 1.
    return replace(model, stray=2 * buffer * _NOISE + gap + omitted)


@lru_cache(maxsize=256)
def _certain(F0: int) -> Model:
    """The result is F0, less any items that a coin in single precision refuses at p = 1."""
    lost = np.arange(min(F0, 7) + 1)
    *high, stray = ((F0 * _NOISE) ** k / factorial(k) for k in range(len(lost) + 1))
    expected = (lost == 0).astype(float)
    low = expected * (1 - F0 * _NOISE)
    atoms, cuts = (F0 - lost).astype(float), np.zeros(0)
    return Model(atoms, cuts, expected, low, np.array(high), stray * (F0 > 7), "atoms", "certain")


def discrete(law: Mapping[Any, Any], below: float, above: float) -> Model:
    """A law in which each probability may be `below` less, or `above` more."""
    chances = {BOTTOM: 0.0} | {float(value): float(chance) for value, chance in law.items()}
    atoms, mass = np.array(sorted(chances.items())).T
    tails = np.cumsum(mass[::-1])[::-1][2:]
    expected = np.concatenate([mass, tails])
    return Model(atoms, atoms[1:-1], expected, expected - below, expected + above, above, "atoms")


def except_where_it_fails(law: Mapping[Any, Any], noise: float) -> Model:
    """Every law that gives each number at least the probability that this one does."""
    fail = float(law.get(BOTTOM, 0))
    model = discrete(law, noise, noise + fail)
    model.low[0], model.high[0] = 0, fail + noise
    return model


@lru_cache(maxsize=4096)
def _small(name: str, stream: Stream, buffer: int, noise: float) -> Model:
    law = exact_law(stream, thresh=buffer, algorithm="1" if name == "no-fail" else name)
    outputs: dict[float, object] = {float(v): chance for v, chance in law.outputs.items()}
    outputs[BOTTOM] = law.fail
    if name == "no-fail":
        return except_where_it_fails(outputs, noise)
    return discrete(outputs, noise, noise + float(law.omitted))


@lru_cache(maxsize=256)
def _without_repeats(name: str, n: int, buffer: int) -> tuple[Mapping[Any, float], float]:
    if name == "half" and buffer > 32:
        return law_of(Lines(algorithm=name), tuple(range(n)), buffer), 0.0
    law = law_without_repeats(n, thresh=buffer, algorithm=name)
    return law.outputs, law.omitted


@lru_cache(maxsize=64)
def _simulated(
    name: str, keep: Fraction, stream: Stream, buffer: int, trials: int, seed: int
) -> Floats:
    runs = simulate(stream, thresh=buffer, algorithm=name, keep=keep, trials=trials, seed=seed)
    return np.sort([BOTTOM if output is FAIL else float(output) for output in runs.estimates])


def empirical(sample: Floats, candidate: Candidate, slack: float) -> Model:
    """The law of a sorted sample, before the candidate's rounding."""
    model = _tails(
        lambda x: 1 - np.searchsorted(sample, x, side="right") / len(sample),
        sample[(_QUANTILES * len(sample)).astype(int)].clip(0),
        candidate,
        slack,
    )
    return replace(model, reference="simulated")


def _beta(n: int, s: int, rounding: str | None, slack: float) -> Model:
    """Algorithm D on n > s items without repeats outputs s/U, with U ~ Beta(s + 1, n − s)."""
    return _tails(
        lambda x: special.betainc(s + 1, n - s, s / np.maximum(x, s)),
        np.append(s / special.betaincinv(s + 1, n - s, 1 - _QUANTILES), s - 0.2),
        Candidate("knuth-d", 0, rounding),
        slack,
    )


@lru_cache(maxsize=4096)
def _at_another_rate(candidate: Candidate, stream: Stream, buffer: int, noise: float) -> Model:
    """Its outputs are fractions that a float only comes near, so each is tested by its tails."""
    name = candidate.name
    law = law_of(Lines(float(candidate.keep), "1" if name == "no-fail" else name), stream, buffer)
    fail = law.pop(BOTTOM, 0.0)
    values, mass = np.array(sorted(law.items())).T
    above = np.append(np.cumsum(mass[::-1])[::-1], 0.0)
    likely = values[mass > 1e-4]
    step = 1 if candidate.rounding else 0.1
    model = _tails(
        lambda x: above[np.searchsorted(values, x, side="right")],
        np.concatenate([likely - step, likely, likely + step]).clip(0),
        candidate,
        noise,
    )
    model.expected[0] = fail
    if name == "no-fail":
        return replace(model, high=model.high + fail, stray=noise + fail)
    model.low[0], model.high[0] = fail - noise, fail + noise
    return model


def _tails(
    above: Callable[[Floats], Floats], points: Floats, candidate: Candidate, slack: float
) -> Model:
    """A model with cuts near `points`, from the chance that the unrounded result is above x."""
    real = not candidate.whole and candidate.rounding is None
    if real:
        # Printing a result to a few digits may move it past a cut that is this near.
        edges = cuts = np.unique(np.floor(points * 10) * 10 + 5) / 100
        blur = 0.005 + 1e-5 * cuts
    else:
        cuts = np.unique(np.floor(points))
        edges = cuts + ROUNDINGS[candidate.rounding or "nearest"]
        blur = 1e-6 * (cuts + 1) * (not candidate.whole)
    # ⊥ comes first.
    expected, low, high = (np.append(0.0, above(edges + side * blur)) for side in (0, 1, -1))
    possible: Literal["reals", "integers"] = "reals" if real else "integers"
    return Model(np.array([BOTTOM]), cuts, expected, low - slack, high + slack, slack, possible)
