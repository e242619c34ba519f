"""One run of any algorithm, by name: the function behind `cvm-ref estimate`."""

from collections.abc import Callable, Iterable, Iterator, Sized
from dataclasses import dataclass
from fractions import Fraction
from math import log
from random import Random
from typing import Any

from cvm_ref.common.arguments import Number, resolve_seed
from cvm_ref.paper.coins import HALF, RandomCoins
from cvm_ref.paper.types import FAIL, Fail, Item
from cvm_ref.relatives.knuth_d import knuth_d
from cvm_ref.relatives.min_hash import PRIME, min_hash, pairwise_hash, read_off
from cvm_ref.relatives.morris import morris
from cvm_ref.run._sampler import Sampler
from cvm_ref.run.catalogue import HALVING, KEEPING, buffer_size, resolve_algorithm, resolve_keep
from cvm_ref.run.items import at_most, check_stream, items_of


@dataclass(frozen=True)
class Estimate:
    """The result of one run."""

    estimate: int | float | Fail
    items: int  #: How many were read. ⊥ ends a run early.
    thresh: int | None  #: None for the baselines, which have no buffer.
    level: int | None  #: The last k of p = keep^k, which is 2^-k by default; or else None.
    seed: int
    algorithm: str
    keep: float | None = None  #: The share that line 6 keeps; None where there is no line 6.


@dataclass(frozen=True)
class TraceRow:
    """Where a run stands after step i. The baselines have no p and no sample."""

    i: int
    item: Item
    p: Fraction | float | None
    size: int | None
    estimate: int | float


def estimate(
    stream: Iterable[Item],
    epsilon: Number = 0.1,
    delta: Number = 0.05,
    *,
    thresh: int | None = None,
    m: int | None = None,
    algorithm: str = "1",
    seed: int | None = None,
    trace: Callable[[TraceRow], object] | None = None,
    keep: Number = 0.5,
) -> Estimate:
    """Run an algorithm once, in memory that does not grow with the stream.

    `algorithm` is ``"1"``, ``"2"``, ``"retry"``, ``"half"``, ``"knuth-d"``, ``"min-hash"`` or
    ``"morris"``, which counts items and not distinct items. `trace` is called after each step.
    The other arguments are those of `algorithm1`, and the same seed gives the same run.
    Without `trace`, the first four run as `Estimator` does, reading a few thousand items at a time.

    `keep` is the share f of a full buffer that line 6 keeps, with p ← p·f at line 7. Algorithm 1
    takes 1/2 ≤ f ≤ e^(−1/12), and ``"half"`` takes 1/2 ≤ f < 1 with f·thresh whole: the rates
    of Karayel et al.'s proof, which is about a model. Unless f is 1/2 the estimate is a float.
    """
    algorithm, seed = resolve_algorithm(algorithm), resolve_seed(seed)
    f = resolve_keep(algorithm, keep)
    check_stream(stream)
    size = buffer_size(algorithm, stream, epsilon, delta, thresh, m, f)
    if size is not None and algorithm in HALVING and f == HALF and trace is None:
        run = Sampler(algorithm, size, m, Random(seed))
        run.read(stream)
        return Estimate(run.estimate, run.items, size, run.level, seed, algorithm, float(f))
    coins = RandomCoins(Random(seed))
    read = 0
    last_p: Fraction = Fraction(1)

    def items() -> Iterator[Item]:
        nonlocal read
        # Morris never compares two items, so any will do.
        for item in (at_most if algorithm == "morris" else items_of)(stream, m):
            read += 1
            yield item

    def watch_sample(a_i: Item, p: Any, X: Sized) -> None:
        nonlocal last_p
        last_p = p
        if trace is not None:
            so_far = len(X) // p if algorithm in HALVING and f == HALF else float(len(X) / p)
            trace(TraceRow(read, a_i, p, len(X), so_far))

    def watch_baseline(a_i: Item, state: int) -> None:
        if trace is not None:
            so_far = (1 << state) - 1 if algorithm == "morris" else read_off(state, PRIME)
            trace(TraceRow(read, a_i, None, None, so_far))

    output: int | float | Fail
    k = None
    if algorithm == "morris":
        output = morris(items(), coins, watch_baseline)
    elif size is None:
        output = min_hash(items(), pairwise_hash(coins), PRIME, watch_baseline)
    elif algorithm == "knuth-d":
        output = knuth_d(items(), size, coins, watch_sample)
    else:
        if f == HALF:
            output = HALVING[algorithm](items(), size, coins, watch_sample)
        else:
            exact = KEEPING[algorithm](items(), size, coins, watch_sample, f)
            output = exact if exact is FAIL else float(exact)
        # Line 7 has lowered p once more before ⊥.
        k = round(log(last_p.denominator, f.denominator)) + (output is FAIL)
    return Estimate(output, read, size, k, seed, algorithm, None if k is None else float(f))
