"""Algorithm 1 for items that come a few at a time."""

from collections.abc import Callable, Iterable, Sized
from random import Random

from cvm_ref.common.arguments import InputError, Number
from cvm_ref.common.progress import ignore
from cvm_ref.paper.coins import Coins
from cvm_ref.paper.contracts import Ghost
from cvm_ref.paper.types import Fail, Item, OrderedSet
from cvm_ref.run._algorithms import Step
from cvm_ref.run._sampler import Sampler
from cvm_ref.run.inputs import resolve_coins, resolve_rng, resolve_thresh
from cvm_ref.run.items import as_item, items_of


class Estimator:
    """Algorithm 1, for counting as the items arrive.

    The arguments are those of `algorithm1`, and one of `m` and `thresh` is needed. With the same
    seed the two go through the same states, however the stream is cut into calls. That is tested;
    the proofs are about `algorithm1`. An estimator can be pickled, and then goes on where it was.

    >>> from cvm_ref import Estimator
    >>> visitors = Estimator(m=10**9, rng=1)
    >>> visitors.add("ann")
    >>> visitors.update(["bob", "ann"])
    >>> visitors.estimate
    2
    """

    def __init__(
        self,
        epsilon: Number = 0.1,
        delta: Number = 0.05,
        *,
        thresh: int | None = None,
        m: int | None = None,
        rng: int | Random | None = None,
        coins: Coins | None = None,
        watch: Callable[[Step], object] | None = None,
        check: bool = False,
    ) -> None:
        if thresh is None and m is None:
            raise InputError("an Estimator needs thresh or a bound m on the number of items")
        thresh = resolve_thresh((), epsilon, delta, thresh, m)
        chance = resolve_rng(rng) if coins is None else resolve_coins(rng, coins)
        self._sampler = Sampler("1", thresh, m, chance)
        self._seeded = chance is not rng and chance is not coins
        self._watch = watch
        self._ghost = Ghost(thresh, ignore, bounded=True) if check else None

    @property
    def estimate(self) -> int | Fail:
        """The output, were the stream to end here. After ``FAIL`` further items are ignored."""
        return self._sampler.estimate

    def add(self, item: Item) -> None:
        """Count one item."""
        sampler = self._sampler
        if not sampler.failed:
            sampler.step(item := as_item(item))
        if self._ghost is not None and not sampler.failed:
            self._ghost(item, sampler.p, OrderedSet(sampler.sample))
        if self._watch is not None and not sampler.failed:
            self._watch(Step(sampler.items, item, sampler.p, frozenset(sampler.sample)))

    def update(self, stream: Iterable[Item]) -> None:
        """Count each item of a stream, faster than `add` would. A string is its characters.

        It reads a few thousand items ahead. If an item is refused or the stream raises, the items
        before it stay counted, and those after it unread.
        """
        sampler = self._sampler
        # To read ahead would show, if a lazy stream drew on the caller's generator too.
        shared = not self._seeded and not isinstance(stream, Sized)
        if not shared and self._watch is None and self._ghost is None:
            sampler.read(stream)
        elif not sampler.failed:
            for item in items_of(stream):
                self.add(item)
                if sampler.failed:
                    break
