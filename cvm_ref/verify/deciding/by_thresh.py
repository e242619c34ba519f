"""Judges a target that is given thresh."""

from collections.abc import Sequence
from dataclasses import replace

from cvm_ref.verify.case import SHORT, Batch, Case
from cvm_ref.verify.deciding import inputs, own_size
from cvm_ref.verify.deciding.buffer_size import Search, measure
from cvm_ref.verify.deciding.hints import NEVER_FIRES, unproved_rate
from cvm_ref.verify.deciding.inputs import LONGEST, Setting
from cvm_ref.verify.deciding.keep_rate import find_rates, proved
from cvm_ref.verify.deciding.rounds import Examination
from cvm_ref.verify.deciding.verdict import Outcome, conclude, seeded_alike
from cvm_ref.verify.sound.relatives import Candidate, spellings

# Many keep rates divide these. Of the three, the middle one is for finding the rate.
_LOW, _MIDDLE, _HIGH = 24, 1_200, 69_600
_LEAST_BUILT_IN = 4  # A buffer smaller than this cannot be told from a miscount.


def judge(examination: Examination) -> Outcome:
    certain = examination.accepted(inputs.certain_cases(examination.runner.python))
    if outcome := seeded_alike(examination, Case(tuple(range(280)), 200)):
        return outcome
    whole_plan = [*((case, 2_048) for case in certain), *inputs.sampled_cases()]
    plan = _examine(examination, certain, whole_plan)
    miscount = examination.evidence.miscount()
    if examination.evidence.leader() or (miscount and miscount[0].case.distinct < _LEAST_BUILT_IN):
        return conclude(examination, plan)

    # It is nothing known at the size asked and the rate 1/2. It may be at its own size or rate.
    (low,) = measure(examination, Search(Setting(LONGEST), _LOW))
    if low.full and low.full >= _LEAST_BUILT_IN and _exact_below(examination, low.full):
        (high,) = measure(examination, Search(Setting(min(2 * low.full, LONGEST)), _HIGH))
        if high.full == low.full:
            return _built_in(examination, certain, [low, high], low.full)
    found = (
        [] if miscount or low.full is None else find_rates(examination, _past, Candidate("half"))
    )
    if found and proved(found[0]):
        examination.begin([c for rate in found for c in spellings(rate, (0, 1, -1))])
        plan = _examine(examination, certain, inputs.suited(whole_plan, found[0]))
        return conclude(examination, plan)
    outcome = conclude(examination, plan, _size_fault(low))
    if outcome.fault == "buffer" and low.full is None:
        outcome.hint = NEVER_FIRES
    elif outcome.fault == "unknown" and found:
        outcome.hint = unproved_rate(found[0])
    return outcome


def _past(more: int) -> Case:
    return Case(tuple(range(_MIDDLE + more)), _MIDDLE)


def _examine(examination: Examination, certain: Sequence[Case], plan: Batch) -> Batch:
    """Walk the target if it can be, and sample it. The result is the plan as it was followed."""
    if examination.runner.python:
        examination.walk(certain)
    if examination.exact:
        # Once walked, the tiny inputs are sampled only to see that real coins agree.
        plan = [(c, n // 16 if len(c.stream) < SHORT - 1 else n) for c, n in plan]
    examination.sample(plan)
    return plan


def _size_fault(search: Search) -> str | None:
    # The first inexact F0 is one past the buffer of some relatives, which may itself be one off.
    if search.full is None and search.exact_up_to > 2 * _LOW:
        return f"does not thin {search.exact_up_to:,} distinct items when thresh is {_LOW}"
    if search.full is not None and not _LOW - 1 <= search.full <= _LOW + 2:
        return f"has a buffer of about {search.full:,} when thresh is {_LOW}"
    return None


def _exact_below(examination: Examination, full: int) -> bool:
    """Whether it was exact on fewer items whatever thresh was. Rare losses are judged later."""
    return all(
        seen.weights.get(trial.case.distinct, 0) > 0.9 * sum(seen.weights.values())
        for trial, seen in examination.evidence.seen.items()
        if trial.case.thresh <= trial.case.distinct < full
    )


def _built_in(
    examination: Examination, certain: Sequence[Case], searches: Sequence[Search], full: int
) -> Outcome:
    setting = Setting(LONGEST)
    if outcome := seeded_alike(examination, setting.distinct(full * 7 // 5 + 8, full)):
        return outcome
    counted = [*((case, 2_048) for case in certain), (inputs.late_item(), 8)]
    plan = [
        *((replace(case, thresh=full, measured=True), runs) for case, runs in counted),
        *inputs.first_thinning(setting, full),
        *inputs.later_thinnings(setting, full),
        *inputs.at_depth(setting, full),
        # thresh must be ignored at every line, not only at line 5.
        *((replace(setting.distinct(2 * full, full, 2), asked=n), 32) for n in (2, _HIGH)),
    ]
    oddest = own_size.sweep(examination, searches, setting, full)
    outcome = own_size.judge(examination, [(setting, full)], plan, oddest)
    outcome.fixed_buffer = full + outcome.candidate.offset
    return outcome
