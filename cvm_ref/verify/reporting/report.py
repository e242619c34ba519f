"""The report: its fields, its first line and its caveats."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from cvm_ref.common.printable import as_text
from cvm_ref.verify.budget import FALSE_ALARM, USUAL_EFFORT
from cvm_ref.verify.reporting.records import Method, Probe, ThresholdFit, Witness
from cvm_ref.verify.reporting.wording import probe_rows, short_title, threshold_rows, witness_rows
from cvm_ref.verify.sound.relatives import TITLES

_ROUNDED = {"down": "cut to an integer", "nearest": "rounded", "up": "rounded up"}
_WIDTH, _MARGIN = 96, 11


@dataclass(frozen=True)
class Report:
    """The verdict on a target, with its evidence. `str(report)` is what the command prints."""

    target: str
    verdict: Literal["conforms", "variant", "differs"]
    matches: str | None  #: "1", "2", "retry", "half", "knuth-d", "no-fail", or None if it differs.
    #: The evidence for the witness, or for a pass whether every coin path could be walked.
    method: Method
    expect: str | None
    seed: int
    effort: int  #: The rounds that were run. With the seed, it repeats this report.
    cut_short: bool  #: Whether time ran out before the usual number of rounds.
    repeat: str  #: The command or call that repeats this report.
    false_alarm: float = FALSE_ALARM  #: A bound on the chance that a sound target differs.
    buffer_offset: int | None = None  #: The target's buffer size less thresh: -1, 0 or 1.
    rounding: str | None = None  #: How Algorithm D's result becomes an integer, if it does.
    also_fits: tuple[str, ...] = ()  #: Other algorithms that the evidence does not rule out.
    witness: Witness | None = None
    hint: str | None = None  #: Where to look, if the evidence fits a known kind of fault.
    threshold: ThresholdFit | None = None
    notes: tuple[str, ...] = ()
    probes: tuple[Probe, ...] = field(default=(), repr=False)

    @property
    def passed(self) -> bool:
        """Whether the target is sound and, if `expect` was given, is that algorithm."""
        return self.matches is not None and self.expect in (None, self.matches)

    def __str__(self) -> str:
        return _describe(self)


def _describe(report: Report) -> str:
    rows = list(
        witness_rows(report.witness)
        if report.witness
        else probe_rows(report.probes, report.matches)
    )
    rows += [("hint", report.hint)] if report.hint else []
    rows += threshold_rows(report.threshold, report.matches) if report.threshold else []
    rows += [("note", note) for note in (*_caveats(report), *report.notes)]
    lines = [_headline(report), ""]
    for label, text in rows:
        wrapped = textwrap.wrap(text, _WIDTH - _MARGIN, break_on_hyphens=False)
        lines += [f"{'' if i else label:<{_MARGIN}}{part}" for i, part in enumerate(wrapped)]
    lines += [f"{'run once':<{_MARGIN}}{report.witness.repeat}"] if report.witness else []
    lines.append(f"{'repeat':<{_MARGIN}}{report.repeat}")
    # Paths and error messages come from the user, and a terminal must not act on them.
    return "\n".join(map(as_text, lines))


def _headline(report: Report) -> str:
    if report.matches is None:
        return f"differs: {report.target} is not Algorithm 1, or any sound relative that is known"
    words = f"{report.verdict}: {report.target} behaves as {TITLES[report.matches]}"
    if report.buffer_offset:
        words += f", with a buffer one {'larger' if report.buffer_offset > 0 else 'smaller'}"
        words += " than asked"
    if report.rounding:
        words += f", with its result {_ROUNDED[report.rounding]}"
    if report.also_fits:
        words += (
            f"; these runs cannot tell it from {' or '.join(map(short_title, report.also_fits))}"
        )
    if not report.passed:
        words += f", but {short_title(str(report.expect))} was expected"
    return words


def _caveats(report: Report) -> Iterator[str]:
    if report.witness is not None:
        if report.witness.runs is not None:
            yield "A sound target gets this verdict at most once in a million runs."
        return
    if report.matches == "half" and report.threshold is None:
        yield "Only even values of thresh were tried: half of an odd buffer is biased."
    if report.effort < USUAL_EFFORT:
        why = "The target is slow, so only" if report.cut_short else "Only"
        more = " --seconds allows more." if report.cut_short else ""
        yield f"{why} {report.effort} of the usual {USUAL_EFFORT} rounds were run.{more}"
    yield "A pass is evidence about these inputs, not a proof about all."
