"""The sound algorithms that a target may be. A new one goes here.

Its law comes from `cvm_ref.laws` and `cvm_ref.simulate`, under the same name.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import Final, NamedTuple

from cvm_ref.laws.sizes import afp_thresh, chernoff_thresh
from cvm_ref.paper.coins import HALF

TITLES: Final = {
    "1": "Algorithm 1",
    "2": "Algorithm 2 (Algorithm 1 without line 8)",
    "retry": "retry (lines 6–7 repeat until there is room)",
    "half": "half (line 6 keeps a random subset of a fixed size)",
    "knuth-d": "Knuth's Algorithm D",
    "no-fail": "no-fail (Algorithm 1, except where that outputs ⊥)",
}
# Each of these gives every number at least the probability that Algorithm 1 does. So it is in
# range at least as often, and inherits any theorem about Algorithm 1.
PAPER: Final = ("1", "2", "retry", "no-fail")
# An integer result is above c when the real one is above c plus this.
ROUNDINGS: Final = {"down": 1 - 1e-9, "nearest": 0.5 - 1e-9, "up": 1e-9}


class Candidate(NamedTuple):
    name: str
    offset: int = 0  # Its buffer size, less the thresh of a case.
    rounding: str | None = None
    keep: Fraction = HALF

    @property
    def family(self) -> "Candidate":
        """The widest candidate that includes this one."""
        return self._replace(name="no-fail") if self.name in PAPER else self

    @property
    def whole(self) -> bool:
        """Whether its results are integers without being rounded."""
        return self.name != "knuth-d" and self.keep == HALF

    @property
    def rate(self) -> float | None:
        return None if self.name == "knuth-d" else float(self.keep)

    def defined(self, thresh: int) -> bool:
        return self.name != "half" or (thresh + self.offset) % self.keep.denominator == 0

    def needs(self, epsilon: float, delta: float, m: int) -> int:
        """The least buffer that a machine-checked proof asks of it.

        The Isabelle proof covers every keep rate, and the Coq proof Algorithm 1 at 1/2 alone.
        Neither is about Algorithm D, which is held to the same size as Algorithm 1.
        """
        isabelle = afp_thresh(epsilon, delta, m, half=self.name == "half")
        if self.name == "half" or self.keep != HALF:
            return isabelle
        return min(isabelle, chernoff_thresh(epsilon, delta, m))


def _knuth(offset: int) -> list[Candidate]:
    return [Candidate("knuth-d", offset, rounding) for rounding in (None, *ROUNDINGS)]


def _paper(offset: int, names: Iterable[str] = PAPER) -> list[Candidate]:
    return [Candidate(name, offset) for name in names]


# In order of preference: a target is given the first name that the evidence leaves standing.
AS_ASKED: Final = (
    *_paper(0),
    Candidate("half"),
    *_knuth(0),
    *(c for offset in (1, -1) for c in (*_paper(offset), *_knuth(offset))),
)


def as_measured(fulls: Iterable[int], names: Iterable[str]) -> list[Candidate]:
    """What a target may be if these are the least F0 at which it was not exact."""
    half = Candidate("half", -1)
    return [*_paper(0, names), *[half] * all(map(half.defined, fulls)), *_knuth(-1)]


def spellings(found: Candidate, offsets: Iterable[int]) -> list[Candidate]:
    """All that thin as `found` does, and may differ at line 8 or by one in their buffer."""
    if found.name == "half":
        return [found]
    return [found._replace(name=name, offset=offset) for offset in offsets for name in PAPER]
