"""A simulation's estimates in a few numbers."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import inf, nextafter

import numpy as np
from numpy.typing import NDArray

from cvm_ref.paper.types import FAIL, Fail
from cvm_ref.simulate._simulate import Simulation


@dataclass(frozen=True)
class Summary:
    fails: int
    errors: int  #: Runs that output ⊥, or a number not within ε of the true count.
    # The rest are over the runs that output a number, and None if those are too few.
    quartiles: tuple[float, ...] | None  #: Five, from the least to the greatest, as R gives them.
    mean: float | None
    sd: float | None


def summarise(simulation: Simulation, epsilon: Fraction) -> Summary:
    values = as_floats(simulation.estimates)
    numbers = values[~np.isnan(values)]
    truth = true_count(simulation)
    # At other rates an estimate is rounded, and one that was on a bound must stay on it.
    inward = _at_least if simulation.keep in (None, 0.5) else float
    low, high = inward((1 - epsilon) * truth), -inward(-(1 + epsilon) * truth)
    return Summary(
        fails=len(values) - len(numbers),
        errors=len(values) - int(np.count_nonzero((low <= numbers) & (numbers <= high))),
        quartiles=tuple(np.quantile(numbers, np.arange(5) / 4).tolist()) if numbers.size else None,
        mean=float(numbers.mean()) if numbers.size else None,
        sd=float(numbers.std(ddof=1)) if numbers.size > 1 else None,
    )


def true_count(simulation: Simulation) -> int:
    """What the algorithm estimates. Morris counts items, repeats included."""
    return simulation.items if simulation.algorithm == "morris" else simulation.distinct


def setting(simulation: Simulation) -> str:
    """Which algorithm ran, in words."""
    words = simulation.algorithm
    words += "" if simulation.thresh is None else f", thresh {simulation.thresh:,}"
    return words + ("" if simulation.keep in (None, 0.5) else f", keep {simulation.keep:.10g}")


def as_floats(estimates: Iterable[float | Fail]) -> NDArray[np.float64]:
    """NaN stands for ⊥."""
    return np.fromiter((np.nan if e is FAIL else e for e in estimates), np.float64)


def _at_least(bound: Fraction) -> float:
    """The least float that is not below a bound, so that comparing with it is exact."""
    return float(bound) if float(bound) >= bound else nextafter(float(bound), inf)
