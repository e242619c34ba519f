"""The converse of `sizes`: the ε that each analysis grants to a given buffer."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import count

from cvm_ref.common.arguments import InputError, Number, proportion, whole
from cvm_ref.common.progress import Progress, ignore
from cvm_ref.laws.sizes import LEAST_EPSILON, afp_thresh, chernoff_thresh, out_of_reach, thresholds
from cvm_ref.paper.thresh import threshold

_RANKS = range(-300 * 900, 0)  # From 10^-300, which a float still holds, to 0.999.


@dataclass(frozen=True)
class Accuracy:
    """The least ε, rounded up to three digits, at which a thresh is known to have Pr[Error] ≤ δ."""

    epsilon: float
    rests_on: str  #: A key of `epsilons`, or "exact" if the buffer never fills and ε is 0.
    epsilons: dict[str, float | None]  #: By analysis; None where it gives no ε below 1.
    fallback: str | None  #: Why exact tails went no further, or None.


def accuracy(thresh: int, delta: Number, m: int, *, progress: Progress = ignore) -> Accuracy:
    """What a thresh guarantees on streams of up to m items. It raises if that is nothing."""
    thresh, delta = whole("thresh", thresh, least=1), proportion("delta", delta)
    m = whole("the length m", m, least=1)

    def least(size: Callable[[Fraction, Fraction, int], int]) -> int:
        return _first(_RANKS, lambda rank: size(_epsilon(rank), delta, m) <= thresh)

    ranks = {"paper": least(threshold), "afp": least(afp_thresh)}
    ranks["chernoff"] = least(chernoff_thresh)
    tight = min(ranks.values())
    if thresh <= m and not out_of_reach(_epsilon(tight - 1), delta, m):
        tight = _certified(thresh, delta, m, tight, progress)
    ranks["tight"] = tight
    epsilons = {name: float(_epsilon(rank)) if rank else None for name, rank in ranks.items()}
    if thresh > m:
        return Accuracy(0.0, "exact", {**epsilons, "tight": 0.0}, None)
    if tight == 0:
        enough = thresholds(_epsilon(-1), delta, m, progress=progress).tight
        raise InputError(
            f"no epsilon below 1 can be certified for thresh {thresh:,} at this delta and length; "
            f"that takes a thresh of {enough:,}"
        )
    rests_on = next(name for name in ("chernoff", "afp", "tight") if ranks[name] == tight)
    fallback = out_of_reach(_epsilon(tight - 1), delta, m)
    return Accuracy(float(_epsilon(tight)), rests_on, epsilons, fallback)


def _epsilon(rank: int) -> Fraction:
    """The decimals of three digits, in order: 1 has rank 0, 0.999 has −1, and 0.0999 has −901."""
    power, digits = divmod(rank, 900)
    return Fraction(100 + digits, 10 ** (2 - power))


def _first(ranks: range, holds: Callable[[int], bool]) -> int:
    """Where `holds` turns true, or the end of the range."""
    return ranks.start + bisect_left(ranks, True, key=holds)


def _certified(thresh: int, delta: Fraction, m: int, safe: int, progress: Progress) -> int:
    """The rank of a small ε that the certificate grants, or else `safe`."""
    from cvm_ref.laws.certificate import Bound, search  # NumPy and SciPy are slow to import.

    tried = count()

    def bound(rank: int) -> Bound:
        progress("certifying", next(tried), None)
        return Bound(_epsilon(rank), delta, m, thresh)

    def guess(passes: Callable[[int], bool], failed: int) -> int:
        return _first(range(failed + 1, safe), passes)

    floor = _first(_RANKS, lambda rank: _epsilon(rank) >= LEAST_EPSILON)
    return search(bound, guess, floor - 1, safe)
