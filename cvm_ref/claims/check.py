"""What a check reports."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Final, Literal, TypeAlias

Status: TypeAlias = Literal["holds", "violated", "vacuous", "unresolved"]
Relation: TypeAlias = Literal["≤", "="]

# The engines. A check's `engine` begins with one of these.
PATHS: Final = "every coin path"
MERGED: Final = "merged states"
TRANSCRIPTION: Final = "transcription"
SIMULATOR: Final = "simulator"
SUMS: Final = "exact sums"

# Of the statuses of several cases, the last of these stands for them all.
SEVERITY: Final = ("vacuous", "holds", "unresolved", "violated")

# In the order of the proof: each claim's name, and what it says.
CLAIMS: Final = {
    "3": ("Claim 3", "Algorithm 1 rarely outputs ⊥"),
    "4": ("Claim 4", "short of ⊥, Algorithm 1 errs no more than Algorithm 2"),
    "5": ("Claim 5", "items are in Y_k independently, with probability 2^-k"),
    "coupling": ("Coupling", "Algorithm 2's X is Algorithm 3's Y_k, where p = 2^-k"),
    "bad": ("Bad₂", "p rarely falls below T/(4·F0)"),
    "6": ("Claim 6", "Algorithm 2 is rarely off by more than ε"),
    "theorem2": ("Theorem 2", "Algorithm 1 is rarely wrong, and holds at most T items"),
}


@dataclass(frozen=True, kw_only=True)
class Check:
    """One comparison of a value with a bound. A sweep over many streams shows its closest case."""

    claim: str  #: "3", "4", "5", "coupling", "bad", "6" or "theorem2".
    statement: str  #: The link of the proof that is compared.
    method: Literal["exact", "statistical"]
    engine: str  #: What produced the value.
    stream: str
    thresh: int | None  #: None for Algorithm 3, which has none.
    value: Fraction | float
    relation: Relation
    bound: Fraction | float
    status: Status
    epsilon: Fraction | None = None
    delta: Fraction | None = None  #: Given when thresh is line 1's.
    sweep: bool = False  #: Whether this covers many streams, each at every thresh.
    samples: int | None = None  #: How many runs, steps or items a statistical value rests on.
    interval: tuple[float, float] | None = None  #: The exact binomial interval of the value.
    p_value: float | None = None
    detail: str = ""  #: What was covered, and the case that is shown.


@dataclass(frozen=True)
class Report:
    """The checks of one run."""

    checks: tuple[Check, ...]
    errata: tuple[Check, ...]  #: Misprinted statements. These should be violated.
    seed: int
    false_alarm_rate: float  #: A bound on the chance that correct code has any check violated.
    items: int | None = None  #: m, where the stream is the caller's.
    distinct: int | None = None  #: Its F0.

    @property
    def passed(self) -> bool:
        """Whether no check is violated."""
        return all(check.status != "violated" for check in self.checks)
