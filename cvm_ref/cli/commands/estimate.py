"""`cvm-ref estimate`: one run on a file or a pipe."""

import sys
from contextlib import nullcontext
from dataclasses import asdict
from fractions import Fraction
from functools import partial
from typing import Annotated, TextIO

from typer import Exit, Option

from cvm_ref.cli import _options as opt
from cvm_ref.cli._output import note, print_json, progress_bar
from cvm_ref.cli._streams import Source
from cvm_ref.common.arguments import resolve_seed
from cvm_ref.common.printable import as_text
from cvm_ref.common.progress import ignore
from cvm_ref.paper.coins import HALF
from cvm_ref.paper.types import FAIL
from cvm_ref.run import Estimate, TraceRow, estimate
from cvm_ref.run.catalogue import buffer_size, resolve_algorithm, resolve_keep

_PIPE_BOUND = 10**12
_ROW = "{:>8}  {:<20} {:>10} {:>8} {:>12}"


def command(
    file: opt.File = None,
    stream: opt.Inline = None,
    words: opt.Words = False,
    raw: opt.Raw = False,
    null: opt.Null = False,
    encoding: opt.Encoding = None,
    epsilon: opt.Epsilon = opt.EPSILON,
    delta: opt.Delta = opt.DELTA,
    thresh: opt.Thresh = None,
    algorithm: opt.Algorithm = "1",
    keep: opt.Keep = opt.KEEP,
    seed: opt.Seed = None,
    max_length: Annotated[
        int | None,
        Option(
            metavar="M",
            parser=opt.count,
            help="Line 1's m; a longer stream is an error. Without it a file is counted first, "
            "and a pipe gets 10^12.",
        ),
    ] = None,
    trace: Annotated[
        bool,
        Option(
            "--trace", help="Show p, |X| and the estimate at each step (on stderr with --json)."
        ),
    ] = False,
    json: opt.Json = False,
) -> None:
    """Estimate the number of distinct items in a file or a pipe."""
    source = Source(file, stream, words, encoding, raw=raw, null=null)
    algorithm, seed = resolve_algorithm(algorithm), resolve_seed(seed)
    f = resolve_keep(algorithm, keep)
    # This also refuses bad arguments before a long file is counted.
    has_buffer = buffer_size(algorithm, (), epsilon, delta, thresh, keep=f) is not None
    m = max_length
    needs_m = has_buffer and thresh is None and m is None
    piped = not source.rereadable
    with nullcontext(ignore) if trace else progress_bar() as progress:
        if needs_m:
            m = _PIPE_BOUND if piped else source.count(progress)
        result = estimate(
            source.reporting(progress),
            epsilon,
            delta,
            thresh=thresh,
            m=m,
            algorithm=algorithm,
            seed=seed,
            trace=partial(_print_row, sys.stderr if json else sys.stdout) if trace else None,
            keep=f,
        )
    if needs_m and piped:
        note("a pipe cannot be counted first, so line 1 took m = 10^12 (see --max-length)")
    if json:
        output = None if result.estimate is FAIL else result.estimate
        counts = "items" if algorithm == "morris" else "distinct items"
        print_json({**asdict(result), "estimate": output, "counts": counts})
    else:
        print(_describe(result, epsilon, delta, f, thresh is None))
        if thresh is not None and result.level and _has_theorem(result, f):
            flags = f"--thresh {thresh} --length {result.items} --delta {delta}"
            print(as_text(f"For the ε that this buffer gives, run: cvm-ref threshold {flags}"))
    raise Exit(result.estimate is FAIL)


def _print_row(file: TextIO, row: TraceRow) -> None:
    if row.i == 1:
        print(_ROW.format("i", "item", "p", "|X|", "estimate"), file=file)
    cells = map(_number, (row.p, row.size, row.estimate))
    print(_ROW.format(row.i, as_text(row.item, 20), *cells), file=file)


def _number(value: Fraction | float | None) -> str:
    if isinstance(value, Fraction) and value.numerator > 9999:  # A high power of the keep rate.
        value = float(value)
    if isinstance(value, float):
        return f"{value:.2f}" if value >= 1 else f"{value:.4g}"
    return "-" if value is None else str(value)


def _has_theorem(result: Estimate, f: Fraction) -> bool:
    return result.algorithm in ("1", "2") and f == HALF and result.estimate is not FAIL


def _describe(result: Estimate, epsilon: str, delta: str, f: Fraction, line_1: bool) -> str:
    facts = [f"algorithm {result.algorithm}", f"{result.items:,} items read"]
    facts += [f"thresh {result.thresh:,}"] if result.thresh is not None else []
    if result.level:
        facts += [f"p = 2^-{result.level}" if f == HALF else f"p = ({f})^{result.level}"]
    footer = ", ".join([*facts, f"seed {result.seed}"])
    if result.estimate is FAIL:
        return f"⊥: line 6 dropped nothing. Run again, or with a larger thresh.\n{footer}"
    if result.algorithm == "morris":
        meaning = "items, repeats included (Morris does not count distinct items)"
    elif result.level == 0:
        meaning = "distinct items, exactly: the buffer never filled"
    elif line_1 and _has_theorem(result, f):
        meaning = (
            f"distinct items, estimated: off by over ε = {epsilon} in at most δ = {delta} of runs"
        )
    else:
        meaning = "distinct items, estimated"
    number = int(result.estimate) if result.level == 0 else result.estimate
    return f"{_number(number)} {as_text(meaning)}\n{footer}"
