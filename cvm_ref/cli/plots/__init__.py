"""The figures of `--plots`, which the manual draws too.

A command calls `prepare_plots` before its work, and `save_plots` after it.
"""

import os
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from cvm_ref.cli._output import note
from cvm_ref.cli._stdio import STDOUT
from cvm_ref.common.arguments import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Each file's name, without ".png", and what draws it.
Drawings: TypeAlias = Mapping[str, Callable[[], "Figure"]]


def prepare_plots(folder: Path | None) -> None:
    """Refuse now whatever would keep figures from being saved, so that it wastes no work.

    From here on the command outlives its stdout, and its exit status tells of the loss.
    """
    if folder is None:
        return
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    with _draft(folder) as draft:
        draft.write_bytes(b"\0")
    os.environ.pop("MPLBACKEND", None)  # Files need none, and Jupyter's may not be installed here.
    try:
        import_module("matplotlib")
    except ValueError as error:
        raise InputError(f"Matplotlib cannot read its matplotlibrc: {error}") from None
    STDOUT.vital = False


def save_plots(folder: Path, drawings: Drawings) -> None:
    """Draw and save each figure, in Matplotlib's own style: a user's may need LaTeX, say."""
    from matplotlib import style

    sys.stdout.flush()  # The results need not wait for the figures.
    with style.context("default"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # A file's name can be in any script.
        for name, draw in drawings.items():
            with _draft(folder) as draft:
                draw().savefig(draft, format="png", dpi=130)
                draft.replace(folder / f"{name}.png")
    note(f"saved {len(drawings)} figures in {folder}")


@contextmanager
def _draft(folder: Path) -> Iterator[Path]:
    """A file to write first, so that a full disk or Ctrl-C spoils no earlier figure."""
    draft = folder / f".cvm-ref-{os.getpid()}"
    try:
        yield draft
    except OSError as error:
        raise InputError(f"cannot save figures in {folder}: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            draft.unlink()
