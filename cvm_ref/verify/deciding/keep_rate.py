"""Finds a keep rate f from outside: just after the first thinning, a result is a multiple of 1/f.

This only proposes. What it finds is then examined on fresh runs, as any candidate is.
"""

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from math import floor, inf, log, sqrt
from typing import Final

import numpy as np

from cvm_ref.paper.coins import HALF
from cvm_ref.run.catalogue import covers
from cvm_ref.verify.case import BOTTOM, Case
from cvm_ref.verify.deciding.rounds import Examination
from cvm_ref.verify.sound.lines import log_binomial
from cvm_ref.verify.sound.models import Floats
from cvm_ref.verify.sound.relatives import ROUNDINGS, Candidate

# A result that was made an integer hides f, so then only these are tried.
_PLAIN: Final = sorted({Fraction(a, b) for b in (*range(2, 21), 100) for a in range(1, b)} - {HALF})
_UNLIKELY = log(1e-6)
_TIE = 1e-6  # A result this near an edge may be rounded either way.
_RIVAL = 12  # A guess whose log-likelihood is this near the best is kept too.


def find_rates(
    examination: Examination, stream_of: Callable[[int], Case], subset: Candidate
) -> list[Candidate]:
    """The ways of thinning at a rate other than 1/2 that fit, best first.

    `stream_of(n)` has n items more than the buffer of `subset` holds. More items show f better,
    until a second thinning blurs it.
    """
    for extra in (12, 2, 1):
        case = stream_of(extra)
        runs = min(max(2_000_000 // len(case.stream), 32), 256 if extra > 2 else 4_096)
        (outputs,) = examination.run([(case, 32)])
        if len(outputs) < 2 and BOTTOM not in outputs and extra == 12:
            return []
        if len(outputs) > 2 and {v % 4 for v in outputs if v != BOTTOM} == {0, 2}:
            return []  # The rate is 1/2.
        outputs += examination.run([(case, runs - 32)])[0]
        del outputs[BOTTOM]
        if len(outputs) > 1 and (found := _likeliest(outputs, case, subset)):
            # A subset with little room is thinned again so soon that rounding hides it.
            best = found[0]
            crowded = (1 - best.keep) * case.thresh < 2 * extra
            if not (best.name == "half" and best.rounding and crowded and extra > 2):
                return found
    return []


def proved(candidate: Candidate) -> bool:
    return covers(candidate.name, candidate.keep)


def _likeliest(outputs: Counter[float], case: Case, subset: Candidate) -> list[Candidate]:
    values, counts = np.array(sorted(outputs.items()), dtype=float).T
    buffer = case.thresh + subset.offset
    roundings = [] if (values % 1).any() else ROUNDINGS
    guesses = [
        kind._replace(rounding=rounding, keep=f)
        for rounding in (None, *roundings)
        for f in (_PLAIN if rounding else [*_PLAIN, *_from_spacing(values, buffer)])
        for kind in (Candidate("1"), subset)
    ]
    scores = {
        guess: _score(guess, values, counts, case.distinct, buffer)
        for guess in guesses
        if guess.defined(case.thresh)
        if proved(guess) or (guess.rounding is None and guess.keep <= 0.99)
    }
    ranked = sorted(scores, key=lambda guess: -scores[guess])
    best = ranked[0]
    if scores[best] == -inf or best.rounding is None:
        return [best] * (scores[best] > -inf)
    rivals = [
        c
        for c in ranked[: 12 if case.measured else 4]
        if c.name == best.name and scores[c] > scores[best] - _RIVAL
    ]
    # Subsets at different rates must be asked for different buffers, unless the target chooses.
    together = best.name == "1" or case.measured
    return [c for c in rivals if proved(c) and (together or c.keep == best.keep)]


def _from_spacing(values: Floats, buffer: int) -> list[Fraction]:
    gaps = np.diff(values)
    usual = Counter(gaps.round(1).tolist()).most_common(1)[0][0]
    gap, middle = gaps[abs(gaps - usual) < 0.06].mean(), float(values[len(values) // 2])
    rates = [(round(middle / gap) + shift) / middle for shift in range(-3, 4)]
    found = [Fraction(round(f * buffer), buffer) for f in rates]
    found += [Fraction(floor(f * 10**7), 10**7) for f in rates]
    found += [Fraction(f).limit_denominator(100) for f in rates]
    return [f for f in found if 0 < f < 1 and abs(f - HALF) > 1e-5]


def _score(guess: Candidate, values: Floats, counts: Floats, n: int, buffer: int) -> float:
    """The log-likelihood of the outputs, less a price for an odd rate. −∞ if they do not fit."""
    f = float(guess.keep)
    if guess.rounding is None:
        held = np.round(values * f)
        error = abs(held / f - values) / (0.005 + 1e-5 * values)
    else:
        edge = ROUNDINGS[guess.rounding]
        held = np.ceil((values - 1 + edge - _TIE) * f)
        error = np.where(held / f > values + edge + _TIE, 2.0, 0.0)
    if guess.name == "half":
        held, n = held - round(f * buffer), n - buffer
    logs = log_binomial(held.clip(0, n), n, f)
    fits = (error <= 1) & (held >= 0) & (held <= n) & (logs > _UNLIKELY - log(n) / 2)
    # In a small buffer line 6 often keeps everything, and may then be repeated. Rounded results
    # get no such room, since a wrong rate would then fit them too.
    repeats = guess.name == "1" and n <= buffer + 1 and not guess.rounding
    again = min(1.2 * f**n, 0.8) * repeats
    twice = guess.rounding and len(set(held[fits])) < fits.sum()  # One |X| has one result.
    if twice or counts @ fits < (0.97 - again) * counts.sum():
        return -inf
    z, weights = (held[fits] - n * f) / sqrt(n * f * (1 - f)), counts[fits]
    spread = np.cov(z, aweights=weights, ddof=0)
    if guess.name == "1" and not 0.4 * (1 - again) < spread < 1 + 9 / sqrt(counts.sum()):
        return -inf
    if guess.name == "half" and abs(np.average(z, weights=weights)) > 3:
        return -inf
    score = counts @ np.where(fits, logs - error, 2 * _UNLIKELY)
    return float(score) - 2 * log(guess.keep.denominator) - (guess.rounding is not None)
