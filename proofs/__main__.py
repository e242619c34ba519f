"""Translate the source as it is, check every Coq proof against it, and print the theorems."""

import argparse
import sys
import textwrap
from pathlib import Path

from proofs.check import AXIOMS, COQ, NotProvedError, Prover, generated, statements


def report(axioms: dict[str, list[str]]) -> str:
    lines, file = [], None
    for name, statement in statements().items():
        if statement.file != file:
            lines += ["", file := statement.file]
        used = ", ".join(str(AXIOMS.index(each) + 1) for each in axioms[name]) or "none"
        text = f"{statement.words} [axioms: {used}]"
        lines.append(
            textwrap.fill(text, 100, initial_indent=f"  {name:<20}", subsequent_indent=" " * 22)
        )
    lines += ["", "Axioms, all from the standard library's real numbers"]
    lines += [f"  {number}  {each}" for number, each in enumerate(AXIOMS, 1)]
    lines += ["", f"{len(axioms)} theorems are proved of cvm_ref/paper/algorithms.py as it stands."]
    return "\n".join(lines[1:])


def stale(folder: Path = COQ) -> list[str]:
    """The committed translations that are not those of the source."""
    return [
        file for file, text in generated().items() if (folder / file).read_text("utf-8") != text
    ]


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m proofs", description=__doc__)
    parser.add_argument(
        "--write", action="store_true", help="only rewrite proofs/coq/Generated, without Coq"
    )
    write = parser.parse_args(arguments).write
    try:
        if write:
            for file, text in generated().items():
                (COQ / file).write_text(text, "utf-8")
            return
        with Prover() as prover:
            print("Checking the proofs, which takes about a minute.", file=sys.stderr)
            print(report(prover.theorems()))
    except NotProvedError as error:
        raise SystemExit(f"not proved: {error}") from None
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    for file in stale():
        raise SystemExit(f"proofs/coq/{file} is out of date: run `python -m proofs --write`")


if __name__ == "__main__":
    main()
