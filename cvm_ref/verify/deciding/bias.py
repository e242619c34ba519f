"""Whether a target's mean is not F0. That tells wrong code from a relative that is not known.

Doubt goes to the target: ⊥ counts as whichever number suits it, and rounding is allowed for.
"""

from math import log, sqrt
from typing import NamedTuple

import numpy as np

from cvm_ref.verify.budget import FALSE_ALARM, MOST_PROBES
from cvm_ref.verify.case import BOTTOM, SHORT, Case, show
from cvm_ref.verify.deciding.evidence import Evidence
from cvm_ref.verify.sound.events import Finding, Observation
from cvm_ref.verify.sound.models import Floats

_STAKES = 2.0 ** -np.arange(10)
# Betting against the mean F0 multiplies a stake by this with no more than the chance allowed for
# each input, side and stake, however often the sample is looked at (Ville's inequality).
_WINNINGS = log(2 * MOST_PROBES * len(_STAKES) / (0.05 * FALSE_ALARM))
_FEWEST_RUNS = 64
_HUGE = 1e100  # A larger result counts as this, so that its square is a float.


class Bias(NamedTuple):
    case: Case
    finding: Finding
    words: str


def find_bias(evidence: Evidence, *, rounded: bool = False) -> Bias | None:
    """The smallest input with a wrong mean. `rounded` if the target is known to round."""
    random = [(t.case, evidence.seen[t]) for t in evidence.trials() if not t.case.roomy]
    # A low mean could be made up by rare large results, so it counts only if they were not seen.
    steady = not any(_share_over_cap(case, seen) > 0.02 for case, seen in random if not seen.exact)
    for case, seen in random:
        room = 1e-5 * case.distinct + (rounded or _rounding(_arrays(seen)[0]))
        if _too_high(case, seen, room) or ((steady or seen.exact) and _too_low(case, seen, room)):
            mean, F0 = _mean(seen)[0], case.distinct
            short = mean > F0 and (seen.omitted > 0 or max(seen.weights) > _HUGE)
            stream = show(case.stream) if len(case.stream) <= SHORT else "a stream"
            how = "" if seen.exact else f"over {seen.runs:,} runs "
            how += "without ⊥ " * (BOTTOM in seen.weights)
            digits = next((n for n in range(3, 15) if float(f"{mean:.{n}g}") != F0), 3)
            words = (
                f"is biased: on {stream} with F0 = {F0:,} and {case.given}, its mean {how}is "
                f"{'about ' * short}{float(f'{mean:.{digits + 1}g}'):,.15g}{' or more' * short}"
            )
            return Bias(case, Finding("mean", F0, F0, (F0, F0), mean, seen.runs), words)
    return None


def suspects(evidence: Evidence) -> set[Case]:
    """The inputs whose mean looks wrong, and on which more runs may prove it."""
    return {
        trial.case
        for trial, seen in evidence.seen.items()
        if not trial.exact and seen.runs >= 8 and BOTTOM not in seen.weights
        for mean, spread in [_mean(seen)]
        if abs(mean - trial.case.distinct) > 3 * spread / sqrt(seen.runs)
    }


def _arrays(seen: Observation) -> tuple[Floats, Floats]:
    values, weights = np.array(list(seen.weights.items()), dtype=float).T
    return values.clip(max=_HUGE), weights


def _mean(seen: Observation) -> tuple[float, float]:
    """The mean of the numbers among the outputs, and their standard deviation."""
    values, weights = _arrays(seen)
    weights = weights * (values != BOTTOM)
    mean = float(np.average(values, weights=weights))
    return mean, sqrt(np.average((values - mean) ** 2, weights=weights))


def _too_high(case: Case, seen: Observation, room: float) -> bool:
    values, weights = _arrays(seen)
    most = case.distinct + room
    if seen.exact:
        return bool(values.clip(0) @ weights > most)
    return _wins(0.9 * (values.clip(0) / most - 1), weights)


def _too_low(case: Case, seen: Observation, room: float) -> bool:
    values, weights = _arrays(seen)
    least = case.distinct - room
    if seen.exact:
        # The paths left out are the deepest, where results are largest.
        return BOTTOM not in values and bool(values @ weights < least - 30 * sqrt(seen.omitted))
    if case.thresh < 4 or seen.runs < _FEWEST_RUNS or _share_over_cap(case, seen) > 0.001:
        return False
    cap, lost = _cap(case)
    least -= lost
    capped = np.where(values == BOTTOM, cap, values.clip(max=cap))
    return _wins(0.9 * (least - capped) / (cap - least), weights)


def _cap(case: Case) -> tuple[float, float]:
    """Where results are cut off, and more than that takes from the mean of any sound relative."""
    cap, lost = (3, 2 ** (-case.thresh / 2)) if case.thresh >= 16 else (16, 0.01)
    return cap * case.distinct, lost * case.distinct


def _share_over_cap(case: Case, seen: Observation) -> float:
    values, weights = _arrays(seen)
    return float(weights[values > _cap(case)[0]].sum() / seen.runs) * (seen.runs >= _FEWEST_RUNS)


def _rounding(values: Floats) -> float:
    """How far the results may have been moved to make them integers, or to print them."""
    values = values[values != BOTTOM]
    if not (values % 1).any():
        return float(len(set((values % 2).tolist())) > 1)
    return next((0.5 / 10**n for n in (1, 2, 3) if (values.round(n) == values).all()), 0.0)


def _wins(gains: Floats, counts: Floats) -> bool:
    return bool((np.log1p(np.outer(_STAKES, gains)) @ counts).max() > _WINNINGS)
