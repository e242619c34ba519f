"""From text to items, thousands at a time."""

import string
from collections.abc import Iterable
from itertools import repeat
from unicodedata import category, is_normalized, normalize

# Beside white space: a zero-width space, the Ctrl-Z that ends an old DOS file, and a log's holes.
_FILLERS = "\u200b\x1a\0"
_SEPARATORS = "\x1c\x1d\x1e\x1f"  # Python takes these for white space, but they mark fields.
_PADDING = "".join(c for c in map(chr, range(0x3001)) if c.isspace() and c not in _SEPARATORS)
_PADDING += _FILLERS
_WIDE_PADDING = [c for c in _PADDING if not c.isascii()]


def lines(text: str, end: str) -> list[str]:
    """The pieces between the characters `end`, without padding, and none of them empty."""
    pieces = normalize("NFC", text).split(end)
    if any(c in text for c in _FILLERS + _SEPARATORS if c != end):
        return list(_stripped(pieces, _PADDING))
    return list(filter(None, map(str.strip, pieces)))  # The same, and much quicker.


def words(text: str) -> list[str]:
    """The pieces between spaces and dashes, case folded, without punctuation at their ends."""
    for gap in "\0", "—", "--":
        text = text.replace(gap, " ")
    text = text.replace("’", "'")
    ends = "".join(
        c for c in set(text) if category(c).startswith("P") or c in string.punctuation + _FILLERS
    )
    text = "\n".join(_stripped(text.split(), ends))
    return normalize("NFC", normalize("NFD", text).casefold()).split()


def _stripped(pieces: list[str], ends: str) -> Iterable[str]:
    return filter(None, map(str.strip, pieces, repeat(ends)))


def plain_lines(text: str) -> int:
    """How many lines end in `text`, if it is clear that they need no cleaning or note; else 0."""
    import numpy as np

    if any(c in text for c in _WIDE_PADDING) or not is_normalized("NFC", text):
        return 0
    try:
        codes = np.frombuffer(text.encode(), np.uint8)
    except UnicodeEncodeError:  # A stray byte.
        return 0
    ends, blanks = codes == ord("\n"), codes <= ord(" ")
    doubles = blanks[1:] & blanks[:-1]
    if blanks[0] or (np.count_nonzero(doubles) and (doubles & (ends[1:] | ends[:-1])).any()):
        return 0
    count = np.count_nonzero(ends)
    tabs = np.count_nonzero(codes == ord("\t")) if "\t" in text else 0
    return int(count) if np.count_nonzero(codes < ord(" ")) == count + tabs else 0
