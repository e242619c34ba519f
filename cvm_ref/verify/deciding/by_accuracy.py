"""Judges a target that is given ε and δ, and chooses its own buffer."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Final

from cvm_ref.verify.case import Batch, Case
from cvm_ref.verify.deciding import inputs, line_1, own_size
from cvm_ref.verify.deciding.buffer_size import Search, measure
from cvm_ref.verify.deciding.hints import NEVER_FIRES
from cvm_ref.verify.deciding.inputs import Setting
from cvm_ref.verify.deciding.rounds import Examination
from cvm_ref.verify.deciding.verdict import Outcome, against_the_paper, seeded_alike
from cvm_ref.verify.reporting.records import is_short
from cvm_ref.verify.sound.relatives import Candidate

# Each after the first moves one of ε, δ and m. Large ε and δ keep the buffers small.
_USUAL: Final = (
    Setting(2_000, (0.8, 0.5)),
    Setting(2_000, (0.4, 0.5)),
    Setting(2_000, (0.8, 1e-4)),
    Setting(12_000, (0.8, 0.5)),
)
# A target may refuse these.
_UNUSUAL: Final = (
    # The proofs need more than m here, and a rule that slights ε or δ, or has a cap, gives less.
    Setting(12_000, (0.1, 1e-9)),
    Setting(17_000, (0.035, 0.5)),  # Past 2^14, and bearable for a buffer that is a list.
    Setting(1_300, (0.8, 1e-30)),
    # The smallest buffer to be had, where one item counts for most.
    Setting(600, (0.99, 0.99)),
)


def judge(examination: Examination, expect: str | None) -> Outcome:
    certain = examination.accepted(inputs.certain_cases_at(examination.runner.python))
    searches = _measure(examination)
    filled = [(s.setting, s.full) for s in searches if s.full is not None and s.full > 2]
    # First comes the shortest stream that is twice its buffer, or else the nearest to that.
    filled.sort(key=lambda pair: (max(2 * pair[1] / pair[0].m, 1), pair[0].m))
    plan = [(case, 2_048) for case in certain] + [(inputs.by_accuracy(inputs.late_item()), 8)]
    outcome = None
    for setting, full in filled[:1]:
        plan += plan_for(filled)
        outcome = seeded_alike(examination, setting.distinct(setting.m, full))
    if outcome is None:
        oddest = own_size.sweep(examination, searches, *filled[0]) if filled else []
        # A size that is enough for one algorithm is no fault while the target may be that one.
        doubted = partial(_unproved, searches)
        outcome = own_size.judge(examination, filled, plan, oddest, expect, doubted)
    outcome.threshold = line_1.fit(searches, outcome.candidate)
    if outcome.fault is None:
        _judge_sizes(examination, outcome, searches)
    if outcome.fault:
        outcome.threshold = replace(outcome.threshold, guaranteed=False)
    return outcome


def _unproved(searches: Sequence[Search], candidate: Candidate) -> bool:
    return not line_1.fit(searches, candidate).guaranteed


def _measure(examination: Examination) -> list[Search]:
    # An input with a thresh of 0 is not held to any result: the search will judge these.
    trials = {s: Case((1,), 0, s.accuracy) for s in _UNUSUAL}
    refused = examination.refused(list(trials.values()), "values of ε and δ")
    settings = [*_USUAL, *(s for s in _UNUSUAL if trials[s] not in refused)]
    searches = list(measure(examination, *map(Search, settings)))
    # A stream hardly longer than the smallest buffer is the cheapest that is thinned.
    for full, setting in sorted((s.full, s.setting) for s in searches if s.full is not None)[:1]:
        if 2 < full < setting.m - 8:
            searches += measure(examination, Search(setting._replace(m=full + 8)))
    return [search for search in searches if not search.crashed]


def plan_for(filled: Sequence[tuple[Setting, int]]) -> Batch:
    return [
        *(probe for pair in filled for probe in inputs.glance(*pair)),
        *inputs.first_thinning(*min(filled, key=lambda pair: pair[0].m)),
        *inputs.later_thinnings(*filled[0]),
        *inputs.at_depth(*max(filled, key=lambda pair: pair[0].m / pair[1])),
    ]


def _judge_sizes(examination: Examination, outcome: Outcome, searches: Sequence[Search]) -> None:
    """Line 1 is part of the algorithm: a buffer that is too small, or never fills, differs."""
    assert outcome.threshold is not None
    pairs = list(zip(searches, outcome.threshold.sizes, strict=True))
    if short := [(search, size) for search, size in pairs if is_short(size)]:
        search, size = short[0]
        F0 = search.full or 0
        outcome.reason = (
            f"has a buffer of {size.found:,} where the proofs known to verify need {size.needed:,}"
        )
        blind = " or ".join(line_1.ignored(outcome.threshold.sizes))
        outcome.hint = "line 1: thresh is too small" + (
            f", and does not change with {blind}." if blind else "."
        )
    elif not examination.crashes and all(size.found is None for _, size in pairs):
        search, size = max(pairs, key=lambda pair: pair[1].m - pair[1].needed)
        F0 = size.m
        outcome.reason = f"does not thin {F0:,} distinct items where {size.needed:,} are enough"
        outcome.hint = NEVER_FIRES
    else:
        return
    outputs = search.outputs[F0]
    case = replace(search.case(F0), thresh=size.needed)
    output = next(iter(outputs))
    outcome.fault, outcome.also_fits = "buffer", []
    outcome.witness = against_the_paper(examination, case, output, outputs)
