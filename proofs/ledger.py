"""Each step of the proof of Theorem 2, and how far a machine has checked it.

`python -m proofs.ledger [CLAIM]` prints it.
"""

import argparse
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from functools import cache
from math import inf

from cvm_ref.claims import _claim5, _exact_checks
from cvm_ref.claims.check import CLAIMS, Check
from cvm_ref.common import limits
from proofs.assumptions import ASSUMPTIONS
from proofs.bounded import CHECKS
from proofs.obligations import OBLIGATIONS
from proofs.solve import Verdict, discharge
from proofs.translator.source import SHIPPED, Code

SHARED = "shared"  # In place of a claim: what all of them rest on.
TITLES = {key: f"{name}: {says}" for key, (name, says) in CLAIMS.items()}
TITLES[SHARED] = "What every claim rests on"
_SAMPLE = 4  # Streams this short show which links `cvm-ref claims` compares.


class Status(StrEnum):
    PROVED = "proved for all inputs"
    BOUNDED = "checked up to a bound"
    EXACT = "exact on listed streams"
    ASSUMED = "assumed"


class NotProvedError(Exception):
    """A check that the ledger would list does not pass."""


@dataclass(frozen=True)
class Row:
    name: str
    statement: str  # Plain text, but for `code` in backticks.
    status: Status
    evidence: str  # The solver, the bound, the streams, or what tests the assumption.


def rows(claim: str, code: Code = SHIPPED) -> list[Row]:
    """The rows of "3", "4", "5", "coupling", "bad", "6", "theorem2" or "shared".

    A row says "proved" only once its obligation has been discharged, here and now.
    """
    if claim not in TITLES:
        raise ValueError(f"the claim must be one of {', '.join(TITLES)}, not {claim!r}")

    def belongs(claims: tuple[str, ...]) -> bool:
        return claim in (claims or (SHARED,))

    # Obligations lean on one another's conclusions, so one failure withdraws them all.
    _discharge_all(code)
    found = [
        Row(each.name, each.statement, Status.PROVED, each.solver)
        for each in OBLIGATIONS
        if belongs(each.claims)
    ]
    found += [
        Row(name, check.statement, Status.BOUNDED, f"CrossHair: {check.bound}")
        for name, check in CHECKS.items()
        if belongs(check.claims)
    ]
    found += _exact(claim)
    for each in ASSUMPTIONS:
        if belongs(each.claims):
            tested = ", ".join(f"`{name}`" for name in each.tested_by)
            found.append(Row(each.name, each.statement, Status.ASSUMED, tested and f"see {tested}"))
    return found


@cache
def _discharge_all(code: Code) -> None:
    for obligation in OBLIGATIONS:
        outcome = discharge(obligation, code)
        if outcome.verdict is not Verdict.PROVED:
            raise NotProvedError(f"{obligation.name}: {outcome.verdict.value} ({outcome.detail})")


@cache
def _sampled_checks() -> list[Check]:
    return list(_exact_checks.on_every_stream(_SAMPLE, [Fraction(1, 2), Fraction(9, 10)]))


def _exact(claim: str) -> Iterator[Row]:
    checks = [check for check in _sampled_checks() if check.claim == claim]
    for check in checks:
        if check.status == "violated":
            raise NotProvedError(f"{check.statement} is violated ({check.detail})")
    if links := [check.statement for check in checks if check.status == "holds"]:
        yield Row(f"claims-{claim}", "; ".join(links) + ".", Status.EXACT, _streams(claim))


def _streams(claim: str) -> str:
    furthest = min(_claim5.EXACT_UP_TO if claim == "5" else inf, limits.MAX_EXHAUSTIVE)
    default = min(_exact_checks.DEFAULT_LENGTH, furthest)
    text = f"`cvm-ref claims`: every stream of up to {default} items"
    if furthest > default:
        text += f", or {furthest} with `--exhaustive {furthest}`"
    if claim == "coupling" and furthest > _claim5.EXACT_UP_TO:
        text += f" (Algorithm 3's half stops at {_claim5.EXACT_UP_TO})"
    return text


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m proofs.ledger", description=__doc__)
    parser.add_argument("claim", nargs="?", choices=TITLES, help="print only this claim's rows")
    chosen = parser.parse_args(arguments).claim
    for claim in [chosen] if chosen else TITLES:
        try:
            found = rows(claim)
        except NotProvedError as error:
            raise SystemExit(f"not proved: {error}") from None
        print(TITLES[claim])
        for row in found:
            lead = f"  {row.status:<25}"
            evidence = f"{row.name}; {row.evidence}" if row.evidence else row.name
            text = f"{row.statement} [{evidence}]".replace("`", "")
            wrapper = textwrap.TextWrapper(100, lead, " " * len(lead), break_on_hyphens=False)
            print(wrapper.fill(text))
        print()


if __name__ == "__main__":
    main()
