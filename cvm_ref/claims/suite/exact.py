"""Runs every claim's exact comparisons over a collection of streams."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Final

from cvm_ref.claims import bad, claim3, claim4, claim5, claim6, coupling, theorem2
from cvm_ref.claims._tools.cases import Case, sweep
from cvm_ref.claims._tools.setting import Setting, Stream
from cvm_ref.claims._tools.states import EVERY_PATH_UP_TO, Prefixes, laws_at
from cvm_ref.claims.check import MERGED, PATHS, SUMS, Check
from cvm_ref.common.limits import MAX_EXHAUSTIVE
from cvm_ref.common.progress import Progress, ignore
from cvm_ref.laws.renaming import up_to_renaming
from cvm_ref.paper.coins import HALF

DEFAULT_LENGTH: Final = 5
MAX_DISTINCT_IN_SUMS: Final = 20_000  # An exact binomial sum takes F0² bit operations.


def on_every_stream(
    longest: int, epsilons: Sequence[Fraction], progress: Progress = ignore
) -> Iterator[Check]:
    """Every stream of up to `longest` items, at every thresh up to the first that does nothing."""
    streams = [Stream.spelled(items) for items in up_to_renaming(longest)]

    def up_to(limit: int) -> tuple[list[Stream], str]:
        chosen = [stream for stream in streams if stream.m <= limit]
        stops = " (its limit)" if limit < longest else ""
        return chosen, f"all {len(chosen):,} with m ≤ {min(limit, longest)}{stops}"

    yield from _first_two(*up_to(longest), None, epsilons, progress)
    yield from _third(*up_to(claim5.EXACT_UP_TO), progress)


def on_the_head_of(
    stream: Stream, thresh: int | None, epsilon: Fraction, progress: Progress = ignore
) -> Iterator[Check]:
    """As much of the beginning of one stream as each exact method can take."""
    epsilons = [epsilon] if thresh else sorted({epsilon, HALF})  # A small ε leaves Claim 6 vacuous.
    yield from _first_two([stream.head(12, MAX_EXHAUSTIVE)], None, thresh, epsilons, progress)
    yield from _third([stream.head(claim5.EXACT_UP_TO)], None, progress)


def arithmetic(at: Setting) -> list[Check]:
    """The links that compare one bound with the next. They need a large thresh to say anything."""
    return sweep(((at, case) for case in _arithmetic(at)), SUMS)


def _arithmetic(at: Setting) -> Iterator[Case]:
    if at.samples:
        for claim in claim3, bad, claim6:
            yield from claim.arithmetic(at)


def _by_thresh(
    streams: Sequence[Stream], thresh: int | None, task: str, progress: Progress
) -> Iterator[tuple[int, Iterable[Stream]]]:
    largest = max(stream.F0 for stream in streams) + 1
    # Past F0 + 1 every thresh acts alike, but 2^-T would not stay small.
    for T in range(1, largest + 1) if thresh is None else [min(thresh, 10**6)]:
        chosen = [stream for stream in streams if thresh or stream.F0 + 1 >= T]
        yield T, _reporting(chosen, f"{task}, thresh {T}", progress)


def _reporting(streams: Sequence[Stream], task: str, progress: Progress) -> Iterator[Stream]:
    for done, stream in enumerate(streams):
        progress(task, done, len(streams))
        yield stream


def _first_two(
    streams: Sequence[Stream],
    scope: str | None,
    thresh: int | None,
    epsilons: Sequence[Fraction],
    progress: Progress,
) -> list[Check]:
    def cases() -> Iterator[tuple[Setting, Case]]:
        for T, chosen in _by_thresh(streams, thresh, "exact laws", progress):
            laws_of, coupled = laws_at(T), Prefixes(partial(coupling.coupled_run, T))
            for stream in chosen:
                laws = laws_of(stream.items)
                for epsilon in epsilons:
                    at = Setting(stream, T, epsilon)
                    for claim in claim3, claim4, bad, claim6, theorem2:
                        yield from ((at, case) for case in claim.exact(at, laws))
                    yield from ((at, case) for case in _arithmetic(at))
                law = coupled.after(stream.items)
                yield from ((at, case) for case in coupling.exact(at, law, laws.second[-1]))

    engine = PATHS
    if max(stream.m for stream in streams) > EVERY_PATH_UP_TO:
        engine += f", and merged states past {EVERY_PATH_UP_TO} items"
    return sweep(cases(), engine, scope)


def _third(streams: Sequence[Stream], scope: str | None, progress: Progress) -> list[Check]:
    def cases() -> Iterator[tuple[Stream, Case]]:
        for m in sorted({stream.m for stream in streams}):
            merger, done = claim5.merger(m), set()
            chosen = [stream for stream in streams if stream.m == m]
            for stream in _reporting(chosen, f"Algorithm 3, m = {m}", progress):
                for prefix in (stream.items[:i] for i in range(1, m + 1)):
                    if prefix not in done:
                        done.add(prefix)
                        law = merger.law(prefix)
                        yield from ((stream, case) for case in claim5.exact(prefix, law))
                        yield from ((stream, case) for case in coupling.exact3(law))

    return sweep(cases(), MERGED, scope)
