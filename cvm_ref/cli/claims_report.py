"""The report of `cvm-ref claims`, as one screen or as JSON."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from decimal import Context
from fractions import Fraction

from rich.console import Console
from rich.text import Text

from cvm_ref.claims import Check, Report
from cvm_ref.claims.check import CLAIMS, SIMULATOR
from cvm_ref.common.printable import as_text
from cvm_ref.laws.law import log10_of

_STYLES = {"holds": "green", "violated": "bold red", "vacuous": "dim", "unresolved": "yellow"}
_LONGEST_FRACTION = 10**60
_HEADER = """\
The proof in arXiv 2301.10191v2, checked. T is thresh; * marks the paper's own.
exact: over all coins, on these streams. sampled: random runs of the cited code.
simulated: random runs of a fast engine that is tested against that code."""
_FOOTER = """\
Only holds is evidence. vacuous: the bound is 1 or more, or the event impossible.
unresolved: too few runs to tell. A simulated * is weak: errors are too rare to see.
False-alarm rate of this run: at most {0.false_alarm_rate:.1e}. Repeat it with --seed {0.seed}."""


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
    fields = asdict(check)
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


def how(check: Check) -> str:
    if check.method == "exact":
        return "exact"
    return "simulated" if check.engine == SIMULATOR else "sampled"


def place(check: Check, limit: int = 30) -> str:
    """Where a check ran: its stream and thresh."""
    thresh = "" if check.thresh is None or check.sweep else f", T={check.thresh}"
    return as_text(check.stream.replace(" = ", "="), limit - len(thresh)) + thresh


def highlights(checks: Sequence[Check]) -> list[Check]:
    """The best evidence of each kind, unless one of that kind is violated."""
    kinds: dict[tuple[str, bool], list[Check]] = {}
    for check in checks:
        at_line_1 = check.method == "statistical" and check.delta is not None
        kinds.setdefault((check.method, at_line_1), []).append(check)
    return [max(kinds[kind], key=_interest) for kind in sorted(kinds)]


def _interest(check: Check) -> tuple[int, bool, bool, bool, bool]:
    rank = ("vacuous", "unresolved", "holds", "violated").index(check.status)
    against_a_bound = check.relation == "≤" and check.value > 0
    long = check.method == "statistical" and not check.statement.endswith(" value")
    return rank, against_a_bound, long, 0 < check.value < 1, check.engine == SIMULATOR


def print_report(report: Report, everything: bool) -> None:
    console = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)
    sections: list[tuple[Text, Sequence[Check]]] = []
    for claim, (title, meaning) in CLAIMS.items():
        own = [check for check in report.checks if check.claim == claim]
        heading = Text.assemble((f"{title}: {meaning}", "bold"), (f"  ({_tally(own)})", "dim"))
        sections.append((heading, own if everything else highlights(own)))
    misprints = report.errata if everything else report.errata[:2]
    sections.append((Text("Misprints in the paper, which the theorem survives", "bold"), misprints))

    cells = {check: _cells(check) for _, checks in sections for check in checks}
    widths = [max(map(len, column)) for column in zip(*cells.values(), strict=True)]
    narrow = console.is_terminal and console.width < sum(widths) + 15
    console.print(_HEADER)
    if report.items is not None:
        console.print(
            f"Your stream has length m = {report.items:,}, with F0 = {report.distinct:,} distinct."
        )
    for heading, checks in sections:
        console.print(heading, soft_wrap=not console.is_terminal)
        for check in checks:
            method, statement, where, value, relation, bound = (
                cell.rjust(width) if column == 3 else cell.ljust(width)
                for column, (cell, width) in enumerate(zip(cells[check], widths, strict=True))
            )
            gap = "\n" + " " * 11 if narrow else " "
            row = f" {method} {statement}{gap}{where} {value} {relation} {bound} "
            console.print(Text.assemble(row, _status(check, misprint=checks is misprints)))
            if everything or (check.status == "violated" and checks is not misprints):
                console.print(Text(" " * 11 + _details(check), "dim"))
    verdict = "No claim is violated" if report.passed else "A CLAIM IS VIOLATED"
    console.print(
        Text(f"\n{verdict}: {_tally(report.checks)}.", "bold" if report.passed else "bold red"),
        Text("" if everything else "--all lists them."),
    )
    console.print(_FOOTER.format(report))


def _cells(check: Check) -> tuple[str, ...]:
    return (
        how(check),
        check.statement,
        place(check) + ("" if check.delta is None else "*"),
        number_text(check.value),
        relation_text(check),
        number_text(check.bound),
    )


def _status(check: Check, *, misprint: bool) -> tuple[str, str]:
    if misprint:
        return "refuted" if check.status == "violated" else "not refuted", ""
    return check.status, _STYLES[check.status]


def _details(check: Check) -> str:
    parts = [check.engine]
    if check.epsilon is not None:
        parts.append(f"T = {check.thresh}, ε = {float(check.epsilon):g}")
    if check.samples is not None:
        parts.append(f"n = {check.samples:,}")
    if check.interval is not None:
        parts.append("interval [{:.3g}, {:.3g}]".format(*check.interval))
    if check.p_value is not None:
        parts.append(f"p-value {check.p_value:.2g}")
    return as_text("; ".join(filter(None, [*parts, check.detail])))


def _tally(checks: Iterable[Check]) -> str:
    counts: Counter[str] = Counter(check.status for check in checks)
    return ", ".join(
        f"{counts[status]} {'hold' if status == 'holds' and counts[status] > 1 else status}"
        for status in _STYLES
        if counts[status]
    )
