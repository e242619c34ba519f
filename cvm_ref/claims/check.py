"""What a check reports."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Final, Literal, TypeAlias

Status: TypeAlias = Literal["holds", "violated", "vacuous", "unresolved"]
Relation: TypeAlias = Literal["≤", "="]
Subject: TypeAlias = Literal["cited code", "simulator", "arithmetic"]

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
    "4": ("Claim 4", "⊥ aside, Algorithm 1 errs no more than Algorithm 2"),
    "5": ("Claim 5", "each level of Algorithm 3 is a fair sample"),
    "coupling": ("Coupling", "Algorithm 2's sample is a level of Algorithm 3"),
    "bad": ("Bad₂", "Algorithm 2's sampling rate p rarely falls too low"),
    "6": ("Claim 6", "Algorithm 2 is rarely wrong"),
    "theorem2": ("Theorem 2", "Algorithm 1 is small and rarely wrong"),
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
    #: At line 1's thresh, where no run shows the event: log₁₀ of a bound on its true probability,
    #: computed in floating point. Without repeats it is close, except for Bad₂.
    log10_computed: float | None = None

    @property
    def subject(self) -> Subject:
        """What was tested: "cited code", "simulator", or "arithmetic", which runs no algorithm."""
        if self.engine == SUMS:
            return "arithmetic"
        return "simulator" if self.engine == SIMULATOR else "cited code"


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
