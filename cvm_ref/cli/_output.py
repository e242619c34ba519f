"""Printing: results to stdout, notes and progress to stderr."""

import json
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from time import monotonic

from cvm_ref.common.printable import as_text
from cvm_ref.common.progress import Progress

_QUIET_SECONDS = 5  # Between progress lines in a log, where nothing can be redrawn.


def note(message: str) -> None:
    print(f"cvm-ref: {as_text(message)}", file=sys.stderr)


def print_json(report: Mapping[str, object]) -> None:
    print(json.dumps(report, allow_nan=False))


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal, and an occasional line anywhere else."""
    if not sys.stderr.isatty():
        last = monotonic()

        def log(task: str, done: int, total: int | None) -> None:
            nonlocal last
            if monotonic() - last >= _QUIET_SECONDS:
                last = monotonic()
                note(f"{task}: {done:,}" + (f" of {total:,}" if total else ""))

        yield log
        return

    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        redirect_stderr=True,
    ) as display:
        bar = display.add_task("", total=None)
        yield lambda task, done, total: display.update(
            bar, description=as_text(task), completed=done, total=total
        )
