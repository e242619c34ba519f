"""From bytes to text, a chunk at a time, for files as people really save them."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain
from typing import BinaryIO

from cvm_ref.common.arguments import InputError

_CHUNK = 1 << 16
_MARKS = {  # UTF-32's first: its little-endian mark begins with UTF-16's.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = {
    b"\x1f\x8b": "a gzip file; unpack it or pipe it through zcat",
    b"PK\x03\x04": "a zip file or an office document; save it as plain text",
    b"%PDF-": "a PDF; save it as plain text",
    b"{\\rtf": "rich text (RTF); save it as plain text",
}
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_MAYBE_PADDING = re.compile("(?:^|[\r\n])[ \t]*\udca0|\udca0[ \t]*(?:[\r\n]|$)")
_UNICODE = re.compile("[\x80-\ud7ff\ue000-\U0010ffff]")
_CONTROL = re.compile("[\x01-\x06\x0e-\x19\x1c-\x1f]")


class Decoder:
    """Yields a binary file's text. A byte that is not UTF-8 is an error, unless `bytewise`.

    Whole lines can be told apart without knowing their code page, so `bytewise` keeps such bytes
    as they are and sets `legacy`. Words cannot: case and punctuation depend on the code page.
    """

    def __init__(self, name: str, encoding: str | None, *, bytewise: bool) -> None:
        if encoding is not None:
            try:
                b"\0\0\0\0".decode(encoding, "ignore")
            except (LookupError, UnicodeError):
                raise InputError(f"--encoding {encoding} is not a text encoding") from None
        self._name, self._encoding = name, encoding
        self._bytewise = bytewise and encoding is None
        self.legacy = self._unicode = self._control = False

    def chunks(self, file: BinaryIO) -> Iterator[str]:
        head = file.read(_CHUNK)
        for magic, what in _NOT_TEXT.items():
            if head.startswith(magic):
                raise InputError(f"{self._name} is not a text file: it is {what}")
        encoding = self._encoding or _sniff(head)
        errors = "surrogateescape" if encoding == "utf-8" else "strict"
        decoder = codecs.getincrementaldecoder(encoding)(errors)
        line = 1
        for data in chain([head], iter(lambda: file.read(_CHUNK), b""), [b""]):
            try:
                text = decoder.decode(data, final=not data)
            except UnicodeError as error:
                reason = getattr(error, "reason", error)
                raise InputError(f"{self._name} is not {encoding} text: {reason}") from None
            self._check(text, line)
            line += text.count("\n") or text.count("\r")
            yield text.replace("\ufeff", "")  # Joined files have marks in the middle too.

    def _check(self, text: str, line: int) -> None:
        stray = None if text.isascii() else _STRAY_BYTE.search(text)
        self.legacy |= stray is not None
        self._control |= _CONTROL.search(text) is not None
        if "\0" in text or (self.legacy and self._control):
            raise InputError(f"{self._name} is binary, not text; if it is text, give --encoding")
        self._unicode |= not text.isascii() and _UNICODE.search(text) is not None
        if stray is not None and not self._bytewise:
            line += text.count("\n", 0, stray.start()) or text.count("\r", 0, stray.start())
            raise InputError(
                f"{self._name} is not UTF-8 (byte 0x{ord(stray[0]) & 0xFF:02x} on line {line}); "
                "name its encoding, as in --encoding cp1252"
            )
        if stray is not None and _MAYBE_PADDING.search(text):
            raise InputError(
                f"{self._name} is not UTF-8, and a line begins or ends with byte 0xa0, which may "
                "be a no-break space or a letter; name its encoding, as in --encoding cp1252"
            )
        if self.legacy and self._unicode:
            raise InputError(
                f"{self._name} is partly UTF-8 and partly not; save it in one encoding, or name "
                "the one it has with --encoding"
            )


def _sniff(head: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    # UTF-16 without a mark: in Latin text, nearly every other byte is zero.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 100:
        encoding = "utf-16-le" if odd > even else "utf-16-be"
        if not _CONTROL.search(head.decode(encoding, "ignore")):
            return encoding
    return "utf-8"
