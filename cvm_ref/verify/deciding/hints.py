"""Which line of the paper to look at. A new hint goes here.

A hint is a guess from the evidence, never a verdict. None is better than a wrong one, so a fault
is named only if its law fits the outputs closely, and no other law here does.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from math import sqrt
from random import Random
from typing import Final, TypeAlias

import numpy as np

from cvm_ref.paper.coins import HALF
from cvm_ref.verify.case import BOTTOM, Case, Stream
from cvm_ref.verify.deciding.evidence import Evidence, Trial
from cvm_ref.verify.sound.events import misfit
from cvm_ref.verify.sound.lines import Lines, law_of
from cvm_ref.verify.sound.models import Floats, Model, empirical, except_where_it_fails
from cvm_ref.verify.sound.relatives import Candidate

NEVER_FIRES: Final = "line 5 never fires: is |X| compared by == with a threshold that is not whole?"

# By the aim of an input that was miscounted, and whether the count was too high.
_MISCOUNTS: Final = {
    ("repeats", True): "line 3: a repeat is counted again.",
    ("repeats", False): "line 3: a repeat is removed for good.",
    ("zero", False): "line 2: an item that is false or zero may end the stream, or be skipped.",
    ("copies", True): "line 3: items may be compared by identity or address, not by value.",
    ("lookalikes", False): "lines 3–4: different items may be taken for one, as by a short hash "
    "or a narrow type.",
    ("empty", True): "line 9: an empty stream has 0 distinct items.",
    ("length", False): "line 2: the end of a long stream may be lost.",
}

_DROPS = "line 6: it drops with probability p; the probability is always 1/2."
_KEEPS = "line 6: it keeps with probability p; the probability is always 1/2."
# Faults in Algorithm 1, after the algorithm itself.
_PAPER: Final[Sequence[tuple[str | None, Lines]]] = (
    (None, Lines()),
    (
        "line 3: a repeat is not removed first, so it only gets more chances to be in X.",
        Lines(admits=lambda p, held: 1 if held else p),
    ),
    (
        "line 4: an item that is not in X is always added; every item must toss p.",
        Lines(admits=lambda p, held: p if held else 1),
    ),
    (
        "line 4: an item is added with probability 1 − p once p is below 1.",
        Lines(admits=lambda p, held: 1 - p if p < 1 else p),
    ),
    (_DROPS, Lines(survives=lambda p: 1 - p)),
    (_DROPS, Lines(survives=lambda p: 1 - p / 2)),
    (_KEEPS, Lines(survives=lambda p: p / 2)),
    ("line 6: the item that fills the buffer is spared; it needs a coin too.", Lines(newest=1)),
    ("line 6: the item that fills the buffer is lost; it needs a coin too.", Lines(newest=0)),
    ("line 7: p is not halved.", Lines(keep=1, survives=lambda p: 0.5)),
    ("line 9: the result uses p from before the last item's thinning.", Lines(stale=True)),
)

# Algorithm D with a full buffer. From p, the new u and the largest u held: whether the new pair
# takes that one's place, and the next p.
_Full: TypeAlias = Callable[[float, float, float], tuple[bool, float]]
_SWAPS = "Algorithm D: the new pair always replaces the largest, even when its own u is larger."
_KNUTH: Final[Sequence[tuple[str | None, _Full]]] = (
    (None, lambda p, u, top: (u < top, max(u, top))),
    (_SWAPS, lambda p, u, top: (True, max(u, top))),
    (_SWAPS, lambda p, u, top: (True, top)),
    (
        "Algorithm D: p is not lowered when a pair is evicted; it must become that pair's u.",
        lambda p, u, top: (u < top, p if u < top else u),
    ),
    (
        "Algorithm D: p is not lowered when the new u is the largest; it must become that u.",
        lambda p, u, top: (u < top, top if u < top else p),
    ),
)

_NEAR = 1.8  # Over √runs. A sample strays further from its own law about 3 times in 1,000.


def hint(evidence: Evidence, nearest: Candidate, biased: bool) -> str | None:
    if miscount := evidence.miscount():
        return _miscounted(miscount[0].case, evidence.seen[miscount[0]].weights)
    return (
        _known_fault(evidence, nearest)
        or _telltale(evidence, nearest, biased)
        or _place(evidence, nearest, biased)
    )


def unproved_rate(found: Candidate) -> str:
    covered = "1/2 and above" if found.name == "half" else "1/2 to 0.92"
    return (
        f"line 6 seems to keep at the rate {float(found.keep):.4g}. The proofs that verify knows "
        f"cover {covered}."
    )


def _miscounted(case: Case, outputs: Mapping[float, float]) -> str | None:
    F0, commonest = case.distinct, max(outputs, key=lambda output: outputs[output])
    if len(outputs) == 1:
        known = _MISCOUNTS.get((case.aim, commonest > F0))
        if known and 0 <= commonest <= len(case.stream) + 1:
            return known
    elif len(case.stream) == F0 < 4 and set(outputs) <= {BOTTOM, *range(0, 2 * F0 + 1, 2)}:
        return "line 1: a short stream is sampled, so thresh may be capped at m."
    elif set(outputs) <= set(range(F0 - 7, F0 + 1)) and commonest == F0:
        return "line 4: an item is sometimes refused while p should be 1. Can the draw reach 1?"
    if case.aim == "width" and all(F0 / 2 < output < 2 * F0 for output in outputs):
        return "lines 1 and 5: a large thresh may be capped, or overflow its type."
    if case.small and F0 <= 1 and (len(outputs) > 1 or len(case.stream) + 1 < commonest < 100):
        return "line 1: p may not start at 1, or p and X may be left over from an earlier call."
    return None


def _known_fault(evidence: Evidence, nearest: Candidate) -> str | None:
    trials = [t for t in evidence.trials() if t.case.distinct >= t.case.thresh]
    if not trials or nearest.keep != HALF:
        return None
    offsets = (nearest.offset,) if trials[0].case.measured else (0, 1, -1)
    laws: list[tuple[str | None, Callable[[Case, int], Model]]]
    if nearest.name == "knuth-d":
        trials = [t for t in trials if _few(t.case, 4) or (t.case.measured and _near(t.case, 0))]
        laws = [(words, partial(_knuth_law, full, nearest)) for words, full in _KNUTH]
    else:
        trials = [t for t in trials if _few(t.case, 6) or _near(t.case, 20_000)]
        laws = [(words, partial(_paper_law, lines)) for words, lines in _PAPER]

    def fits(law: Callable[[Case, int], Model], offset: int, trial: Trial) -> bool:
        seen = evidence.seen[trial]
        room = 0 if seen.exact else _NEAR / sqrt(seen.runs)
        return misfit(law(trial.case, trial.case.thresh + offset), seen) <= room

    fitting = {
        words
        for words, law in laws
        for offset in offsets
        if all(fits(law, offset, trial) for trial in trials)
    }
    return fitting.pop() if len(fitting) == 1 else None


def _few(case: Case, items: int) -> bool:
    return len(case.core) <= items


def _near(case: Case, work: int) -> bool:
    """Whether a stream without repeats ends soon enough after the buffer fills."""
    past = case.distinct - case.thresh
    return not case.repeats and case.thresh <= 2_000 and past <= 40 and past * case.thresh <= work


@lru_cache(maxsize=1024)
def _paper_law(lines: Lines, case: Case, buffer: int) -> Model:
    return except_where_it_fails(law_of(lines, case.core, buffer), 1e-5)


def _knuth_law(full: _Full, nearest: Candidate, case: Case, buffer: int) -> Model:
    sample = _knuth_sample(full, case.core, buffer)
    return empirical(sample, nearest, 1 / sqrt(len(sample)))


@lru_cache(maxsize=256)
def _knuth_sample(full: _Full, stream: Stream, s: int) -> Floats:
    def run(draw: Callable[[], float]) -> float:
        p, B = 1.0, dict[int | str, float]()
        for item in stream:
            B.pop(item, None)
            if (u := draw()) < p and len(B) < s:
                B[item] = u
            elif u < p:
                top = max(B, key=B.__getitem__)
                swaps, p = full(p, u, B[top])
                if swaps:
                    del B[top]
                    B[item] = u
        return len(B) / p

    draw = Random(0).random
    return np.sort([run(draw) for _ in range(8_192 if len(stream) < 10 else 512)])


def _telltale(evidence: Evidence, nearest: Candidate, biased: bool) -> str | None:
    """Outputs that give a fault away by their values alone."""
    full = {
        trial.case: seen.weights
        for trial, seen in evidence.seen.items()
        if trial.case.distinct > trial.case.thresh + 1 and (seen.exact or seen.runs >= 16)
    }
    if full and all(len(outputs) == 1 for outputs in full.values()):
        if all(case.thresh + nearest.offset in outputs for case, outputs in full.items()):
            return "the result stops at the buffer size, so p may never be lowered."
        # Only 0, ⊥ or F0 could come from a line 6 that has no coin at all.
        if any(set(s.weights) - {0, BOTTOM, t.case.distinct} for t, s in evidence.seen.items()):
            return "the result never varies. Is the generator seeded alike on every run?"
    if nearest.name == "knuth-d":
        for steps in _grids(full, nearest):
            return (
                f"Algorithm D: u takes only {steps:,} values, so pairs tie and p cannot get small "
                "enough. Draw u with 32 bits or more."
            )
    elif nearest.whole and biased:  # Otherwise it may keep at a rate that was not found.
        for odd in (v for c in full for v in full[c] if v % 2 and v not in (BOTTOM, c.distinct)):
            return (
                f"lines 7 and 9: it gave {odd:.10g}, which is not |X|/p for any p = 2^-k below 1."
            )
    return None


def _grids(full: Mapping[Case, Mapping[float, float]], nearest: Candidate) -> Iterator[int]:
    """Without repeats Algorithm D outputs s/p. The steps in [0, 1], if every p lies on one."""
    for case, outputs in full.items():
        p = np.sort([(case.thresh + nearest.offset) / v for v in outputs if v > 1])
        if not case.repeats and len(p) >= 24:
            steps = round(1 / np.diff(p).min().clip(2**-18))
            places = (p - p[0]) * steps
            if 1 < steps <= 2**17 and abs(places - places.round()).max() < 0.01:
                yield steps


def _place(evidence: Evidence, nearest: Candidate, biased: bool) -> str | None:
    """Where the difference begins. In a target that may be sound, that points to no line."""
    trial, finding = next(evidence.against(nearest))
    case, paper = trial.case, nearest.name != "knuth-d"
    past = case.distinct - case.thresh - nearest.offset
    # With a bias, frequent ⊥ may be no more than the effect of a wrong coin at line 6.
    if not biased and finding.output == BOTTOM and finding.observed > finding.expected:
        return "lines 6 and 8: ⊥ is output only when line 6 drops nothing."
    if set(evidence.seen[trial].weights) == {case.distinct}:
        return None  # It may not have thinned at all.
    if paper and not case.repeats and past <= (0 if case.small else 2):
        return "lines 5–9: a stream that ends at the first thinning already differs."
    if not biased:
        return None
    if all(trial.case.repeats for trial, _ in evidence.against(nearest)):
        return "line 3: only streams with repeats differ. A repeat is removed; line 4 then tosses."
    if not paper or case.repeats:
        return None
    if case.small or case.distinct < 2 * case.thresh:
        return "line 4, or line 6: no difference was found up to the first thinning."
    return (
        "lines 4, 6 and 7 at depth: no smaller input was found to differ. Look for a coin that is "
        "slightly off, or a limit on the level, on the precision of p, or on the length."
    )
