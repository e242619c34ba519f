"""The algorithms by the names that `--algorithm` takes."""

from collections.abc import Collection, Iterable
from typing import Final

from cvm_ref.common.arguments import InputError, Number, proportion
from cvm_ref.paper.algorithms import algorithm1, algorithm2
from cvm_ref.paper.types import Item
from cvm_ref.relatives import Halving
from cvm_ref.relatives.half import half
from cvm_ref.relatives.retry import retry
from cvm_ref.run.inputs import resolve_thresh

# Those whose p is a power of 1/2, so that their outputs are integers and their laws discrete.
HALVING: Final[dict[str, Halving]] = {
    "1": algorithm1,
    "2": algorithm2,
    "retry": retry,
    "half": half,
}
SAMPLERS: Final = (*HALVING, "knuth-d")
BASELINES: Final = ("min-hash", "morris")
ALGORITHMS: Final = (*SAMPLERS, *BASELINES)


def resolve_algorithm(algorithm: str | int, among: Collection[str] = ALGORITHMS) -> str:
    if str(algorithm) not in among:
        raise InputError(f"algorithm must be one of {', '.join(among)}, not {algorithm!r}")
    return str(algorithm)


def thresh_for(
    algorithm: str,
    stream: Iterable[Item],
    epsilon: Number,
    delta: Number,
    thresh: int | None,
    m: int | None = None,
) -> int:
    """The caller's thresh, or else line 1's, which for `half` is rounded up to an even number."""
    size = resolve_thresh(stream, epsilon, delta, thresh, m)
    if algorithm != "half" or size % 2 == 0:
        return size
    if thresh is not None:
        raise InputError(f"half keeps half of a full buffer, so thresh must be even, not {size}")
    return size + 1


def buffer_size(
    algorithm: str,
    stream: Iterable[Item],
    epsilon: Number,
    delta: Number,
    thresh: int | None,
    m: int | None = None,
) -> int | None:
    """The thresh that an algorithm runs with, or None for a baseline."""
    if algorithm not in BASELINES:
        return thresh_for(algorithm, stream, epsilon, delta, thresh, m)
    proportion("epsilon", epsilon), proportion("delta", delta)
    if thresh is not None:
        raise InputError(f"{algorithm} has no buffer, so it takes no thresh")
    return None
