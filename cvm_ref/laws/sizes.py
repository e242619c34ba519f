"""The buffer size that each analysis asks for."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from math import isqrt, log
from typing import TYPE_CHECKING, NamedTuple

from cvm_ref.common.arguments import Number, proportion, whole
from cvm_ref.common.limits import MAX_DISTINCT
from cvm_ref.common.progress import Progress, ignore
from cvm_ref.paper.thresh import ceil_log, threshold

if TYPE_CHECKING:
    from cvm_ref.laws.certificate import Analysis

# Within these, the search takes seconds and the tails are tested against exact sums.
LEAST_EPSILON, _LEAST_DELTA, _LONGEST = Fraction(1, 1000), Fraction(1, 10**100), 10**30
_ANALYSES: "tuple[Analysis, ...]" = ("tails", "level", "admissions")
_RESOLUTION = 1000  # The search stops within one part in this.


class TooSmall(NamedTuple):
    """A thresh at which Algorithm 1 errs more often than δ, on `distinct` items without repeats."""

    thresh: int
    distinct: int


@dataclass(frozen=True)
class Thresholds:
    """Buffer sizes at which Algorithm 1 has Pr[Error] ≤ δ on every stream of m items or fewer.

    :param paper: Line 1's ⌈(12/ε²)·log₂(8m/δ)⌉.
    :param afp: The Isabelle proof's ⌈(12/ε²)·ln(6m/δ)⌉.
    :param tight: The smallest that was certified. The certificate is for this very value.
    :param steps: The thresh as each step of the proof is sharpened in turn: ``paper``, ``afp``,
        ``chernoff``, then, unless there is a `fallback`, ``tails``, ``level`` and ``admissions``.
    :param too_small: A thresh that no analysis could certify, if one was found.
    :param fallback: Why exact tails were not used, or None if they were.
    :param chernoff: ⌈max{(12/ε²)·ln(400/(99δ)), 6·ln(300m/δ)}⌉. Like `paper` and `afp`, it is
        proved in Coq, with every larger thresh.
    """

    paper: int
    afp: int
    tight: int
    steps: dict[str, int]
    too_small: TooSmall | None
    fallback: str | None
    chernoff: int | None = None


def thresholds(
    epsilon: Number, delta: Number, m: int, *, progress: Progress = ignore
) -> Thresholds:
    """The paper's thresh for streams of m ≥ 1 items, and the smaller ones that suffice."""
    epsilon, delta = proportion("epsilon", epsilon), proportion("delta", delta)
    m = whole("the length m", m, least=1)
    paper = threshold(epsilon, delta, m)
    afp = afp_thresh(epsilon, delta, m)
    chernoff = chernoff_thresh(epsilon, delta, m)
    steps = {"paper": paper, "afp": afp, "chernoff": min(afp, chernoff)}
    tight = min(steps["chernoff"], m + 1)
    if fallback := out_of_reach(epsilon, delta, m):
        return Thresholds(paper, afp, tight, steps, None, fallback, chernoff)
    for done, analysis in enumerate(_ANALYSES):
        progress("certifying", done, len(_ANALYSES) + 1)
        steps[analysis] = tight = _certified(epsilon, delta, m, analysis, tight)
    progress("certifying", len(_ANALYSES), len(_ANALYSES) + 1)
    too_small = _too_small(epsilon, delta, m, tight)
    return Thresholds(paper, afp, tight, steps, too_small, None, chernoff)


def afp_thresh(epsilon: Number, delta: Number, m: int, *, half: bool = False) -> int:
    """What the Isabelle proof asks for: ⌈(12/ε²)·ln(6m/δ)⌉, with 3 for 6 if it is about `half`."""
    epsilon, delta = proportion("epsilon", epsilon), proportion("delta", delta)
    return ceil_log(12 / epsilon**2, (3 if half else 6) * m / delta, natural=True)


def chernoff_thresh(epsilon: Number, delta: Number, m: int) -> int:
    """The least T with (12/ε²)·ln(400/(99δ)) ≤ T and 6·ln(300m/δ) ≤ T, decided exactly.

    That is the hypothesis of the Coq theorem, which covers every larger thresh too. It spends 99%
    of δ on 4e^(−ε²T/12), and 1% on m·2^-T + 2m·e^(−T/6) ≤ 3m·e^(−T/6).
    """
    epsilon, delta = proportion("epsilon", epsilon), proportion("delta", delta)
    return max(
        ceil_log(12 / epsilon**2, 400 / (99 * delta), natural=True),
        ceil_log(Fraction(6), 300 * whole("m", m, least=1) / delta, natural=True),
    )


def out_of_reach(epsilon: Fraction, delta: Fraction, m: int) -> str | None:
    """Why the certificate is not used here, or None if it is."""
    if epsilon < LEAST_EPSILON:
        return "exact tails need epsilon ≥ 0.001"
    if delta < _LEAST_DELTA:
        return "exact tails need delta ≥ 10^-100"
    return "exact tails need m ≤ 10^30" if m > _LONGEST else None


def _certified(epsilon: Fraction, delta: Fraction, m: int, analysis: "Analysis", safe: int) -> int:
    """A small thresh that the analysis certifies, or else `safe`."""
    from cvm_ref.laws.certificate import Bound, search  # NumPy and SciPy are slow to import.

    def guess(passes: Callable[[int], bool], failed: int) -> int:
        _, thresh = _bisect(passes, failed, safe)
        return min(thresh + thresh // _RESOLUTION, safe)  # A little room saves many intervals.

    return search(partial(Bound, epsilon, delta, m, analysis=analysis), guess, 0, safe)


def _too_small(epsilon: Fraction, delta: Fraction, m: int, safe: int) -> TooSmall | None:
    """Algorithm 1 errs whenever `retry` does on the same coins, so the closed form is a floor."""
    from cvm_ref.laws._closed_form import levels_and_error
    from cvm_ref.laws.certificate import MARGIN

    longest = min(m, MAX_DISTINCT)
    found: dict[int, TooSmall] = {}

    def passes(thresh: int) -> bool:
        # The error peaks just after a level is reached, when the buffer is about half full.
        sizes = [thresh + sigmas * isqrt(thresh) for sigmas in (2, 3, 1)]
        lengths = [s << ((longest // s).bit_length() - 1) for s in sizes if s <= longest]
        for n in *lengths, longest:
            if levels_and_error(n, thresh, epsilon).log_error > log(delta) + MARGIN:
                found[thresh] = TooSmall(thresh, n)
                return False
        return True

    return found.get(_bisect(passes, 0, safe)[0])


def _bisect(passes: Callable[[int], bool], low: int, high: int) -> tuple[int, int]:
    """Close neighbours: one that does not pass, or `low`, and one that does, or `high`."""
    while high - low > 1 + low // _RESOLUTION:
        middle = (low + high) // 2
        low, high = (low, middle) if passes(middle) else (middle, high)
    return low, high
