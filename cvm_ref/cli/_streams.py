"""From FILE, - or --stream to items, in memory that does not grow with the input."""

import re
import string
import sys
from codecs import iterdecode
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from pathlib import Path
from unicodedata import category, normalize

from cvm_ref.cli._decode import Decoder
from cvm_ref.cli._output import note
from cvm_ref.common.arguments import InputError
from cvm_ref.common.limits import MAX_ITEM_LENGTH
from cvm_ref.common.progress import Progress

_LINE_END = re.compile("[\r\n\x85\u2028\u2029]")
_SPACE = re.compile(r"\s")
# Beside white space: a zero-width space, and the Ctrl-Z that ends an old DOS file.
_PADDING = "".join(c for c in map(chr, range(0x3001)) if c.isspace()) + "\u200b\x1a"


class Source:
    """The stream that a command line names. Iterating over it reads it."""

    def __init__(
        self,
        file: str | None,
        inline: str | None,
        words: bool,
        encoding: str | None,
        *,
        raw: bool = False,
        null: bool = False,
    ) -> None:
        if (file is None) == (inline is None):
            raise InputError("give one stream: a FILE, - for stdin, or --stream a,b,c")
        if raw and (words or encoding is not None):
            raise InputError("--raw compares bytes, so it takes neither --words nor --encoding")
        if null and inline is not None:
            raise InputError("--null is for a FILE or stdin; --stream splits at commas")
        self._file, self._inline, self._words = file, inline, words
        self._raw, self._null = raw, null
        self.name = "--stream" if file is None else "stdin" if file == "-" else file
        self._decoder = Decoder(self.name, encoding, bytewise=not words)
        self._noted = False

    @property
    def label(self) -> str:
        """A short name for reports."""
        return Path(self.name).name if self._inline is None else self._inline

    @property
    def rereadable(self) -> bool:
        return self._file is None or (self._file != "-" and Path(self._file).is_file())

    def __iter__(self) -> Iterator[str]:
        if self._inline is not None:
            pieces = self._inline.split(",")
            if self._words:
                pieces = " ".join(pieces).split()
            return self._clean(pieces)
        return self._clean(self._pieces())

    def reporting(
        self, progress: Progress, task: str = "reading items", total: int | None = None
    ) -> Iterator[str]:
        for done, item in enumerate(self, 1):
            if done % 65536 == 0:
                progress(task, done, total)
            yield item

    def _clean(self, pieces: Iterable[str]) -> Iterator[str]:
        if self._raw:
            return iter(pieces)
        return filter(None, map(_word if self._words else _line, pieces))

    def _pieces(self) -> Iterator[str]:
        separator = _SPACE if self._words else _LINE_END
        if self._raw or self._null:
            separator = re.compile("[\0\\s]" if self._words else "\0" if self._null else "\n")
        rest = ""
        for text in self._text():
            *whole, rest = separator.split(rest + text)
            yield from whole
            if len(rest) > MAX_ITEM_LENGTH:
                hint = "" if self._words else "; items go one a line, or use --words"
                raise InputError(
                    f"{self.name} has an item over {MAX_ITEM_LENGTH:,} characters{hint}"
                )
        if rest:
            yield rest
        if self._decoder.legacy and not self._noted:
            self._noted = True
            note(f"{self.name} is not UTF-8, so lines are compared byte for byte (see --encoding)")

    def _text(self) -> Iterator[str]:
        if self._file == "-" and sys.stdin is None:
            raise InputError("cannot read stdin: it is closed")
        try:
            with (
                nullcontext(sys.stdin.buffer) if self._file == "-" else Path(self.name).open("rb")
            ) as file:
                if self._raw or self._null:
                    yield from iterdecode(file, "utf-8", "surrogateescape")
                else:
                    yield from self._decoder.chunks(file)
        except OSError as error:
            raise InputError(f"cannot read {self.name}: {error.strerror}") from None


def _line(text: str) -> str:
    return normalize("NFC", text.strip(_PADDING))


def _word(text: str) -> str:
    if text.isascii():
        return text.strip(string.punctuation + "\x1a").lower()
    marks = "".join(c for c in text if category(c).startswith("P"))
    text = text.strip(marks + string.punctuation + _PADDING)
    return normalize("NFC", normalize("NFD", text).casefold())
