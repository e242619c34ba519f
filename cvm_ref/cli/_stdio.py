"""Stdout and stderr when they are closed, or full, or their reader has gone."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any


class OutputLostError(Exception):
    """Stops the work. It is no OSError, of which Typer would make the exit status 1."""


@dataclass
class Outlet:
    """What has become of a standard stream."""

    vital: bool  #: Whether there is no point in going on without it.
    error: OSError | None = None


STDOUT = Outlet(vital=True)


class _Writer(io.RawIOBase):
    """Writes until that first fails, and from then on discards."""

    def __init__(self, raw: io.RawIOBase, outlet: Outlet) -> None:
        self._raw, self._outlet = raw, outlet

    def write(self, data: Any) -> int | None:
        if self._outlet.error is None:
            try:
                return self._raw.write(data)
            except OSError as error:
                self._outlet.error = error
                if self._outlet.vital:
                    raise OutputLostError from None
            except KeyboardInterrupt:
                if self._outlet is STDOUT:  # A reader that has stalled is not waited for again.
                    self._outlet.error = InterruptedError()
                raise
        return len(data)

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self._raw.isatty()

    def fileno(self) -> int:
        return self._raw.fileno()


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Replace the process's stdout and stderr by ones that never raise an OSError."""
    sys.stdout = _guarded(sys.stdout, STDOUT)
    sys.stderr = _guarded(sys.stderr, Outlet(vital=False))
    if sys.stderr is None:
        # Or notes would go to stdout, and the next file to be opened would take stderr's number.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        os.set_inheritable(2, True)
        sys.stderr = os.fdopen(2, "w", errors="backslashreplace")
    try:
        yield
    except KeyboardInterrupt:
        STDOUT.error = InterruptedError()  # Python's last flush must not wait for a reader.
        raise


def _guarded(stream: Any, outlet: Outlet) -> Any:
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    raw: Any = getattr(stream.buffer, "raw", stream.buffer)
    return io.TextIOWrapper(
        io.BufferedWriter(_Writer(raw, outlet)),
        stream.encoding,
        "backslashreplace",  # Not every terminal has ε or ⊥.
        line_buffering=stream.line_buffering or stream.write_through,
    )
