"""Finds a hidden buffer size from outside: results are exact until F0 fills the buffer."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from cvm_ref.verify.case import Batch, Case
from cvm_ref.verify.deciding.inputs import Setting
from cvm_ref.verify.deciding.rounds import Examination

# At the rate 1/2, one item too many leaves a result exact at most 64 times in 100 (Algorithm D,
# rounded up), so fewer than 3 wrong results in 64 has probability below 10^-9. Fewer than 3 may be
# rounding, and are run again to see. A rounded subset at a rate f is exact there with chance f, so
# a short stream gets more runs.
_SURE_RUNS, _SURE_WRONG, _RERUNS = 64, 3, 256
_FAN = 6


class Search:
    """For one setting, the fewest distinct items that give an inexact result."""

    def __init__(self, setting: Setting, asked: int = 0) -> None:
        self.setting, self.asked = setting, asked
        # An F0 at which the target crashed has no outputs.
        self.outputs: dict[int, Counter[float]] = defaultdict(Counter)

    def case(self, F0: int) -> Case:
        return self.setting.case(range(F0), self.asked or F0)

    def _wrong(self, F0: int) -> int:
        return self.outputs[F0].total() - self.outputs[F0][F0]

    @property
    def _high(self) -> int | None:
        stops = (
            F0
            for F0, outputs in self.outputs.items()
            if not outputs or self._wrong(F0) >= (_SURE_WRONG if outputs.total() >= _RERUNS else 1)
        )
        return min(stops, default=None)

    @property
    def crashed(self) -> bool:
        return self._high is not None and not self.outputs[self._high]

    @property
    def full(self) -> int | None:
        return None if self.crashed else self._high

    @property
    def exact_up_to(self) -> int:
        high = self._high
        return max((F0 for F0 in self.outputs if high is None or high > F0), default=0)

    def wanted(self) -> dict[int, int]:
        """The values of F0 to try next, and how often. None are left when the search is over."""
        low, high, m = self.exact_up_to, self._high, self.setting.m
        if high is None:
            # Padded streams are all as long. Otherwise, begin with the short ones.
            F0 = m if self.setting.accuracy else min(4 * low + 29, m)
            return {} if low == m else {F0: 2 if F0 > 12_000 else 4}
        if high - low > (1 + high // 8 * self.crashed):
            return {low + max((high - low) * i // _FAN, 1): 1 for i in range(1, _FAN)}
        if self.crashed:
            return {}
        runs = {high: max(self.outputs[high].total(), 8) * (self._wrong(high) < _SURE_WRONG)}
        if low > 0:
            sure = min(max(100_000 // (m if self.setting.accuracy else low), _SURE_RUNS), 1_024)
            runs[low] = sure * (self.outputs[low].total() < sure)
        return {F0: n for F0, n in runs.items() if n}


def measure(examination: Examination, *searches: Search) -> Sequence[Search]:
    """Take the searches to their ends. They share each batch: a command may be slow to start."""
    while wanted := [(s, F0, runs) for s in searches for F0, runs in s.wanted().items()]:
        examination.refuse_if_too_slow()
        done = sum(not search.wanted() for search in searches)
        examination.progress("finding the buffer size", done, len(searches))
        batch: Batch = [(search.case(F0), runs) for search, F0, runs in wanted]
        for (search, F0, _), outputs in zip(wanted, examination.run(batch), strict=True):
            search.outputs[F0] = search.outputs[F0] + outputs if outputs else outputs
    for search in searches:
        # What the search put down to rounding must be no more than rounding can cause.
        for F0, outputs in search.outputs.items():
            if search.exact_up_to >= F0 and outputs[F0] < outputs.total():
                case = search.setting.distinct(F0, search.exact_up_to + 1)
                examination.notice(case, outputs)
    return searches
