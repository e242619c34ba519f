"""Holds the buffer sizes that a target chose against the proofs, and names its formula."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from math import e, inf, log, log2
from typing import Final

from cvm_ref.laws.sizes import chernoff_thresh
from cvm_ref.verify.deciding.buffer_size import Search
from cvm_ref.verify.reporting.records import BufferSize, ThresholdFit, is_short
from cvm_ref.verify.sound.relatives import Candidate

_SCALES: Final = {"(12/ε²)": 2, "(12/ε)": 1, "12": 0}
_LOGS: Final = {"log₂": 2, "ln": e, "log₁₀": 10}


def fit(searches: Sequence[Search], candidate: Candidate) -> ThresholdFit:
    """The sizes of a target, and whether they are proved to be enough if it is `candidate`."""
    sizes = tuple(
        BufferSize(
            *accuracy,
            m,
            None if search.full is None else search.full + candidate.offset,
            candidate.needs(*accuracy, m),
        )
        for search in searches
        for m, accuracy in [search.setting]
        if accuracy
    )
    filled = [search.full for search in searches if search.full is not None]
    proved = candidate.name != "knuth-d" and all(map(candidate.defined, filled))
    covered = proved and bool(filled) and not any(map(is_short, sizes))
    return ThresholdFit(covered, _fitting_rule(sizes) if filled else None, sizes)


def ignored(sizes: Sequence[BufferSize]) -> list[str]:
    """Those of ε, δ and m that were seen to move alone, and to leave the size as it was."""
    base, *others = ((size.epsilon, size.delta, size.m, size.found) for size in sizes)
    moved = ([a != b for a, b in zip(base, other, strict=True)] for other in others)
    alone = [changes.index(True) for changes in moved if sum(changes) == 1]
    return [name for i, name in enumerate("εδm") if i in alone and base[-1] is not None]


def _size(power: int, base: float, c: float, growth: int, size: BufferSize) -> float:
    return float(12 / size.epsilon**power * log(c * size.m**growth / size.delta, base))


def _rules(sizes: Sequence[BufferSize]) -> Iterator[tuple[str, Callable[[BufferSize], float]]]:
    """Formulas that programs are known to use, rightly or not, and two fitted to the first size."""
    for (scale, power), (name, base), c in product(_SCALES.items(), _LOGS.items(), (8, 6, 3, 4, 2)):
        yield f"{scale}·{name}({c}m/δ)", partial(_size, power, base, c, 1)
    yield "the chernoff size", lambda size: chernoff_thresh(size.epsilon, size.delta, size.m)
    first, found = next((size, size.found) for size in sizes if size.found is not None)
    # Many programs take a bound M on the length, in place of the length itself.
    bits = found * first.epsilon**2 / 12 - log2(8 / first.delta)
    for shift in range(-10, 11) if bits < 1000 else ():
        name = f"(12/ε²)·log₂(8M/δ), with M fixed near 2^{bits:.0f}"
        yield name, partial(_size, 2, 2, 8 * 2 ** (bits + shift / 100), 0)
    yield f"the constant {found}", lambda _: found


def _fitting_rule(sizes: Sequence[BufferSize]) -> str | None:
    def fits(size: BufferSize, value: float) -> bool:
        # A ceiling or a floor, and then a buffer one larger or smaller, or made even.
        return value > size.m - 2 if size.found is None else abs(size.found - value) < 2

    capped = any(size.found == size.m for size in sizes)
    for name, rule in _rules(sizes):
        if all(fits(size, min(rule(size), size.m if capped else inf)) for size in sizes):
            return f"{name}, capped at m" if capped else name
    return None
