"""The inputs that a target is given, and how often."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from math import ceil, log2
from random import Random
from typing import Final, NamedTuple

from cvm_ref.laws.renaming import up_to_renaming
from cvm_ref.paper.thresh import threshold
from cvm_ref.verify.case import Accuracy, Batch, Case, Stream
from cvm_ref.verify.sound.relatives import Candidate

# For each round of walking: the paths for one input, and the paths after which no more are begun.
WALKS: Final = ((120, 600), (600, 2_500), (2_600, 6_000), (2_600, 8_000))
LONGEST: Final = 70_000  # Distinct items in a stream, and the largest thresh.
_ROOMY: Final = 0.1, 0.1  # The ε and δ at which a few items must be counted exactly.


def _apart(*items: int | str) -> Stream:
    """The items, each built afresh, so that equal ones are not one object."""
    return tuple(type(item)("".join(list(str(item)))) for item in items)


def _certain(strings: bool) -> Iterator[tuple[Stream, str, bool]]:
    """Streams that leave a buffer of 9 with room: each one, its aim, and if it is optional."""
    yield (1,), "", False
    yield (1, 2, 3), "", False
    yield (1, 1), "repeats", False
    yield (1, 2, 1, 3, 2, 1), "repeats", False
    yield (1, 0, 2), "zero", False
    yield _apart(1000, 1000), "copies", False
    yield (1, 11, 12, 21, 101, 112, 257, 1025), "lookalikes", False
    yield (1, 2**16 + 1, 2**24, 2**24 + 1, 2**30 + 1, 2**31 - 1), "lookalikes", True
    yield (), "empty", True
    if strings:
        yield ("a", "", "b"), "zero", True
        yield _apart("item", "item"), "copies", True
        yield ("ab", "ba", "Ab", "ab ", "a", "1", "01"), "lookalikes", True


def _case(stream: Iterable[int], thresh: int, label: str = "") -> Case:
    return Case(tuple(stream), thresh, label=label)


def _spelt(thresh: int, words: str) -> list[Case]:
    return [_case((ord(letter) - ord("a") for letter in word), thresh) for word in words.split()]


def _distinct(n: int, thresh: int) -> Case:
    return _case(range(n), thresh, "no repeats")


def _shapes(n: int, m: int) -> dict[str, list[int]]:
    rng = Random(0)
    return {
        "two passes": [*range(n)] * 2,
        "each item twice": [i // 2 for i in range(2 * n)],
        "random repeats": [int(rng.random() * n) for _ in range(m)],
    }


def _repeating(shape: str, n: int, thresh: int) -> Case:
    return _case(_shapes(n, 3 * n)[shape], thresh, shape)


def certain_cases(strings: bool) -> list[Case]:
    return [Case(s, 10, aim=aim, optional=optional) for s, aim, optional in _certain(strings)]


def certain_cases_at(strings: bool) -> list[Case]:
    """The same for a target that takes ε and δ. Line 1 is undefined on the empty stream."""
    cases = [*certain_cases(strings), _case(range(1, 11), 0)]
    return [by_accuracy(case) for case in cases if case.stream]


def by_accuracy(case: Case, accuracy: Accuracy = _ROOMY) -> Case:
    return replace(case, thresh=threshold(*accuracy, len(case.stream)), accuracy=accuracy)


@cache
def late_item() -> Case:
    stream = (*[0] * (LONGEST // 2), *[1, 2] * (LONGEST // 4), 3)
    return Case(stream, 10, label="a new item at the end", aim="length", each_round=2)


@cache
def walked_cases() -> list[Case]:
    """Those worth most come first, since a target with many paths does not reach the end."""
    cases = [
        *_spelt(2, "ab abc aba abb aab"),
        *_spelt(4, "abcd abcde abcda"),
        *_spelt(2, "abca abcd abab"),
        *_spelt(3, "abc abcd abca"),
        *_spelt(4, "abcdd abcdab abcdef"),
        *_spelt(6, "abcdef abcdefg abcdefa"),
        *_spelt(5, "abcde abcdeb"),
        *_spelt(8, "abcdefgh"),
    ]
    for length, thresh in ((4, 2), (4, 3), (5, 4), (5, 3), (5, 2)):
        streams = (s for s in up_to_renaming(length) if len(s) == length)
        cases += [_case(s, thresh) for s in streams if len(set(s)) >= thresh]
    return list(dict.fromkeys(cases))


@cache
def sampled_cases() -> Batch:
    small = [
        *_spelt(2, "ab abc aba abb abca abcd abcccccccc"),
        *_spelt(4, "abcd abcde abcdeab abcdefghij"),
        *_spelt(3, "abcd abcabc"),
    ]
    wide = Case(tuple(range(4_500)), LONGEST, label="no repeats", aim="width", each_round=1)
    return [
        *((case, 16_384) for case in small),
        (_distinct(12, 10), 8_192),
        (_distinct(100, 16), 4_096),
        (_repeating("each item twice", 50, 16), 2_048),
        (_distinct(202, 200), 4_096),  # One thinning, and little else.
        (_distinct(280, 200), 4_096),  # Line 4, with no second thinning to blur it.
        (_repeating("random repeats", 150, 33), 512),
        (_repeating("two passes", 280, 200), 1_024),
        (_distinct(1_100, 100), 1_024),
        (_distinct(1_500, 1_100), 64),
        (_repeating("two passes", 1_400, 32), 128),
        (_distinct(5_600, 64), 256),
        (_distinct(LONGEST, 16), 32),
        (wide, 8),
        (late_item(), 8),
    ]


def suited(plan: Batch, candidate: Candidate) -> Batch:
    """The plan with buffers widened for another keep rate, and new items in front to fill them.

    A subset needs keep·thresh to be whole. Independent coins need ⊥ to be rare on long streams.
    """
    step = candidate.keep.denominator if candidate.name == "half" else 1
    least = 0 if candidate.name == "half" else ceil(-16 / log2(candidate.keep))
    widened: dict[Case, int] = {}
    for case, runs in plan:
        more = step * ceil(max(case.thresh, 0 if case.small else least) / step) - case.thresh
        if more and not case.roomy:
            stream = (*range(LONGEST, LONGEST + more), *case.stream)[:LONGEST]
            runs = min(runs, runs * max(len(case.stream), 12) // len(stream))
            case = replace(case, stream=stream, thresh=case.thresh + more)
        widened[case] = runs
    return list(widened.items())


class Setting(NamedTuple):
    """Where a target chooses its own buffer: the longest stream, and any ε and δ."""

    m: int
    accuracy: Accuracy | None = None

    def case(self, items: Iterable[int], full: int, label: str = "", each_round: int = 0) -> Case:
        """With ε and δ the length fixes the buffer, so the first item is repeated to make it m."""
        stream = tuple(items)[: self.m]
        padding = stream[:1] * (self.m - len(stream)) if self.accuracy else ()
        return Case(padding + stream, full, self.accuracy, True, label=label, each_round=each_round)

    def distinct(self, n: int, full: int, each_round: int = 0) -> Case:
        return self.case(range(n), full, f"{min(n, self.m):,} without repeats", each_round)


def _spending(items: int, case: Case) -> tuple[Case, int]:
    return case, min(max(items // len(case.stream), 16), 16_384)


def glance(setting: Setting, full: int) -> Batch:
    """A few runs that end where the buffer is first thinned, which show a gross fault there."""
    return [(setting.distinct(full, full, each_round=4), 32)]


def first_thinning(setting: Setting, full: int) -> Batch:
    """Enough runs that end there to show one item too many or too few, if that can be afforded.

    Such a fault moves a probability by 0.4/√thresh, which takes 170·thresh runs to see.
    """
    case = setting.distinct(full, full, each_round=64 if full < 2_000 else 4)
    runs = max(180 * full, 8_192)
    enough = (case, runs) if runs * len(case.stream) <= 20_000_000 else _spending(2_500_000, case)
    return [enough, _spending(500_000, setting.distinct(full + 2, full))]


def later_thinnings(setting: Setting, full: int) -> Batch:
    shapes = _shapes(min(full * 14 // 5, max(setting.m // 2, full + 1)), min(setting.m, 6 * full))
    return [
        _spending(2_000_000, setting.distinct(full * 17 // 10, full)),  # Line 4 alone.
        _spending(500_000, setting.distinct(5 * full, full)),
        *(_spending(300_000, setting.case(s, full, label)) for label, s in shapes.items()),
    ]


def at_depth(setting: Setting, full: int) -> Batch:
    n = min(64 * full, setting.m)
    two_passes = setting.case([*range(max(n // 2, full + 1))] * 2, full, "two passes")
    return [_spending(1_000_000, setting.distinct(n, full)), _spending(400_000, two_passes)]
