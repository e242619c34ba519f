"""Which streams and thresholds a run of `cvm-ref claims` uses."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from random import Random

import numpy as np

from cvm_ref.claims._tools.setting import Setting, Stream, numbered
from cvm_ref.claims._tools.statistics import ALPHA
from cvm_ref.claims.check import CLAIMS, Check, Report
from cvm_ref.claims.errata import errata
from cvm_ref.claims.suite import exact
from cvm_ref.claims.suite.sampled import SMALL, Sampler
from cvm_ref.common.arguments import InputError, Number, proportion, resolve_seed, whole
from cvm_ref.common.limits import MAX_CLAIMS_TRIALS, MAX_EXHAUSTIVE
from cvm_ref.common.progress import Progress, ignore
from cvm_ref.paper.coins import HALF
from cvm_ref.paper.thresh import threshold
from cvm_ref.paper.types import Item
from cvm_ref.simulate.examples import example

_WORK = 15 * 10**6  # For each built-in stream; the caller's one stream gets ten times as much.
_M = 10**6
_DISTINCT = {
    "no repeats": _M,
    "cyclic": 180_000,
    "uniform": 90_000,
    "Zipf": 45_000,
    "long runs": 45_000,
}


def check_claims(
    stream: Iterable[Item] | None = None,
    epsilon: Number = 0.1,
    delta: Number = 0.05,
    *,
    thresh: int | None = None,
    trials: int | None = None,
    seed: int | None = None,
    exhaustive: int | None = None,
    name: str = "the stream",
    progress: Progress = ignore,
) -> Report:
    """Check every claim, exactly and statistically, on built-in streams or on `stream`.

    :param thresh: Check the any-thresh forms at this value, in place of line 1's.
    :param trials: Runs for each check on the simulator, and the most for one on the transcription.
    :param exhaustive: Check every stream of up to so many items: 5 by default without `stream`.
    :param name: What the report calls `stream`.
    :param progress: Called with a task's name, the work done and its total.
    """
    epsilon, delta = proportion("epsilon", epsilon), proportion("delta", delta)
    if thresh is not None:
        thresh = whole("thresh", thresh, least=1)
    if trials is not None and whole("trials", trials, least=1) > MAX_CLAIMS_TRIALS:
        raise InputError(
            f"claims runs at most {MAX_CLAIMS_TRIALS:,} trials a check; for more, use simulate"
        )
    if exhaustive is not None and whole("exhaustive", exhaustive, least=1) > MAX_EXHAUSTIVE:
        raise InputError(
            f"exhaustive goes up to {MAX_EXHAUSTIVE} items; for one longer stream, "
            "give that stream to claims or to law"
        )
    seed = resolve_seed(seed)
    sampler = Sampler(Random(seed), trials, (1 if stream is None else 10) * _WORK, progress)

    checks: list[Check] = []
    items = distinct = None
    if stream is None:
        exhaustive = exhaustive or exact.DEFAULT_LENGTH
        checks += _built_in(sampler, epsilon, delta, thresh)
    else:
        own = Stream(name, numbered(stream))
        checks += _on(own, sampler, epsilon, delta, thresh)
        items, distinct = own.m, own.F0
    if exhaustive is not None:
        epsilons = sorted({epsilon, HALF, Fraction(9, 10)})
        checks = [*exact.on_every_stream(exhaustive, epsilons, progress), *checks]
    checks.sort(key=lambda check: (list(CLAIMS).index(check.claim), check.method))
    sampled = sum(check.method == "statistical" for check in checks)
    return Report(tuple(checks), tuple(errata()), seed, sampled * ALPHA, items, distinct)


def _built_in(
    sampler: Sampler, epsilon: Fraction, delta: Fraction, thresh: int | None
) -> Iterator[Check]:
    yield from exact.arithmetic(
        _at_line_1(Stream("no repeats, m = 1,350", np.arange(1350)), HALF, HALF)
    )
    twice = Stream("12 items twice", np.arange(24) % 12)
    yield from sampler.against_exact_values(Setting(twice, 6, HALF))
    yield from sampler.bad_against_its_exact_value(Setting(Stream.spelled((0, 1, 2) * 2), 2, HALF))
    # Bad₂'s bound grows with m. Only on a stream this short is it below 1 where Bad₂ is seen.
    yield from sampler.transcribed(Setting(Stream("no repeats, m = 250", np.arange(250)), 16, HALF))
    for kind, distinct in _DISTINCT.items():
        short, medium, long = (
            Stream(f"{kind}, m = 10^{power}", example(kind, 10**power, distinct * 10**power // _M))
            for power in (4, 5, 6)
        )
        if thresh is None:
            yield from sampler.simulated(Setting(short, *SMALL[0]))
            yield from sampler.simulated(Setting(long, *SMALL[1]))
        else:
            yield from sampler.simulated(Setting(long, thresh, epsilon))
        if thresh is None and kind == "no repeats":  # Line 1's thresh is slow, and shows least.
            at = _at_line_1(medium, epsilon, delta)
            yield from sampler.simulated(at if at.samples else _at_line_1(long, epsilon, delta))
        if kind == "no repeats":
            size = thresh or threshold(epsilon, delta, medium.m)
            yield from sampler.at_full_size(medium, size, epsilon)
        yield from sampler.in_lockstep(medium if kind == "Zipf" else short, thresh)
        yield from sampler.independence(medium)


def _on(
    stream: Stream, sampler: Sampler, epsilon: Fraction, delta: Fraction, thresh: int | None
) -> Iterator[Check]:
    if stream.m == 0:
        raise InputError(f"{stream.name} has no items, so there is nothing to check")
    yield from exact.on_the_head_of(stream, thresh, epsilon, sampler.progress)
    summed = stream.head(stream.m, exact.MAX_DISTINCT_IN_SUMS)
    if summed.m > 12:  # Otherwise the checks above have covered it.
        yield from exact.arithmetic(_settings(summed, epsilon, delta, thresh)[-1])
    head, tiny = stream.head(24, 12), stream.head(MAX_EXHAUSTIVE)
    if thresh is None or thresh > head.F0:
        at, tiny_at = Setting(head, head.F0 // 2 + 1, HALF), Setting(tiny, 2, HALF)
    else:
        at, tiny_at = Setting(head, thresh, epsilon), Setting(tiny, thresh, epsilon)
    yield from sampler.against_exact_values(at)
    yield from sampler.bad_against_its_exact_value(tiny_at)
    for at in _settings(stream, epsilon, delta, thresh):
        yield from sampler.simulated(at)
    yield from sampler.at_full_size(stream, thresh or threshold(epsilon, delta, stream.m), epsilon)
    yield from sampler.in_lockstep(stream, thresh)
    yield from sampler.independence(stream)


def _settings(
    stream: Stream, epsilon: Fraction, delta: Fraction, thresh: int | None
) -> list[Setting]:
    if thresh is not None:
        return [Setting(stream, thresh, epsilon)]
    settings = [Setting(stream, *small) for small in SMALL]
    if not settings[1].samples and settings[0].thresh < stream.F0 // 3:
        settings[1] = Setting(stream, stream.F0 // 3, HALF)
    return [*settings, _at_line_1(stream, epsilon, delta)]


def _at_line_1(stream: Stream, epsilon: Fraction, delta: Fraction) -> Setting:
    return Setting(stream, threshold(epsilon, delta, stream.m), epsilon, delta)
