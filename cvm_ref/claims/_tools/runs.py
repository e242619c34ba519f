"""Sampled runs of Algorithms 1 and 2, and how often each event of the proof occurred in them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

from cvm_ref.claims._tools.setting import Setting
from cvm_ref.claims._tools.statistics import Judge
from cvm_ref.paper.types import FAIL, Fail

Outcome: TypeAlias = tuple[float | Fail, int]  # A run's output, and its last level.


@dataclass(frozen=True)
class Runs:
    """Independent runs of each algorithm."""

    at: Setting
    engine: str
    first: list[Outcome]
    second: list[Outcome]

    @property
    def n1(self) -> int:
        return len(self.first)

    @property
    def n2(self) -> int:
        return len(self.second)

    def judge(self, claim: str) -> Judge:
        return Judge(claim, self.at, self.engine)

    @property
    def fail(self) -> int:
        return sum(output is FAIL for output, _ in self.first)

    @property
    def error_not_fail(self) -> int:
        return wrong(self.at, (output for output, _ in self.first))

    @property
    def error(self) -> int:
        return self.fail + self.error_not_fail

    @property
    def error_2(self) -> int:
        return wrong(self.at, (output for output, _ in self.second))

    @property
    def error_2_not_bad(self) -> int:
        return wrong(self.at, (output for output, k in self.second if k <= self.at.ell))

    @property
    def bad(self) -> int:
        return sum(k > self.at.ell for _, k in self.second) if self.at.samples else 0


def wrong(at: Setting, outputs: Iterable[float | Fail]) -> int:
    """How many outputs are numbers out of range."""
    sizes = at.sizes_in_range(0)
    return sum(output is not FAIL and output not in sizes for output in outputs)
