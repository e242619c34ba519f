"""Finds the commands, and turns whatever ends one into an exit status."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pkgutil import iter_modules
from typing import Annotated, NoReturn

import typer

from cvm_ref.cli import commands
from cvm_ref.cli._output import note
from cvm_ref.common.arguments import InputError

_INTERRUPTED = 130  # What Typer makes of Ctrl-C.


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print("cvm-ref", version("cvm-ref"))
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """The CVM distinct-elements algorithm (arXiv 2301.10191v2): run it, check its proof, and
    verify other implementations. Start with `cvm-ref claims`.

    Exit status: 0 all is well, 1 the answer is no, 2 bad usage or bad input.
    """


def _build() -> typer.Typer:
    app = typer.Typer(
        callback=_root,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for module in iter_modules(commands.__path__):
        app.command(module.name)(import_module(f"{commands.__name__}.{module.name}").command)
    return app


def run(arguments: Sequence[str]) -> int:
    """Run a command line and return its exit status."""
    try:
        status = _build()(arguments or ["--help"], prog_name="cvm-ref", standalone_mode=False)
    except typer.TyperException as error:
        cause = getattr(error, "format_message", error.__str__)()
    except (InputError, OSError) as error:
        cause = str(error)
    except MemoryError:
        cause = "out of memory"
    else:
        if status == _INTERRUPTED:
            note("interrupted")
        return int(status or 0) if arguments else 2
    note(f"error: {cause}")
    return 2


def main() -> NoReturn:
    sys.set_int_max_str_digits(0)  # Exact fractions can be long.
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # Not every terminal has ε or ⊥.
    try:
        status = run(sys.argv[1:])
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 1
    sys.exit(status)
