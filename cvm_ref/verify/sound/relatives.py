"""The sound algorithms that a target may be. A new one goes here.

Its law comes from `cvm_ref.laws` and `cvm_ref.simulate`, under the same name.
"""

from typing import Final, NamedTuple

TITLES: Final = {
    "1": "Algorithm 1",
    "2": "Algorithm 2 (Algorithm 1 without line 8)",
    "retry": "retry (lines 6–7 repeat until there is room)",
    "half": "half (line 6 keeps a random half)",
    "knuth-d": "Knuth's Algorithm D",
    "no-fail": "no-fail (Algorithm 1, except where that outputs ⊥)",
}
# An integer result is above c when the real one is above c plus this.
ROUNDINGS: Final = {"down": 1.0, "nearest": 0.5, "up": 0.0}


class Candidate(NamedTuple):
    name: str
    offset: int = 0
    rounding: str | None = None

    @property
    def family(self) -> "Candidate":
        """The widest candidate that includes this one."""
        return self._replace(name="no-fail") if self.name in ("1", "2", "retry") else self


def knuth_candidates(offset: int) -> list[Candidate]:
    return [Candidate("knuth-d", offset, rounding) for rounding in (None, *ROUNDINGS)]


def paper_candidates(offset: int) -> list[Candidate]:
    return [Candidate(name, offset) for name in ("1", "2", "retry", "no-fail")]


HALF: Final = Candidate("half")
# In order of preference: a target is given the first name that the evidence leaves standing.
CANDIDATES: Final = (
    *paper_candidates(0),
    HALF,
    *knuth_candidates(0),
    *(c for offset in (1, -1) for c in (*paper_candidates(offset), *knuth_candidates(offset))),
)
