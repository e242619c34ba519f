"""The report: its fields, its first line and its caveats."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from cvm_ref.common.printable import as_text
from cvm_ref.verify.budget import FALSE_ALARM, USUAL_EFFORT
from cvm_ref.verify.reporting.records import Fault, Method, Probe, ThresholdFit, Witness
from cvm_ref.verify.reporting.wording import (
    chance,
    probe_rows,
    short_title,
    threshold_rows,
    unseen,
    witness_rows,
)
from cvm_ref.verify.sound.relatives import TITLES

_ROUNDED = {"down": "cut to an integer", "nearest": "rounded", "up": "rounded up"}
_RARELY = "gets this verdict at most once in a million runs"
_RISKS = {
    "miscount": f"A target that is exact while its buffer has room {_RARELY}.",
    "biased": f"An unbiased target {_RARELY}, unless its mean rests on results too rare to see.",
    "buffer": f"A target whose buffer has the right size {_RARELY}.",
    "unknown": "The witness shows that it is no known algorithm, not that it is wrong. A sound "
    "relative that verify does not know gets this verdict, and so does a fault too slight to show "
    "in the mean.",
}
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
    #: A bound on the chance that a target is charged with a fault that it does not have. It is 1
    #: when `fault` is "unknown", which sound code can get every time.
    false_alarm: float = FALSE_ALARM
    buffer_offset: int | None = None  #: The target's buffer size less thresh: -1, 0 or 1.
    rounding: str | None = None  #: How Algorithm D's result becomes an integer, if it does.
    also_fits: tuple[str, ...] = ()  #: Other algorithms that the evidence does not rule out.
    witness: Witness | None = None
    hint: str | None = None  #: Where to look, if the evidence fits a known kind of fault.
    threshold: ThresholdFit | None = None
    notes: tuple[str, ...] = ()
    probes: tuple[Probe, ...] = field(default=(), repr=False)
    #: Why it differs: "miscount", "biased", "buffer", or "unknown", which may be no fault at all.
    fault: Fault | None = None
    reason: str | None = None  #: The same in words, as in the first line.
    keep: float | None = None  #: The share that line 6 of the match keeps. None for Algorithm D.
    fixed_buffer: int | None = None  #: The buffer's size, if it is built in and thresh is ignored.

    @property
    def passed(self) -> bool:
        """Whether the target is sound and, if `expect` was given, is that algorithm.

        `expect` means the keep rate 1/2, and the buffer that was asked for, give or take one.
        """
        if self.matches is None or self.expect is None:
            return self.matches is not None
        return self.expect == self.matches and self.keep in (None, 0.5) and not self.fixed_buffer

    def __str__(self) -> str:
        return _describe(self)


def _describe(report: Report) -> str:
    rows = list(
        witness_rows(report.witness)
        if report.witness
        else probe_rows(report.probes, report.matches, report.keep)
    )
    rows += [("hint", report.hint)] if report.hint else []
    rows += threshold_rows(report.threshold, report.matches) if report.threshold else []
    if report.matches and (report.threshold or report.fixed_buffer):
        rows.append(("not seen", unseen(report.probes)))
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
        return f"differs: {report.target} {report.reason}"
    words = f"{report.verdict}: {report.target} behaves as {TITLES[report.matches]}"
    if report.keep not in (None, 0.5):
        words += f", at the keep rate {chance(report.keep or 0)}"
    if report.fixed_buffer:
        words += f", with a built-in buffer of {report.fixed_buffer:,} whatever thresh is"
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
        words += " at the keep rate 1/2" * (report.keep not in (None, 0.5))
        words += " with the buffer asked for" * bool(report.fixed_buffer)
    return words


def _caveats(report: Report) -> Iterator[str]:
    if report.fault:
        if report.fixed_buffer:
            yield f"It ignores thresh, and has a buffer of about {report.fixed_buffer:,}."
        yield _RISKS[report.fault]
        return
    if report.threshold:
        yield (
            "To see much more, let the adapter take thresh, and leave out --parameters: buffers "
            "of 2 to 10 items are then tried, where one item changes everything."
        )
    elif report.fixed_buffer:
        yield "To see much more, make the size a parameter: buffers of 2 to 10 are then tried."
    elif report.matches == "half":
        yield "Only values of thresh at which keep·thresh is whole were judged."
    if report.effort < USUAL_EFFORT:
        why = "The target is slow, so only" if report.cut_short else "Only"
        more = " --seconds allows more." if report.cut_short else ""
        yield f"{why} {report.effort} of the usual {USUAL_EFFORT} rounds were run.{more}"
    yield "A pass is evidence about these inputs, not a proof about all."
