"""The law of Algorithm 1 with some of its lines changed, in floating point.

It serves for keep rates other than 1/2, and for the faults that the hints know. Its work grows
with 2 to the number of items that return, so it is for short streams and those without repeats.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import combinations, count
from math import comb
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammaln, xlog1py, xlogy

from cvm_ref.verify.case import BOTTOM, Stream

_NEGLIGIBLE = 1e-13

_Named: TypeAlias = frozenset[int | str]


class Lines(NamedTuple):
    keep: float = 0.5  # Line 7 multiplies p by this.
    algorithm: str = "1"  # Or "2", "retry" or "half".
    # Lines 3–4: the chance that the item is then in X, from p and whether it was.
    admits: Callable[[float, bool], float] = lambda p, held: p
    survives: Callable[[float], float] | None = None  # Line 6: an item's chance, if not `keep`.
    newest: float | None = None  # The same for the item just added, if it has its own.
    stale: bool = False  # Line 9 divides by the p from before the last item.


class _State(NamedTuple):
    p: float
    named: _Named  # The present item, and those that will return.
    others: int  # The rest matter only through their number.

    @property
    def size(self) -> int:
        return len(self.named) + self.others


_Weights: TypeAlias = dict[_State, float]


def law_of(lines: Lines, stream: Stream, thresh: int) -> dict[float, float]:
    """The probability of each output, ⊥ among them."""
    last = {item: i for i, item in enumerate(stream)}
    law: dict[float, float] = defaultdict(float)
    states = {_State(1.0, frozenset(), 0): 1.0}
    for i, item in enumerate(stream):
        before, states = states, defaultdict(float)
        for stale, weights in _offered(lines, before, item, i == len(stream) - 1):
            for new, chance in _lines_5_to_8(lines, weights, item, thresh):
                if new is None:
                    law[BOTTOM] += chance
                elif i == len(stream) - 1:
                    law[new.size / (stale or new.p)] += chance
                elif i == last[item] and item in new.named:
                    states[_State(new.p, new.named - {item}, new.others + 1)] += chance
                else:
                    states[new] += chance
    return dict(law)


def _offered(
    lines: Lines, states: _Weights, item: int | str, ends: bool
) -> Iterable[tuple[float | None, _Weights]]:
    """Lines 3–4. The states are grouped by the p that a stale line 9 will use, if it will."""
    groups: dict[float | None, _Weights] = defaultdict(lambda: defaultdict(float))
    for (p, named, others), weight in states.items():
        group, admitted = (
            groups[p if lines.stale and ends else None],
            lines.admits(p, item in named),
        )
        group[_State(p, named - {item}, others)] += weight * (1 - admitted)
        group[_State(p, named | {item}, others)] += weight * admitted
    return groups.items()


def _lines_5_to_8(
    lines: Lines, states: _Weights, item: int | str, thresh: int
) -> Iterator[tuple[_State | None, float]]:
    """None is ⊥."""
    for passes in count():
        before, states = states, defaultdict(float)
        for state, weight in before.items():
            if weight < _NEGLIGIBLE:
                continue
            if state.size != thresh or (passes and lines.algorithm == "2"):
                yield state, weight
            elif passes and lines.algorithm == "1":
                yield None, weight
            else:
                for new, chance in _thin(lines, state, item):
                    states[new] += weight * chance
        if not states:
            return


def _thin(lines: Lines, state: _State, item: int | str) -> Iterator[tuple[_State, float]]:
    """Lines 6–7."""
    p, named, others = state
    each = lines.survives(p) if lines.survives else lines.keep
    chances = {x: each if x != item or lines.newest is None else lines.newest for x in named}
    for kept in (frozenset(c) for n in range(len(named) + 1) for c in combinations(named, n)):
        if lines.algorithm == "half":
            places = round(lines.keep * state.size)
            if (j := places - len(kept)) >= 0:
                yield _State(p * lines.keep, kept, j), comb(others, j) / comb(state.size, places)
            continue
        weight = 1.0
        for x, chance in chances.items():
            weight *= chance if x in kept else 1 - chance
        for j, chance in _binomial(others, each):
            yield _State(p * lines.keep, kept, j), weight * chance


def log_binomial(k: ArrayLike, n: int, p: ArrayLike) -> NDArray[np.float64]:
    """ln Pr[Bin(n, p) = k], for 0 ≤ k ≤ n. Unlike `log_pmf` it takes n = 0, and p = 0 or 1."""
    k, p = np.asarray(k, dtype=float), np.asarray(p, dtype=float)
    ways = gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)
    return np.asarray(ways + xlogy(k, p) + xlog1py(n - k, -p))


@lru_cache(maxsize=256)
def _binomial(n: int, p: float) -> list[tuple[int, float]]:
    chances = np.exp(log_binomial(np.arange(n + 1), n, p)).tolist()
    return [(j, chance) for j, chance in enumerate(chances) if chance > _NEGLIGIBLE]
