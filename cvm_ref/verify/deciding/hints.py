"""Which line of the paper to look at. A hint is a guess from the evidence, never a verdict."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache, partial
from typing import Final

from cvm_ref.laws.paths import path_law
from cvm_ref.paper.coins import HALF, Coins
from cvm_ref.paper.types import Item
from cvm_ref.verify.case import BOTTOM, Case
from cvm_ref.verify.deciding.evidence import Evidence, Trial
from cvm_ref.verify.sound.events import compare
from cvm_ref.verify.sound.models import Model, except_where_it_fails, is_small
from cvm_ref.verify.sound.relatives import Candidate

_FAULTS: Final = {
    "no removal": "line 3: a repeat is not removed first, so it only gets more chances to be in X.",
    "always added": "line 4: an item that is not in X is always added; every item must toss p.",
    "inverted": "line 4: an item is added with probability 1 − p once p is below 1.",
    "drops by p": "line 6: it drops with probability p; the probability is always 1/2.",
    "drops by new p": "line 6: it drops with probability p; the probability is always 1/2.",
    "keeps by new p": "line 6: it keeps with probability p; the probability is always 1/2.",
    "p stays": "line 7: p is not halved.",
}


def _faulty(fault: str, stream: Sequence[Item], thresh: int, coins: Coins) -> float:
    """Algorithm 1 with one known fault."""
    p, X = Fraction(1), list[Item]()
    for item in stream:
        held = item in X
        if held and fault == "no removal":
            continue
        X = [x for x in X if x != item]
        chance = 1 - p if fault == "inverted" and p < 1 else p
        if (fault == "always added" and not held) or coins.toss(chance):
            X.append(item)
        if len(X) == thresh:
            drop = {"drops by p": p, "drops by new p": p / 2, "keeps by new p": 1 - p / 2}
            X = [x for x in X if not coins.toss(drop.get(fault, HALF))]
            p /= 1 if fault == "p stays" else 2
            if len(X) == thresh:
                return BOTTOM
    return float(len(X) / p)


@cache
def _law(fault: str, case: Case) -> Model:
    return except_where_it_fails(path_law(partial(_faulty, fault, case.stream, case.thresh)), 1e-5)


def _fitting_fault(evidence: Evidence, witness: Trial) -> str | None:
    tiny = [t for t in evidence.trials() if t.case.thresh <= t.case.distinct and t.case.size < (6,)]
    if witness not in tiny:
        return None
    for fault, words in _FAULTS.items():
        if not any(compare(_law(fault, trial.case), evidence.seen[trial]) for trial in tiny):
            return words
    return None


def _certain_hint(evidence: Evidence, witness: Trial) -> str:
    case, outputs = witness.case, evidence.seen[witness].weights
    if case.hint and not is_small(case):
        return case.hint
    if set(outputs) <= {BOTTOM, *range(0, 2 * case.distinct + 1, 2)} and len(outputs) > 1:
        return "line 1: a short stream is sampled, so thresh may be capped at m."
    if len(outputs) > 1 or max(outputs) > len(case.stream) + 1:
        return (
            "line 1: the result must be exact here, so p may not start at 1, or p and X may be "
            "left over from an earlier call."
        )
    return case.hint or "lines 1, 2 and 9: the buffer never fills here, so the result must be F0."


def hint(evidence: Evidence, nearest: Candidate) -> str:
    witness, finding = evidence.miscount(nearest) or next(evidence.against(nearest))
    case = witness.case
    if case.distinct < case.thresh - 1:
        return _certain_hint(evidence, witness)
    full = {
        trial.case: seen.weights
        for trial, seen in evidence.seen.items()
        if trial.case.distinct > trial.case.thresh + 1 and (seen.exact or seen.runs >= 16)
    }
    constant = bool(full) and all(len(outputs) == 1 for outputs in full.values())
    if constant and all(c.distinct in outputs for c, outputs in full.items()):
        return "line 5 never fires: is |X| compared by == with a threshold that is not whole?"
    if constant and all(c.thresh in outputs for c, outputs in full.items()):
        return "the result stops at the buffer size, so p may never be lowered."
    if nearest == Candidate("no-fail") and (known := _fitting_fault(evidence, witness)):
        return known
    if constant:
        return "lines 4 and 6: the result never varies. Is the generator seeded alike on every run?"
    if case.distinct < len(case.core) and all(
        trial.case.distinct < len(trial.case.core) for trial, _ in evidence.against(nearest)
    ):
        return "line 3: only streams with repeats differ. A repeat is removed; line 4 then tosses."
    if nearest.name == "knuth-d":
        return (
            "Algorithm D, when the buffer is full: p becomes the largest u among the pairs held "
            "and the new one, and that pair alone is left out. The result is |B|/p."
        )
    if odd := [v for outputs in full.values() for v in outputs if v % 2 and v != BOTTOM]:
        return f"lines 7 and 9: it gave {odd[0]:.10g}, which is not |X|/p for any p = 2^-k below 1."
    if finding.output == BOTTOM:
        return "lines 6 and 8: ⊥ is output only when a fair coin for each item drops nothing."
    if len(case.core) <= case.thresh + (0 if is_small(case) else 2):
        return "lines 5–7: the first thinning differs. Each item has its own fair coin."
    if is_small(case) or case.distinct < 2 * case.thresh:
        return "line 4, or a later line 6: no difference shows up to the first thinning."
    return (
        "lines 4, 6 and 7 at depth: no smaller input differs. Look for a coin that is slightly "
        "off, or a limit on the level, on the precision of p, or on the length."
    )
