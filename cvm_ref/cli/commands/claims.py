"""`cvm-ref claims`: check the proof."""

from itertools import chain, islice
from typing import Annotated

from typer import Exit, Option

from cvm_ref.cli import _options as opt
from cvm_ref.cli._output import make_folder, note, print_json, progress_bar
from cvm_ref.cli._streams import Source
from cvm_ref.run.inputs import resolve_thresh


def command(
    file: opt.File = None,
    stream: opt.Inline = None,
    words: opt.Words = False,
    encoding: opt.Encoding = None,
    epsilon: opt.Epsilon = opt.EPSILON,
    delta: opt.Delta = opt.DELTA,
    thresh: opt.Thresh = None,
    trials: Annotated[
        int | None, Option(metavar="N", parser=opt.count, help="Runs for each statistical check.")
    ] = None,
    seed: opt.Seed = None,
    exhaustive: Annotated[
        int | None,
        Option(metavar="M", help="Check every stream of up to M items: 5 by default, at most 7."),
    ] = None,
    everything: Annotated[
        bool, Option("--all", help="List every check, not a few for each claim.")
    ] = False,
    plots: opt.Plots = None,
    json: opt.Json = False,
) -> None:
    """Check each claim of the paper, on built-in streams or on yours."""
    built_in = (file, stream, words, encoding) == (None, None, False, None)
    source = None if built_in else Source(file, stream, words, encoding)
    # SciPy is slow to import, so bad arguments and unreadable files are refused first.
    resolve_thresh((), epsilon, delta, thresh)
    make_folder(plots)
    with progress_bar() as progress:
        items = iter(()) if source is None else source.reporting(progress)
        first = list(islice(items, 1))

        from cvm_ref.claims import check_claims
        from cvm_ref.cli.claims_report import as_json, print_report

        report = check_claims(
            None if built_in else chain(first, items),
            epsilon,
            delta,
            thresh=thresh,
            trials=trials,
            seed=seed,
            exhaustive=exhaustive,
            name="" if source is None else source.label,
            progress=progress,
        )
    if json:
        print_json(as_json(report))
    else:
        print_report(report, everything)
    if plots is not None:
        from cvm_ref.cli.plots.claims import save_plots

        note(f"saved {len(save_plots(report, plots))} figures in {plots}")
    raise Exit(not report.passed)
