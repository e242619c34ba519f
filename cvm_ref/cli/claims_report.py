"""The report of `cvm-ref claims`, as JSON, and the wording that its screen and figures share."""

from dataclasses import asdict
from decimal import Context
from fractions import Fraction
from math import ceil

from rich.text import Text

from cvm_ref.claims import Check, Report
from cvm_ref.common.printable import as_text
from cvm_ref.laws.law import log10_of

_LONGEST_FRACTION = 10**60


def as_json(report: Report) -> dict[str, object]:
    return {
        "passed": report.passed,
        "seed": report.seed,
        "false_alarm_rate": report.false_alarm_rate,
        "items": report.items,
        "distinct": report.distinct,
        "checks": [_check_json(check) for check in report.checks],
        "errata": [_check_json(check) for check in report.errata],
    }


def _check_json(check: Check) -> dict[str, object]:
    fields = asdict(check) | {"subject": check.subject}
    for name, number in ("value", check.value), ("bound", check.bound):
        short = isinstance(number, Fraction) and number.denominator < _LONGEST_FRACTION
        fields[f"{name}_fraction"] = str(number) if short and check.method == "exact" else None
        fields[f"log10_{name}"] = log10_of(number)
    return {name: float(x) if isinstance(x, Fraction) else x for name, x in fields.items()}


def number_text(number: Fraction | float) -> str:
    if isinstance(number, Fraction) and number.denominator <= 1024 and number <= 1:
        return str(number)
    if number == 0 or 1e-4 <= number < 999:
        return f"{float(number):.3g}"
    rounded = Context(prec=2).divide(*number.as_integer_ratio())
    return f"{rounded.normalize():e}".replace("+", "")


def relation_text(check: Check) -> str:
    if check.status == "violated":
        return "≠" if check.relation == "=" else ">"
    if check.interval is not None and check.relation == "=":
        return "≈"
    return check.relation if check.value <= check.bound else "vs"


def comparison(check: Check) -> str:
    if check.samples and check.interval is None:  # What must never happen.
        return f"{round(check.value * check.samples):,} in {check.samples:,}"
    return f"{number_text(check.value)} {relation_text(check)} {number_text(check.bound)}"


def computed(check: Check) -> str:
    """The probability of an event that is too rare to see, rounded up to a power of ten."""
    if check.log10_computed is None:
        return ""
    return f"computed ≤ 1e{ceil(check.log10_computed)}"


def how(check: Check) -> str:
    if check.subject == "cited code":
        return "exact" if check.method == "exact" else "sampled"
    return "simulated" if check.subject == "simulator" else "arithmetic"


def place(check: Check, columns: int) -> str:
    """Where a check ran: its stream and thresh, in at most so many columns."""
    thresh = "" if check.thresh is None or check.sweep else f", T = {thresh_text(check.thresh)}"
    name = Text(as_text(check.stream))
    name.truncate(columns - len(thresh), overflow="ellipsis")
    return name.plain + thresh


def thresh_text(thresh: int) -> str:
    return f"{thresh:,}" if thresh < 10**9 else number_text(thresh)
