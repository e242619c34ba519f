"""The inputs that a target is given, and how often."""

from collections.abc import Iterable, Iterator
from functools import cache
from random import Random
from typing import Final

from cvm_ref.laws.renaming import up_to_renaming
from cvm_ref.paper.thresh import threshold
from cvm_ref.verify.case import Batch, Case, Stream

# For each round of walking: the paths for one input, and the paths after which no more are begun.
WALKS: Final = ((120, 600), (600, 2_500), (2_600, 6_000), (2_600, 8_000))

_FALSY = "line 2: an item that is false or zero may end the stream, or be skipped."
_IDENTITY = "line 3: items may be compared by identity or address, not by value."
_CLASH = "lines 3–4: different items may be taken for one, as by a short hash or a narrow type."
_LENGTH = "line 2: the end of a long stream may be lost."
_WIDTH = "lines 1 and 5: a large thresh may be capped, or overflow its type."


def _apart(*items: int | str) -> Stream:
    """The items, each built afresh, so that equal ones are not one object."""
    return tuple(type(item)("".join(list(str(item)))) for item in items)


def _certain(strings: bool) -> Iterator[tuple[Stream, str, bool]]:
    """Streams that leave a buffer of 9 with room: each one, its hint, and if it is optional."""
    yield (1,), "", False
    yield (1, 2, 3), "", False
    yield (1, 1), "line 3: a repeat is counted again.", False
    yield (1, 2, 1, 3, 2, 1), "line 3: a repeat is counted again, or removed for good.", False
    yield (1, 0, 2), _FALSY, False
    yield _apart(1000, 1000), _IDENTITY, False
    yield (1, 11, 12, 21, 101, 112, 257, 1025), _CLASH, False
    yield (1, 2**16 + 1, 2**24, 2**24 + 1, 2**30 + 1, 2**31 - 1), _CLASH, True
    yield (), "line 9: an empty stream has 0 distinct items.", True
    if strings:
        yield ("a", "", "b"), _FALSY, True
        yield _apart("item", "item"), _IDENTITY, True
        yield ("ab", "ba", "Ab", "ab ", "a", "1", "01"), _CLASH, True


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
    return [Case(s, 10, hint=hint, optional=optional) for s, hint, optional in _certain(strings)]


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
    late = (*[0] * 35_000, *[1, 2] * 17_500, 3)
    return [
        *((case, 16_384) for case in small),
        (_distinct(12, 10), 8_192),
        (_distinct(100, 16), 8_192),
        (_repeating("each item twice", 50, 16), 4_096),
        (_distinct(202, 200), 4_096),  # One thinning, and little else.
        (_distinct(280, 200), 4_096),  # Line 4, with no second thinning to blur it.
        (_repeating("random repeats", 150, 33), 2_048),
        (_repeating("two passes", 280, 200), 2_048),
        (_distinct(1_100, 100), 2_048),
        (_distinct(1_500, 1_100), 64),
        (_repeating("two passes", 1_400, 32), 512),
        (_distinct(5_600, 64), 1_024),
        (_distinct(70_000, 16), 32),
        (Case(tuple(range(4_500)), 70_000, label="no repeats", hint=_WIDTH), 8),
        (Case(late, 10, label="a new item at the end", hint=_LENGTH), 8),
    ]


def certain_cases_at(accuracy: tuple[float, float], strings: bool) -> list[Case]:
    """The same for a target that takes ε and δ. Line 1 is undefined on the empty stream."""
    streams = [*_certain(strings), (tuple(range(1, 11)), "", False)]
    return [
        Case(stream, threshold(*accuracy, len(stream)), accuracy, hint=hint, optional=optional)
        for stream, hint, optional in streams
        if stream
    ]


def padded(items: Iterable[int], m: int, thresh: int, accuracy: tuple[float, float]) -> Case:
    """A stream made m long, which fixes the buffer size, by repeating its first item."""
    stream = tuple(items)[:m]
    return Case(stream[:1] * (m - len(stream)) + stream, thresh, accuracy)


def sampled_cases_at(m: int, full: int, accuracy: tuple[float, float], items: int) -> Batch:
    """Inputs for a buffer that `full` distinct items fill, with about `items` items to spend."""
    shapes = {f"{n:,} without repeats": [*range(min(n, m))] for n in (full + 1, full * 7 // 5, m)}
    shapes |= _shapes(min(full * 14 // 5, max(m // 2, full + 1)), m)
    runs = 1 << (items // (m * len(shapes))).bit_length() - 1
    cases = (
        Case(padded(stream, m, full, accuracy).stream, full, accuracy, label)
        for label, stream in shapes.items()
    )
    return [(case, runs) for case in dict.fromkeys(cases)]
