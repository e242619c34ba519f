"""The algorithms by the names that `--algorithm` takes."""

import re
from collections.abc import Callable, Collection, Iterable
from fractions import Fraction
from typing import Final

from cvm_ref.common.arguments import InputError, Number, proportion
from cvm_ref.paper.algorithms import algorithm1, algorithm2
from cvm_ref.paper.coins import HALF, Coins
from cvm_ref.paper.thresh import ceil_log
from cvm_ref.paper.types import Fail, Item, Watch
from cvm_ref.relatives import Halving
from cvm_ref.relatives.half import half
from cvm_ref.relatives.keep import keep_each, keep_subset
from cvm_ref.relatives.retry import retry
from cvm_ref.run.inputs import resolve_thresh

# Those whose p is a power of 1/2, so that their outputs are integers and their laws discrete.
HALVING: Final[dict[str, Halving]] = {
    "1": algorithm1,
    "2": algorithm2,
    "retry": retry,
    "half": half,
}
# What two of them become when line 6 keeps a share other than 1/2.
KEEPING: Final[
    dict[str, Callable[[Iterable[Item], int, Coins, Watch, Fraction], Fraction | Fail]]
] = {"1": keep_each, "half": keep_subset}
SAMPLERS: Final = (*HALVING, "knuth-d")
BASELINES: Final = ("min-hash", "morris")
ALGORITHMS: Final = (*SAMPLERS, *BASELINES)


def resolve_algorithm(algorithm: str | int, among: Collection[str] = ALGORITHMS) -> str:
    if str(algorithm) not in among:
        raise InputError(f"algorithm must be one of {', '.join(among)}, not {algorithm!r}")
    return str(algorithm)


def covers(algorithm: str, f: Fraction) -> bool:
    """Whether the Isabelle proof of Karayel et al. covers one of `KEEPING` at the rate f."""
    if not HALF <= f < 1:
        return False
    return algorithm == "half" or ceil_log(Fraction(12), 1 / f, natural=True) > 1  # f ≤ e^(−1/12)


def resolve_keep(algorithm: str, keep: Number) -> Fraction:
    """The share that line 6 keeps, as the exact number that was written: 0.75 or 2/3."""
    if isinstance(keep, str) and re.fullmatch(r"[0-9]{1,999}/[1-9][0-9]{0,999}", keep):
        keep = Fraction(keep)
    f = proportion("keep", keep)
    if f == HALF:
        return f
    if algorithm not in KEEPING:
        raise InputError(f"only algorithms 1 and half take a keep other than 1/2, not {algorithm}")
    if not covers(algorithm, f):
        top = "below 1" if algorithm == "half" else "at most e^(-1/12), about 0.92"
        raise InputError(f"keep must be at least 1/2 and {top}, where it is proved, not {keep}")
    return f


def thresh_for(
    algorithm: str,
    stream: Iterable[Item],
    epsilon: Number,
    delta: Number,
    thresh: int | None,
    m: int | None = None,
    keep: Fraction = HALF,
) -> int:
    """The caller's thresh, or else line 1's, rounded up for `half` until keep·thresh is whole."""
    size = resolve_thresh(stream, epsilon, delta, thresh, m)
    short = -size % keep.denominator if algorithm == "half" else 0
    if short and thresh is not None:
        need = "even" if keep == HALF else f"a multiple of {keep.denominator}"
        raise InputError(
            f"half keeps {keep} of a full buffer, so thresh must be {need}, not {size}"
        )
    return size + short


def buffer_size(
    algorithm: str,
    stream: Iterable[Item],
    epsilon: Number,
    delta: Number,
    thresh: int | None,
    m: int | None = None,
    keep: Fraction = HALF,
) -> int | None:
    """The thresh that an algorithm runs with, or None for a baseline."""
    if algorithm not in BASELINES:
        return thresh_for(algorithm, stream, epsilon, delta, thresh, m, keep)
    proportion("epsilon", epsilon), proportion("delta", delta)
    if thresh is not None:
        raise InputError(f"{algorithm} has no buffer, so it takes no thresh")
    return None
