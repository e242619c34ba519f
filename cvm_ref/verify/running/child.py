"""Starts a child process that cannot outlive its use."""

import os
import signal
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from cvm_ref.verify.running.runner import TargetError


@contextmanager
def child(arguments: Sequence[str], **options: Any) -> Iterator["subprocess.Popen[bytes]"]:
    """A process, started without a shell, and killed at the end with all that it started."""
    try:
        process = subprocess.Popen(arguments, start_new_session=True, **options)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise TargetError(f"cannot start {arguments[0]}: {cause}") from None
    try:
        yield process
    finally:
        if hasattr(os, "killpg"):
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.wait()


def ending(status: int) -> str:
    if status >= 0:
        return f"exited with status {status}"
    return f"was killed by signal {-status} ({signal.strsignal(-status)})"
