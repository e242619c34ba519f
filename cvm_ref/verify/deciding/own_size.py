"""Examines a target at the buffer size that it chose: from ε and δ, or once and for all."""

from collections.abc import Sequence

from cvm_ref.verify.case import BOTTOM, Batch, Case
from cvm_ref.verify.deciding.inputs import LONGEST, Setting
from cvm_ref.verify.deciding.keep_rate import find_rates, proved
from cvm_ref.verify.deciding.rounds import Examination
from cvm_ref.verify.running.runner import RunError
from cvm_ref.verify.sound.relatives import PAPER, Candidate, as_measured, spellings


def examine(
    examination: Examination,
    filled: Sequence[tuple[Setting, int]],
    plan: Batch,
    expect: str | None,
) -> Candidate | None:
    """Gather the evidence, given the least inexact F0 in each setting. The first has most room.

    The result is the rate at which the target seems to thin, if no proof covers that.
    """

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
