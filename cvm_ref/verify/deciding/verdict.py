"""From the evidence to a match, or to a witness and the kind of fault."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from cvm_ref.paper.types import FAIL
from cvm_ref.verify.case import BOTTOM, SHORT, Batch, Case
from cvm_ref.verify.deciding.bias import find_bias, suspects
from cvm_ref.verify.deciding.hints import hint
from cvm_ref.verify.deciding.rounds import Examination
from cvm_ref.verify.reporting.records import Fault, Method, ThresholdFit, Witness
from cvm_ref.verify.running.runner import RunError
from cvm_ref.verify.sound.events import Finding
from cvm_ref.verify.sound.models import model_for
from cvm_ref.verify.sound.relatives import Candidate

_EFFORT_FOR_A_WITNESS = 5


@dataclass
class Outcome:
    """A match, or else a fault with its witness. Then `candidate` is only the nearest."""

    candidate: Candidate
    method: Method = "statistical"
    witness: Witness | None = None
    fault: Fault | None = None
    reason: str | None = None
    hint: str | None = None
    threshold: ThresholdFit | None = None
    also_fits: list[str] = field(default_factory=list)
    fixed_buffer: int | None = None


def conclude(examination: Examination, plan: Batch, size_fault: str | None = None) -> Outcome:
    """`size_fault` says what is wrong with the buffer's size, if that is known to be wrong."""
    evidence = examination.evidence
    if leader := evidence.leader():
        others = (c for c in evidence.candidates if c.name not in (leader.name, "no-fail"))
        also = list(dict.fromkeys(c.name for c in others if evidence.stands(c)))
        return Outcome(leader, "exact" if examination.exact else "statistical", also_fits=also)

    def wanted(effort: int) -> Batch:
        """The verdict is in. What is left is to find a small witness, and any bias."""
        trial = evidence.witness()[1]
        worst = trial.case
        smaller = [case for case, _ in random if case.size < worst.size]
        enough = effort > _EFFORT_FOR_A_WITNESS and (worst.small or not smaller)
        if not (worst.roomy or size_fault or find_bias(evidence)):
            likely = suspects(evidence)
            return [(case, runs * (4 if case in likely else 1)) for case, runs in random]
        if worst.roomy and effort == 1:
            return [
                (replace(c, each_round=32), 0) for c, _ in plan if c.roomy and c.size < (SHORT,)
            ]
        if trial.exact or worst.roomy or enough:
            return []
        return [(case, runs) for case, runs in random if case.small or case.size <= worst.size]

    random = [(case, runs) for case, runs in plan if not case.roomy]
    examination.sample_while(wanted)
    nearest, trial, finding = evidence.witness()
    witness = witness_of(examination, nearest, trial.case, finding, evidence.seen[trial].weights)
    fault: Fault
    if trial.case.roomy:
        fault, reason = "miscount", "miscounts a stream that leaves room in its buffer"
    elif size_fault:
        fault, reason = "buffer", size_fault
    elif bias := find_bias(evidence):
        fault, reason = "biased", bias.words
    elif finding.output == BOTTOM and finding.observed > finding.expected:
        fault, reason = "unknown", "outputs ⊥ more often than any law that verify knows"
    else:
        fault = "unknown"
        reason = "follows no law that verify knows; no bias was found, so it may be sound"
    words = None if fault == "buffer" else hint(evidence, nearest, fault == "biased")
    return Outcome(
        nearest, "exact" if trial.exact else "statistical", witness, fault, reason, words
    )


def seeded_alike(examination: Examination, case: Case) -> Outcome | None:
    """Start a command several times on one input. Inside one start its law may well be right."""
    try:
        first = examination.runner.replays_itself(case)
    except RunError as error:
        examination.crashes.append(error)
        return None
    if first is None:
        return None
    return Outcome(
        Candidate("1"),
        witness=against_the_paper(examination, case, first, {first: 4}),
        fault="biased",
        reason="is biased: each start of it gives the same results, so their mean is not F0",
        hint="the generator is seeded alike on every run: each start of the command gave the same "
        "answers to several copies of this line. The witness is the first of them.",
    )


def against_the_paper(
    examination: Examination, case: Case, output: float, outputs: Mapping[float, float]
) -> Witness:
    """How often `output` came, beside its chance under Algorithm 1 on a stream without repeats."""
    model = model_for(Candidate("1"), case, 0, examination.seed)
    assert model is not None
    expected, runs = model.chance(output), round(sum(outputs.values()))
    finding = Finding("=", output, expected, (expected, expected), outputs[output] / runs, runs)
    return witness_of(examination, Candidate("1"), case, finding, outputs)


def witness_of(
    examination: Examination,
    nearest: Candidate,
    case: Case,
    finding: Finding,
    outputs: Mapping[float, float],
) -> Witness:
    buffer, F0 = case.thresh + nearest.offset, case.distinct
    # `half` and Algorithm D are exact on a stream without repeats that just fills the buffer.
    just_full = nearest.name in ("half", "knuth-d") and F0 == len(case.core) == buffer
    certain = case.roomy or buffer > F0 or just_full
    if certain and (wrong := {value: n for value, n in outputs.items() if value != F0}):
        value = max(wrong, key=wrong.__getitem__)
        finding = Finding(
            "=", value, 0.0, (0.0, 0.0), wrong[value] / (finding.runs or 1), finding.runs
        )
    relation, output, expected, allowed, observed, runs = finding
    return Witness(
        case.stream,
        case.asked or (buffer if case.measured else case.thresh),
        epsilon=case.accuracy[0] if case.accuracy else None,
        delta=case.accuracy[1] if case.accuracy else None,
        algorithm="1" if nearest.name == "no-fail" else nearest.name,
        buffer=buffer,
        relation=relation,
        output=FAIL if output == BOTTOM else int(output) if output % 1 == 0 else output,
        expected=expected,
        allowed=allowed,
        observed=observed,
        runs=runs,
        repeat=examination.runner.once(case),
        must_return=F0 if certain else None,
        keep=nearest.rate,
    )
