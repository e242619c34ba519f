"""From a target that can be run to a verdict."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from math import fsum
from time import sleep

from cvm_ref.paper.thresh import threshold
from cvm_ref.paper.types import FAIL
from cvm_ref.verify.case import BOTTOM, Case
from cvm_ref.verify.deciding import buffer_size, inputs
from cvm_ref.verify.deciding.evidence import Evidence
from cvm_ref.verify.deciding.hints import hint
from cvm_ref.verify.deciding.rounds import Examination
from cvm_ref.verify.reporting.records import Method, ThresholdFit, Witness
from cvm_ref.verify.running.command import CommandRunner
from cvm_ref.verify.sound.events import Finding
from cvm_ref.verify.sound.models import is_small, model_for
from cvm_ref.verify.sound.relatives import Candidate, knuth_candidates

_STARTS = 12  # Lines for each start. Equal by chance, they would be a 10^-11 event.
_TICK = 1.05


@dataclass
class Outcome:
    """A match or a witness, never both."""

    candidate: Candidate
    method: Method = "statistical"
    witness: Witness | None = None
    hint: str | None = None
    threshold: ThresholdFit | None = None
    also_fits: list[str] = field(default_factory=list)


def judge_by_thresh(examination: Examination) -> Outcome:
    python = not isinstance(examination.runner, CommandRunner)
    certain = examination.accepted(inputs.certain_cases(python))
    if outcome := _seeded_alike(examination, Case(tuple(range(280)), 200)):
        return outcome
    if python:
        examination.walk(certain)
    if examination.evidence.leader():
        # Once walked, the tiny inputs are sampled only to see that real coins agree.
        thrift = 16 if examination.exact else 1
        plan = [*((case, 2_048) for case in certain), *inputs.sampled_cases()]
        examination.sample([(c, n // thrift if c.size < (11,) else n) for c, n in plan])
    return _conclude(examination)


def judge_by_accuracy(examination: Examination, expect: str | None) -> Outcome:
    python = not isinstance(examination.runner, CommandRunner)
    certain = examination.accepted(inputs.certain_cases_at((0.1, 0.1), python))
    epsilon, delta, m = buffer_size.SETTINGS[0]
    varied = Case(tuple(range(m)), threshold(epsilon, delta, m), (epsilon, delta))
    outcome = _seeded_alike(examination, varied)
    searches = buffer_size.find_buffers(examination)
    # The law is sampled at the first setting and at the longest or, failing those, at any.
    filled = [(s, s.full) for s in (searches[0], searches[-2]) if s.full is not None]
    filled = filled or [(s, s.full) for s in searches if s.full is not None][:1]
    plan = [(case, 2_048) for case in certain]
    for (search, full), items in zip(filled, (13_000_000, 5_000_000), strict=False):
        plan += inputs.sampled_cases_at(search.m, full, search.accuracy, items) * (full > 2)

    # A case's thresh is the first inexact F0, which is one more than these two can hold.
    even = all(full % 2 for _, full in filled)
    paper = [Candidate(name) for name in _at_line_8(examination, filled)]
    candidates = [*paper, *[Candidate("half", -1)] * even, *knuth_candidates(-1)]
    # Among laws that cannot be told apart, believe the caller.
    if [candidate.name for candidate in paper] != ["1", "no-fail"]:
        candidates.sort(key=lambda candidate: candidate.name != expect)
    examination.evidence = Evidence(candidates, examination.seed)
    if outcome is None:
        examination.sample(plan)
        # A size that would be enough for `half` is no fault while the target may be `half`.
        if examination.evidence.leader():
            examination.evidence.candidates = sorted(
                candidates, key=partial(_falls_short, searches)
            )
        outcome = _conclude(examination)
    name, offset, _ = outcome.candidate
    outcome.threshold = buffer_size.fit(searches, name, offset)
    if outcome.witness is None:
        _judge_sizes(examination, outcome, searches)
    return outcome


def _falls_short(searches: Sequence[buffer_size.Search], candidate: Candidate) -> bool:
    return any(
        map(buffer_size.is_short, buffer_size.fit(searches, candidate.name, candidate.offset).sizes)
    )


def _at_line_8(examination: Examination, filled: list[tuple[buffer_size.Search, int]]) -> list[str]:
    """The names that fit a line 6 forced to keep everything, which sampling would never see."""
    for search, full in filled[:1]:
        ends = [examination.runner.force(search.case(full), full, side) for side in (0, 1)]
        if (0, False) in ends and None not in ends:
            ends.remove((0, False))  # One side drops everything, so the other keeps it.
            output, tossed_again = ends[0] or (0, False)
            if output == BOTTOM and not tossed_again:
                return ["1", "no-fail"]
            if tossed_again:
                return ["retry", "no-fail"]
            return ["no-fail", "2"] if output == 2 * full else ["no-fail"]
    return ["1", "2", "retry", "no-fail"]


def _judge_sizes(
    examination: Examination, outcome: Outcome, searches: Sequence[buffer_size.Search]
) -> None:
    """Line 1 is part of the algorithm: a buffer that is too small, or never fills, differs."""
    assert outcome.threshold is not None
    pairs = list(zip(searches, outcome.threshold.sizes, strict=True))
    if short := [(search, size) for search, size in pairs if buffer_size.is_short(size)]:
        search, size = short[0]
        F0 = search.full or 0
        blind = " or ".join(buffer_size.ignored(outcome.threshold))
        outcome.hint = (
            f"line 1: the buffer holds {size.found:,} where a proof needs {size.needed:,}"
            + (f", and its size does not change with {blind}." if blind else ".")
        )
    elif all(size.found is None for _, size in pairs):
        search, size = max(pairs, key=lambda pair: pair[1].m)
        F0 = size.m
        outcome.hint = (
            f"line 5 never fires, even on {F0:,} distinct items: is |X| compared by == with a "
            "threshold that is not whole?"
        )
    else:
        return
    name = outcome.candidate.name if short else "1"
    case = replace(search.case(F0), thresh=size.needed)
    outputs = search.outputs[F0]
    expected = 1.0 if short else _chance(case, F0, examination.seed)
    share = outputs[F0] / outputs.total()
    finding = Finding("=", F0, expected, (expected, expected), share, outputs.total())
    outcome.witness = _witness(examination, Candidate(name), case, finding)


def _chance(case: Case, output: float, seed: int) -> float:
    """The probability that Algorithm 1 gives this output, on an input without repeats."""
    model = model_for(Candidate("1"), case, 0, seed)
    assert model is not None
    return float(model.expected[: len(model.atoms)][model.atoms == output].sum())


def _seeded_alike(examination: Examination, case: Case) -> Outcome | None:
    """Start a command several times on one input. Inside one start its law may well be right."""
    runner = examination.runner
    if not isinstance(runner, CommandRunner):
        return None
    # Of three quick starts, two fall in the same second.
    first, second, third = (runner.outputs([case] * _STARTS) for _ in range(3))
    if first != second != third or len(set(second)) == 1:
        return None
    sleep(_TICK)
    if runner.outputs([case] * _STARTS) != second:
        runner.pace = _TICK
        return None
    expected = _chance(case, second[0], examination.seed)
    finding = Finding("=", second[0], expected, (expected, expected), 1.0, 4)
    words = (
        "the generator is seeded alike on every run: each start of the command gave the same "
        f"{_STARTS} answers to {_STARTS} copies of this line. The witness is the first of them."
    )
    witness = _witness(examination, Candidate("1"), case, finding)
    return Outcome(Candidate("1"), witness=witness, hint=words)


def _conclude(examination: Examination) -> Outcome:
    evidence = examination.evidence
    if leader := evidence.leader():
        others = (c for c in evidence.candidates if c.name not in (leader.name, "no-fail"))
        also = list(dict.fromkeys(c.name for c in others if evidence.stands(c)))
        return Outcome(leader, "exact" if examination.exact else "statistical", also_fits=also)
    nearest, trial, finding = evidence.witness()
    laws = [(t.case.distinct, seen.weights) for t, seen in evidence.seen.items() if t.exact]
    means = ((F0, fsum(value * chance for value, chance in law.items())) for F0, law in laws)
    if trial.exact and is_small(trial.case) and all(abs(mean - F0) < 0.01 for F0, mean in means):
        examination.notes.append(
            "Its mean is F0 on every stream walked. That alone does not give Theorem 2, but it "
            "may be a sound relative that verify does not know."
        )
    return Outcome(
        nearest,
        "exact" if trial.exact else "statistical",
        _witness(examination, nearest, trial.case, finding),
        hint(evidence, nearest),
    )


def _witness(examination: Examination, nearest: Candidate, case: Case, finding: Finding) -> Witness:
    relation, output, expected, allowed, observed, runs = finding
    return Witness(
        case.stream,
        case.thresh,
        epsilon=case.accuracy[0] if case.accuracy else None,
        delta=case.accuracy[1] if case.accuracy else None,
        algorithm="1" if nearest.name == "no-fail" else nearest.name,
        buffer=case.thresh + nearest.offset,
        relation=relation,
        output=FAIL if output == BOTTOM else int(output) if output % 1 == 0 else output,
        expected=expected,
        allowed=allowed,
        observed=observed,
        runs=runs,
        repeat=examination.runner.once(case),
    )
