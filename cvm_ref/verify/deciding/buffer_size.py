"""Finds a hidden buffer size from outside: at a fixed m, results are exact until F0 fills it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from math import e, inf, log, log2
from typing import Final

from cvm_ref.laws.sizes import afp_thresh
from cvm_ref.verify.case import Batch, Case
from cvm_ref.verify.deciding.inputs import padded
from cvm_ref.verify.deciding.rounds import Examination
from cvm_ref.verify.reporting.records import BufferSize, ThresholdFit

# ε, δ and m. Each after the first moves one of them; large values keep the buffers small.
SETTINGS: Final = ((0.8, 0.5, 2_000), (0.4, 0.5, 2_000), (0.8, 1e-4, 2_000), (0.8, 0.5, 12_000))
_DEMANDING = 0.05, 0.01  # No buffer that ignores ε can be enough for this one.
# One item too many leaves a result exact at most 64 times in 100 (Algorithm D, rounded up), so
# fewer than 3 wrong results in 64 has probability below 10^-9. Fewer than 3 may be rounding.
_SURE_RUNS, _SURE_WRONG = 64, 3
_FAN = 6

_SCALES: Final = {"(12/ε²)": 2, "(12/ε)": 1, "12": 0}
_LOGS: Final = {"log₂": 2, "ln": e, "log₁₀": 10}


class Search:
    """For one setting, the fewest distinct items that give an inexact result."""

    def __init__(self, epsilon: float, delta: float, m: int) -> None:
        self.accuracy, self.m = (epsilon, delta), m
        self.outputs: dict[int, Counter[float]] = defaultdict(Counter)

    def case(self, F0: int) -> Case:
        return padded(range(F0), self.m, F0, self.accuracy)

    def _wrong(self, F0: int) -> int:
        return self.outputs[F0].total() - self.outputs[F0][F0]

    @property
    def full(self) -> int | None:
        inexact = (
            F0
            for F0, outputs in self.outputs.items()
            if self._wrong(F0) >= (_SURE_WRONG if outputs.total() >= _SURE_RUNS else 1)
        )
        return min(inexact, default=None)

    def wanted(self) -> dict[int, int]:
        """The values of F0 to try next, and how often. None are left when the search is over."""
        if not self.outputs:
            return {self.m: 4}
        if (high := self.full) is None:
            return {}
        low = max((F0 for F0 in self.outputs if high > F0), default=0)
        if high - low > 1:
            return {low + max((high - low) * i // _FAN, 1): 1 for i in range(1, _FAN)}
        runs = {high: 8 * (self._wrong(high) < _SURE_WRONG)}
        if low > 0:
            runs[low] = _SURE_RUNS * (self.outputs[low].total() < _SURE_RUNS)
        return {F0: n for F0, n in runs.items() if n}


def find_buffers(examination: Examination) -> list[Search]:
    searches = [Search(*setting) for setting in SETTINGS]
    _finish(searches, examination)
    largest = max(search.full or 0 for search in searches)
    searches.append(Search(*_DEMANDING, 2 * largest + 1001))
    _finish(searches, examination)
    return searches


def _finish(searches: Sequence[Search], examination: Examination) -> None:
    # The searches share each batch, since a command may be slow to start.
    while wanted := [(s, F0, runs) for s in searches for F0, runs in s.wanted().items()]:
        examination.refuse_if_too_slow()
        examination.progress("finding the buffer size", sum(not s.wanted() for s in searches), 5)
        batch: Batch = [(search.case(F0), runs) for search, F0, runs in wanted]
        for (search, F0, _), outputs in zip(wanted, examination.run(batch), strict=True):
            search.outputs[F0] += outputs


def fit(searches: Sequence[Search], name: str | None, offset: int) -> ThresholdFit:
    """The sizes of a target that is algorithm `name`, held against Karayel et al. (ITP 2025)."""
    sizes = tuple(
        BufferSize(
            *search.accuracy,
            search.m,
            None if search.full is None else search.full + offset,
            afp_thresh(*search.accuracy, search.m, half=name == "half"),
        )
        for search in searches
    )
    filled = [size for size in sizes if size.found is not None]
    covered = name != "knuth-d" and bool(filled) and not any(map(is_short, sizes))
    return ThresholdFit(covered, _fitting_rule(sizes) if filled else None, sizes)


def is_short(size: BufferSize) -> bool:
    return size.found is not None and size.found < size.needed


def _size(power: int, base: float, c: float, growth: int, size: BufferSize) -> float:
    return float(12 / size.epsilon**power * log(c * size.m**growth / size.delta, base))


def _rules(sizes: Sequence[BufferSize]) -> Iterator[tuple[str, Callable[[BufferSize], float]]]:
    """Formulas that programs are known to use, rightly or not, and two fitted to the first size."""
    for (scale, power), (name, base), c in product(_SCALES.items(), _LOGS.items(), (8, 6, 3, 4, 2)):
        yield f"{scale}·{name}({c}m/δ)", partial(_size, power, base, c, 1)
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


def ignored(threshold: ThresholdFit) -> list[str]:
    """Those of ε, δ and m that the size was seen not to depend on."""
    base, *moved = (size.found for size in threshold.sizes[: len(SETTINGS)])
    return [name for name, size in zip("εδm", moved, strict=True) if size == base is not None]
