"""`cvm-ref explore`: a page on which to step through a run."""

from pathlib import Path
from typing import Annotated

from typer import Option

from cvm_ref.cli import _options as opt
from cvm_ref.cli._output import print_json
from cvm_ref.cli._streams import Source
from cvm_ref.common.arguments import InputError
from cvm_ref.common.printable import as_text


def command(
    file: opt.File = None,
    stream: opt.Inline = None,
    words: opt.Words = False,
    encoding: opt.Encoding = None,
    raw: opt.Raw = False,
    null: opt.Null = False,
    thresh: Annotated[
        int | None,
        Option(metavar="T", parser=opt.count, help="The buffer size; by default, half of F0."),
    ] = None,
    seed: opt.Seed = None,
    output: Annotated[Path, Option(metavar="FILE", help="The page.")] = Path("explore.html"),
    force: Annotated[bool, Option("--force", help="Replace the page if it exists.")] = False,
    json: opt.Json = False,
) -> None:
    """Write a web page that steps through a run.

    It shows Algorithm 1 line by line, Algorithm 3's levels beside it, and the law of the output at
    each thresh. It needs no server or network. With no stream it shows an example, and of a long
    stream the beginning.
    """
    from cvm_ref.explore import page

    if file is None and stream is None and (words or encoding or raw or null):
        raise InputError("--words, --encoding, --raw and --null need a stream to read")
    if output.exists():
        if file is not None and Path(file).exists() and output.samefile(file):
            raise InputError(f"{output} is the stream itself; give another --output")
        if not force:
            raise InputError(f"{output} exists; give another --output, or --force to replace it")
    source = None
    if file is not None or stream is not None:
        source = Source(file, stream, words, encoding, raw=raw, null=null)
    made = page(source, thresh, seed)
    _save(made.html, output, force)
    if json:
        facts = {key: value for key, value in vars(made).items() if key not in ("html", "summary")}
        print_json({"output": str(output), **facts})
    else:
        print(f"Wrote {as_text(output)}; open it in a browser.\n{made.summary}")


def _save(html: str, output: Path, force: bool) -> None:
    created = False
    try:
        with output.open("w" if force else "x", encoding="utf-8") as file:
            created = not force
            file.write(html)
    except OSError as error:
        if created:
            output.unlink()  # Half a page would only block the next try.
        raise InputError(f"cannot write {output}: {error.strerror}") from None
