"""Ctrl-C, whenever it comes and however often."""

import _thread
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic, sleep

_GRACE = 2.0  # Seconds in which a further Ctrl-C does not disturb the cleaning up after the first.


@contextmanager
def interruptible() -> Iterator[None]:
    """Ctrl-C ends the block with KeyboardInterrupt. After the block it is too late to matter."""
    heard: float | None = None

    def interrupt(*_: object) -> None:
        nonlocal heard
        if heard is None or monotonic() - heard > _GRACE:
            heard = monotonic()
            raise KeyboardInterrupt

    def again() -> None:
        nonlocal heard
        sleep(0.01)
        heard = None
        _thread.interrupt_main()

    def unraisable(report: "sys.UnraisableHookArgs") -> None:
        """In a finaliser, of which each import runs one, Python would print it and go on."""
        if report.exc_type is KeyboardInterrupt:
            _thread.start_new_thread(again, ())
        else:
            sys.__unraisablehook__(report)

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # Not in a background job.
        signal.signal(signal.SIGINT, interrupt)
        sys.unraisablehook = unraisable
    try:
        yield
    except Exception:
        if heard is None:
            raise
        raise KeyboardInterrupt from None  # An extension module turns it into an ImportError.
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
