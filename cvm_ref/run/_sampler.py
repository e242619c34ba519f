"""The state of a run whose p halves, moved on by one item or by thousands at once.

Either way it uses the generator's words just as the shipped algorithms do, so that a seed gives
the same run. That is tested, not proved.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from random import Random

from cvm_ref.common.arguments import whole
from cvm_ref.paper.coins import HALF, Coins, RandomCoins
from cvm_ref.paper.types import FAIL, Fail, Item, OrderedSet
from cvm_ref.relatives.half import random_subset
from cvm_ref.run.items import batches_of, items_of, too_long

_WORD = 32  # At p = 2^-k, line 4 asks whether the top k bits of the generator's next word are 0.
_TOP_BITS = [bytes(byte >> (8 - k) for byte in range(256)) for k in range(9)]
_SLACK = 1 << 12
_SURE = 64  # From this thresh on, a thinning outputs ⊥ less than once in 10^19.


class Sampler:
    """One of the algorithms in `catalogue.HALVING`, part of the way through a stream."""

    def __init__(self, algorithm: str, thresh: int, m: int | None, chance: Random | Coins) -> None:
        self.algorithm, self.thresh, self.chance = algorithm, thresh, chance
        self.m = None if m is None else whole("m", m, least=0)
        self.items = self.level = 0
        self.failed = False
        # A built-in set is the quickest to remove from. Line 6 needs the order of arrival too.
        self._X: set[Item] = set()
        self._arrivals: list[Item] = []

    @property
    def p(self) -> Fraction:
        return Fraction(1, 1 << self.level)

    @property
    def sample(self) -> list[Item]:
        """The sample, in the order in which line 6 meets it: that of each item's last arrival."""
        latest_first = dict.fromkeys(reversed(self._arrivals))
        return list(filter(self._X.__contains__, reversed(latest_first)))

    @property
    def estimate(self) -> int | Fail:
        return FAIL if self.failed else len(self._X) << self.level

    def step(self, item: Item) -> None:
        """Lines 3–8."""
        if self.items == self.m:
            raise too_long(self.items)
        if isinstance(self.chance, Random):
            admitted = self.chance.getrandbits(self.level) == 0
        else:
            admitted = self.chance.admit(item, self.p)
        self._X.discard(item)
        if admitted:
            self._X.add(item)
            self._arrivals.append(item)
        self._finish(1)

    def read(self, stream: Iterable[Item]) -> None:
        """`step` for each item, until ⊥."""
        if self.failed:
            return
        # ⊥ leaves the rest of an iterator unread, so where it may come nothing is read ahead.
        singly = isinstance(stream, Iterator) and self.algorithm == "1" and self.thresh < _SURE
        for batch in zip(items_of(stream)) if singly else batches_of(stream):
            self._run(batch)
            if self.failed:
                return

    def _run(self, batch: Sequence[Item]) -> None:
        first = self.items
        while (done := self.items - first) < len(batch) and not self.failed:
            end = len(batch) if self.m is None else min(len(batch), self.m - first)
            if (
                end - done > 1
                and type(self.chance) is Random  # A subclass may draw in a way of its own.
                and self.level <= _WORD
                and len(self._X) < self.thresh  # Algorithm 2's X may fall to thresh from above.
            ):
                self._finish(self._until_full(batch[done:end], self.chance))
            else:
                self.step(batch[done])

    def _until_full(self, batch: Sequence[Item], rng: Random) -> int:
        """Lines 3–4 for each item, until X is full. Returns how many items that took."""
        X, arrivals = self._X, self._arrivals
        if self.level == 0 and len(X) + len(new := set(batch) - X) < self.thresh:
            X |= new
            arrivals += batch
            return len(batch)
        before, done = rng.getstate(), 0
        for i in _admitted(rng, self.level, len(batch)):
            X.difference_update(batch[done:i])
            X.add(item := batch[i])
            arrivals.append(item)
            done = i + 1
            if len(X) == self.thresh:
                rng.setstate(before)  # Line 6 is owed the words that were drawn for later items.
                rng.getrandbits(_WORD * done if self.level else 0)
                return done
        X.difference_update(batch[done:])
        return len(batch)

    def _finish(self, items: int) -> None:
        """Lines 5–8, for the last of so many items."""
        self.items += items
        if len(self._X) == self.thresh:
            self._thin()
            while self.algorithm == "retry" and len(self._X) == self.thresh:
                self._thin()
            self.failed = self.algorithm == "1" and len(self._X) == self.thresh
        elif len(self._arrivals) > 2 * len(self._X) + _SLACK:
            self._arrivals = self.sample

    def _thin(self) -> None:
        coins = RandomCoins(self.chance) if isinstance(self.chance, Random) else self.chance
        if self.algorithm == "half":
            kept = list(random_subset(OrderedSet(self.sample), self.thresh // 2, coins))
        elif isinstance(self.chance, Random):
            kept = [x for x in self.sample if self.chance.getrandbits(1)]  # The same, quicker.
        else:
            kept = [x for x in self.sample if not coins.drop(x, HALF)]
        self._X, self._arrivals = set(kept), kept
        self.level += 1


def _admitted(rng: Random, k: int, n: int) -> Iterator[int]:
    """Which of the next n items line 4 admits at p = 2^-k. At p = 1 it draws nothing."""
    if k == 0:
        yield from range(n)
        return
    words = rng.getrandbits(_WORD * n).to_bytes(4 * n, "little")
    tops, i = words[3::4].translate(_TOP_BITS[min(k, 8)]), -1
    while (i := tops.find(0, i + 1)) >= 0:
        if k <= 8 or int.from_bytes(words[4 * i : 4 * i + 4], "little") >> (_WORD - k) == 0:
            yield i
