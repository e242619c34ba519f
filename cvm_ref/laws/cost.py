"""What an exact law will cost, worked out from the stream alone, before any of it is computed."""

from collections.abc import Iterator, Sequence
from math import comb, inf

from cvm_ref.laws._retry import OMITTED_BITS
from cvm_ref.paper.types import Item

# Costs are roughly nanoseconds. They are counted, never timed, so that every machine accepts the
# same streams.
LIMIT = 10e9
_LONGEST = 10**5  # Past this, the numbers alone pass the limit.

_STATE, _STATE_BIT = 300, 0.1  # Lines 3 and 4 on one state, and for each bit of its weight.
_EDGE, _EDGE_BIT = 200, 0.1  # Dropping one item from one state.
_REDUCE = 0.002  # Reducing and printing a fraction, for each square of its bits.
_CROWDED = 5  # retry keeps all its states in one table, so memory limits it before time does.
_LISTED_BIT = 100  # More than a bit costs to print: it holds a printed law to about 50 MB.


def cost(stream: Sequence[Item], thresh: int, algorithm: str) -> float:
    """The cost on a stream whose first `thresh` items are distinct; infinite if past the limit."""
    m = len(stream)
    if m > _LONGEST:
        return inf
    if algorithm == "retry":
        levels = len(set(stream)).bit_length() + OMITTED_BITS // thresh + 2
        bits = levels * m
        total = _REDUCE * (levels * thresh / 4 * bits**2 + (0.3 * m**2) ** 2 * 4)
        total += levels * thresh * (m + thresh) * (_EDGE + _EDGE_BIT * bits) / 2
    else:
        levels = _levels(m - thresh, thresh, algorithm)
        sizes = len(set(stream)) if algorithm == "2" else thresh
        bits = levels * m
        total = levels * (sizes + 2) * (_REDUCE * bits**2 / 6 + _LISTED_BIT * bits / 3)
    for i, (named, unnamed) in enumerate(_items_seen(stream), 1):
        if total > LIMIT:
            return inf
        if algorithm == "retry":
            states, _ = _count(named, unnamed, min(i, thresh))
            total += states * (_STATE + _STATE_BIT * 1.6 * m * i) * _CROWDED
        elif i >= thresh:
            levels = _levels(i - thresh, thresh, algorithm)
            bits = levels * i // 2
            states, edges = _count(named, unnamed, thresh)
            if algorithm == "2":
                states, _ = _count(named, unnamed, i)
            total += levels * (states * (_STATE + _STATE_BIT * bits))
            total += levels * (edges * (_EDGE + _EDGE_BIT * bits))
    return total if total <= LIMIT else inf


def _levels(steps: int, thresh: int, algorithm: str) -> int:
    """The top level, that many steps after the buffer first fills."""
    return 1 + steps // (thresh // 2 if algorithm == "half" else 1)


def _items_seen(stream: Sequence[Item]) -> Iterator[tuple[int, int]]:
    """After each step, how many of the items seen will return, and how many will not."""
    last = {item: i for i, item in enumerate(stream)}
    returning: set[Item] = set()
    gone = 0
    for i, item in enumerate(stream):
        returning.add(item)
        if i == last[item]:
            returning.remove(item)
            gone += 1
        yield len(returning), gone


def _count(named: int, unnamed: int, most: int) -> tuple[int, int]:
    """How many states have at most `most` items, and how many ways there are to drop one item."""
    states = edges = 0
    for j in range(min(named, most) + 1):
        these = comb(named, j) * (min(unnamed, most - j) + 1)
        states, edges = states + these, edges + these * (j + 1)
        if states > LIMIT:
            break
    return states, edges
