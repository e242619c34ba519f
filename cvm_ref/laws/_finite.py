"""The laws of Algorithms 1 and 2 and of `half`, whose levels rise by at most one a step."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from math import comb

from cvm_ref.common.progress import Progress
from cvm_ref.laws._states import SIZE, Weights, moves, offered, subsets, take_full, without
from cvm_ref.laws.law import Law
from cvm_ref.paper.types import Item


def finite_law(stream: Sequence[Item], thresh: int, algorithm: str, progress: Progress) -> Law:
    """The law on a stream whose first `thresh` items are distinct.

    Line 6 has `ways` equally likely results. So t steps after the buffer first fills, every
    probability at level k is a whole multiple of (2^t·ways)^-k, and only that multiple is stored.
    """
    ways = comb(thresh, thresh // 2) if algorithm == "half" else 1 << thresh
    levels: list[Weights] = [{0: 1}]
    failed: dict[int, int] = {}
    t = 0
    for t, (bit, gain) in enumerate(moves(stream), 1 - thresh):
        progress("following the stream", t + thresh - 1, len(stream))
        levels.append({})
        # From the top down, so that what line 7 moves up is not offered the item twice.
        for k in reversed(range(len(levels) - 1)):
            levels[k] = offered(without(levels[k], bit), gain, k)
            if k in failed:
                failed[k] <<= k
            if full := take_full(levels[k], thresh):
                full = {state: weight << t for state, weight in full.items()}
                if algorithm == "1":
                    failed[k + 1] = failed.get(k + 1, 0) + sum(full.values())
                above = levels[k + 1]
                for layer in _kept(full, thresh, algorithm):
                    for state, weight in layer.items():
                        above[state] = above.get(state, 0) + weight
        if not levels[-1]:
            levels.pop()
    return _as_law(levels, failed, ways << t, progress)


def _kept(full: Weights, thresh: int, algorithm: str) -> list[Weights]:
    """The results of line 6 with which the run goes on."""
    if algorithm == "half":
        return list(subsets(full, thresh // 2))[-1:]
    return list(subsets(full, thresh))[algorithm == "1" :]


def _as_law(levels: list[Weights], failed: dict[int, int], base: int, progress: Progress) -> Law:
    # Horner's rule: an output's numerator is over base^k, for the last level k that added to it.
    totals: dict[int | None, tuple[int, int]] = {}
    for k, weights in enumerate(levels):
        by_output: dict[int | None, int] = defaultdict(int, {None: failed.get(k, 0)})
        for state, weight in weights.items():
            by_output[(state & SIZE) << k] += weight
        for output, weight in by_output.items():
            total, level = totals.get(output, (0, k))
            totals[output] = total * base ** (k - level) + weight, k

    def probability(output: int | None) -> Fraction:
        total, level = totals[output]
        return Fraction(total, base**level)

    outputs = {}
    for done, output in enumerate(sorted(v for v in totals if v is not None)):
        progress("reducing fractions", done, len(totals) - 1)
        outputs[output] = probability(output)
    return Law(probability(None), outputs)
