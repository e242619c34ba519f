"""Algorithms 1 and 2 and `half` on n ≥ thresh distinct items, as a Markov chain on (level, |X|).

At a small thresh they differ too much from `retry` for its closed form to stand in.
"""

from collections import defaultdict
from math import comb

import numpy as np

from cvm_ref.common.progress import Progress
from cvm_ref.laws._binomial import Floats

_TINY = 1e-100  # Dropped: it changes no digit, and products of such numbers are slow.


def chain_law(
    n: int, thresh: int, algorithm: str, progress: Progress
) -> tuple[dict[int, float], float]:
    """The outputs, and the probability that line 6 frees no room for good.

    That is ⊥ for Algorithm 1. For Algorithm 2 it is |X| passing thresh, never to be thinned again.
    """
    # Pr[Bin(n, p) ≥ T] ≤ (e·n·p/T)^T, so the top level is left with probability under 2^-70.
    top = (n // thresh).bit_length() + 3 + 70 // thresh
    width = thresh + 1
    matrix, law, log_stay = _one_step(top, thresh, algorithm)
    # The steps are written in base 2 with the digits 1 and 2. The law then keeps pace with the
    # matrix, and the levels that it has left can be cut from both.
    steps, cut = n - thresh, 0
    while steps:
        progress("doubling the stream", n.bit_length() - steps.bit_length(), n.bit_length())
        digit = 2 - steps % 2
        for _ in range(digit):
            law = law @ matrix
        steps = (steps - digit) // 2
        left = int(np.argmax(law > _TINY))
        cut += left
        law, matrix, log_stay = law[left:], matrix[left:, left:], 2 * log_stay[left:]
        matrix = matrix @ matrix
        matrix[matrix < _TINY] = 0
        np.fill_diagonal(matrix, np.exp(log_stay))  # Squaring would double its error each time.
    outputs: dict[int, float] = defaultdict(float)
    for state, chance in enumerate(law[:-1].tolist(), cut):
        outputs[(state % width) << (state // width + 1)] += chance
    return outputs, float(law[-1])


def _one_step(top: int, thresh: int, algorithm: str) -> tuple[Floats, Floats, Floats]:
    """The transitions, the law just after the first thinning, and ln of the diagonal.

    State (k − 1)·(thresh + 1) + s is s items at level k, and the last state is the stuck one.
    """
    width = thresh + 1
    states = top * width + 1
    matrix, log_stay = np.zeros((states, states)), np.zeros(states)

    def thinned(k: int) -> Floats:
        """Where lines 6–8 take a full buffer at level k."""
        row = np.zeros(states)
        if k < top:
            sizes = row[k * width : (k + 1) * width]
            if algorithm == "half":
                sizes[thresh // 2] = 1
            else:
                sizes[:] = [comb(thresh, s) / 2**thresh for s in range(width)]
            if algorithm == "1":
                row[-1], sizes[thresh] = sizes[thresh], 0
        return row

    for k in range(1, top + 1):
        p, empty, full = 2.0**-k, (k - 1) * width, k * width - 1
        room = np.arange(empty, full - 1)
        matrix[room, room + 1] = p
        matrix[full - 1] = p * thinned(k)
        matrix[full] = (1 - p) * thinned(k)  # Only Algorithm 2 comes here.
        matrix[full, -1] = p
        log_stay[empty:full], log_stay[full] = np.log1p(-p), -np.inf
    np.fill_diagonal(matrix, np.exp(log_stay))
    return matrix, thinned(0), log_stay
