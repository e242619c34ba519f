"""Exact comparisons, and the sweep that makes one check out of many of them."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from cvm_ref.claims._tools.setting import Setting, Stream
from cvm_ref.claims.check import SEVERITY, Check, Relation, Status

_ROUNDING = Fraction(1, 10**45)  # `bounds.exp` is closer than this.


@dataclass(frozen=True)
class Case:
    """One link of a claim, on one stream."""

    claim: str
    statement: str
    value: Fraction
    relation: Relation
    bound: Fraction
    vacuous: bool
    where: str = ""
    rounded: bool = False  # A side holds a power of e.

    @classmethod
    def at_most(
        cls,
        claim: str,
        statement: str,
        value: Fraction,
        bound: Fraction,
        where: str = "",
        *,
        rounded: bool = False,
    ) -> Self:
        """A probability and its bound, which says nothing at 1 or of an impossible event."""
        return cls(claim, statement, value, "≤", bound, value == 0 or bound >= 1, where, rounded)

    @classmethod
    def equal(
        cls, claim: str, statement: str, value: Fraction, bound: Fraction, where: str = ""
    ) -> Self:
        return cls(claim, statement, value, "=", bound, bound == 0, where)

    @property
    def status(self) -> Status:
        if self.rounded and self.bound and abs(self.value / self.bound - 1) < _ROUNDING:
            return "unresolved"
        if self.value > self.bound or (self.relation == "=" and self.value != self.bound):
            return "violated"
        return "vacuous" if self.vacuous else "holds"


def sweep(
    cases: Iterable[tuple[Stream | Setting, Case]], engine: str, scope: str | None = None
) -> list[Check]:
    """One check for each statement, showing its shortest violation, or else its closest case."""
    shown: dict[str, tuple[tuple[int, Fraction, int], Stream | Setting, Case]] = {}
    for at, case in cases:
        rank = _rank(at.stream if isinstance(at, Setting) else at, case)
        if case.statement not in shown or rank > shown[case.statement][0]:
            shown[case.statement] = rank, at, case
    return [_check(at, case, engine, scope) for _, at, case in shown.values()]


def _rank(stream: Stream, case: Case) -> tuple[int, Fraction, int]:
    status = case.status
    severity = SEVERITY.index(status)
    if status == "violated":
        return severity, Fraction(-stream.m), 0
    if case.relation == "=":  # All are equally close, so show one that is rich and still readable.
        denominator = case.value.denominator
        richness = denominator + case.value if denominator <= 1024 else Fraction(0)
        return severity, richness, stream.m + stream.F0
    return severity, case.value / case.bound if case.bound else Fraction(0), stream.m + stream.F0


def _check(at: Stream | Setting, case: Case, engine: str, scope: str | None) -> Check:
    setting = at if isinstance(at, Setting) else None
    name = at.stream.name if isinstance(at, Setting) else at.name
    shown = [name if scope else "", case.where]
    return Check(
        claim=case.claim,
        statement=case.statement,
        method="exact",
        engine=engine,
        stream=scope or name,
        thresh=setting.thresh if setting else None,
        epsilon=setting.epsilon if setting else None,
        delta=setting.delta if setting else None,
        sweep=scope is not None,
        value=case.value,
        relation=case.relation,
        bound=case.bound,
        status=case.status,
        detail="shown: " + "; ".join(filter(None, shown)) if any(shown) else "",
    )
