"""Examines a target at the buffer size that it chose: from ε and δ, or once and for all."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import sqrt
from typing import Final, NamedTuple

from cvm_ref.verify.case import BOTTOM, Batch, Case
from cvm_ref.verify.deciding.bias import find_bias
from cvm_ref.verify.deciding.buffer_size import Search
from cvm_ref.verify.deciding.hints import unproved_rate
from cvm_ref.verify.deciding.inputs import LONGEST, Setting
from cvm_ref.verify.deciding.keep_rate import find_rates, proved
from cvm_ref.verify.deciding.rounds import Examination
from cvm_ref.verify.deciding.verdict import Outcome, against_the_paper, conclude, witness_of
from cvm_ref.verify.running.runner import RunError
from cvm_ref.verify.sound.relatives import PAPER, Candidate, as_measured, spellings

_SWEPT_ITEMS = 600_000
# In units of F0/√thresh, of which a sound target's standard deviation is at most about 1.4.
_ODD, _WILD = 3, 14
MOST_ODD: Final = 3


class Odd(NamedTuple):
    """A result that turned up on the way, and is far enough from F0 to be tried again."""

    case: Case
    output: float
    outputs: Counter[float]

    @property
    def off(self) -> float:
        return abs(self.output / self.case.distinct - 1) * sqrt(self.case.thresh)

    @property
    def wild(self) -> bool:
        """Whether no known law comes near it even once. A small buffer has tails too heavy."""
        if self.output == BOTTOM:
            return self.case.thresh >= 400  # At the rate 0.92, ⊥ is less rare.
        far = self.output < self.case.distinct / 4 or self.off > _WILD
        return far and self.case.thresh >= 128


def sweep(
    examination: Examination, searches: Sequence[Search], setting: Setting, full: int
) -> list[Odd]:
    """Run each F0 up to twice the buffer once. The oddest results, of these and the searches."""
    top = min(2 * full, setting.m)
    step = 1 + top * (setting.m if setting.accuracy else full) // _SWEPT_ITEMS
    cases = [setting.distinct(F0, full) for F0 in range(1, top + 1, step)]
    seen = list(zip(cases, examination.run([(case, 1) for case in cases]), strict=True))
    for case, outputs in seen:
        if outputs:
            examination.notice(case, outputs)
    seen += [
        (replace(search.setting.distinct(F0, search.full), asked=search.asked), outputs)
        for search in searches
        for F0, outputs in search.outputs.items()
        if search.full is not None and search.full <= F0
    ]
    results = [Odd(case, v, outputs) for case, outputs in seen if not case.roomy for v in outputs]
    results.sort(key=lambda odd: (not odd.wild, -odd.off))
    return [odd for odd in results[:MOST_ODD] if odd.off > _ODD]


def judge(
    examination: Examination,
    filled: Sequence[tuple[Setting, int]],
    plan: Batch,
    oddest: Sequence[Odd],
    expect: str | None = None,
    doubted: Callable[[Candidate], bool] = lambda _: False,
) -> Outcome:
    """The verdict, given the least inexact F0 in each setting. The first has most room."""
    added = {odd.case for odd in oddest} - {case for case, _ in plan}
    plan = [*plan, *((replace(odd.case, each_round=32), 64) for odd in oddest)]
    rate = _examine(examination, filled, plan, expect)
    evidence = examination.evidence
    if evidence.leader():
        evidence.candidates = sorted(evidence.candidates, key=doubted)
    outcome = conclude(examination, plan)
    match = outcome.candidate
    if outcome.fault == "unknown" and rate:
        outcome.hint = unproved_rate(rate)
    elif outcome.fault:
        if all(trial.case in added for trial, _ in evidence.against(match)):
            outcome.hint = None  # A fault on these inputs alone points to no line.
    # Where ⊥ is common Algorithm 1's family may do almost anything, and no larger buffer is had.
    elif match.name in PAPER and (bias := find_bias(evidence, rounded=bool(match.rounding))):
        outcome.fault, outcome.reason, outcome.also_fits = "biased", bias.words, []
        outcome.witness = witness_of(examination, match, bias.case, bias.finding, {})
    elif oddest and oddest[0].wild:
        outcome.fault, outcome.also_fits = "unknown", []
        outcome.reason = "gave a result that no law known to verify comes near, but not often"
        outcome.witness = against_the_paper(examination, *oddest[0])
    return outcome


def _examine(
    examination: Examination,
    filled: Sequence[tuple[Setting, int]],
    plan: Batch,
    expect: str | None,
) -> Candidate | None:
    """Gather the evidence. The result is the rate that it seems to have, if that is unproved."""

    def believing(candidates: list[Candidate]) -> list[Candidate]:
        """Among laws that cannot be told apart, believe the caller."""
        return sorted(candidates, key=lambda candidate: candidate.name != expect)

    names: tuple[str, ...] = PAPER
    for setting, full in filled[:1]:
        names = _at_line_8(examination, setting.distinct(full, full))
    candidates = as_measured([full for _, full in filled], names)
    room = min((full for setting, full in filled if not setting.accuracy), default=LONGEST)
    examination.begin(candidates if names == ("1", "no-fail") else believing(candidates), room)
    examination.sample(plan)
    if not filled or examination.evidence.leader() or examination.evidence.miscount():
        return None
    setting, full = filled[0]
    found = find_rates(
        examination, lambda more: setting.distinct(full - 1 + more, full), Candidate("half", -1)
    )
    if found and not proved(found[0]):
        return found[0]
    if found:
        examination.begin(believing([c for rate in found for c in spellings(rate, (0,))]))
        examination.sample(plan)
    return None


def _at_line_8(examination: Examination, case: Case) -> tuple[str, ...]:
    """The names that fit a line 6 forced to keep everything, which sampling would never see."""
    try:
        ends = [examination.runner.force(case, case.thresh, side) for side in (0, 1)]
    except RunError as error:
        examination.crashes.append(error)
        return PAPER
    if (0, False) not in ends or None in ends:
        return PAPER
    ends.remove((0, False))  # One side drops everything, so the other keeps it.
    output, tossed_again = ends[0] or (0, False)
    if tossed_again:
        return "retry", "no-fail"
    if output == BOTTOM:
        return "1", "no-fail"
    return ("no-fail", "2") if output == 2 * case.thresh else ("no-fail",)
