"""The exact law of an algorithm's output on a stream."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from cvm_ref.common.arguments import InputError, Number
from cvm_ref.common.progress import Progress, ignore
from cvm_ref.laws._finite import finite_law
from cvm_ref.laws._retry import retry_law
from cvm_ref.laws.cost import LIMIT, cost
from cvm_ref.laws.law import Law
from cvm_ref.paper.types import Item
from cvm_ref.run.catalogue import HALVING, resolve_algorithm, thresh_for
from cvm_ref.run.items import items_of


def exact_law(
    stream: Iterable[Item],
    epsilon: Number = 0.1,
    delta: Number = 0.05,
    *,
    thresh: int | None = None,
    algorithm: str = "1",
    progress: Progress = ignore,
) -> Law:
    """The distribution of the output on `stream`, in exact fractions.

    `algorithm` is "1", "2", "retry" or "half". `epsilon` and `delta` matter only when they set
    thresh. `retry` has infinitely many outputs: those listed are exact, and the rest, which are all
    above 2·F0, have the probability `Law.omitted`, under 2^-64.

    :raises InputError: before any work is done, if the law is too large to compute.
    """
    algorithm = resolve_algorithm(algorithm, HALVING)
    items = list(items_of(stream))
    thresh = thresh_for(algorithm, items, epsilon, delta, thresh)
    if (F0 := len(set(items))) < thresh:
        return Law(Fraction(0), {F0: Fraction(1)})
    shorter = _from_first_fill(items, thresh)
    if cost(shorter, thresh, algorithm) > LIMIT:
        raise InputError(
            f"the exact law of {len(items):,} items ({F0:,} distinct) at thresh {thresh:,} is too "
            f"large: the limit is about {LIMIT / 1e9:.0f} s of work, or less where memory or "
            "output runs out; use `simulate`, or `law --distinct N` for a stream without repeats"
        )
    if algorithm == "retry":
        return retry_law(shorter, thresh, progress)
    return finite_law(shorter, thresh, algorithm, progress)


def _from_first_fill(stream: Sequence[Item], thresh: int) -> list[Item]:
    """The stream without the repeats that come before the buffer first fills, which do nothing."""
    first: dict[Item, None] = {}
    rest = iter(stream)
    while len(first) < thresh:
        first[next(rest)] = None
    return [*first, *rest]
