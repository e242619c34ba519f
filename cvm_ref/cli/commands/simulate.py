"""`cvm-ref simulate`: many runs on one stream."""

from contextlib import ExitStack
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

from typer import Option

from cvm_ref.cli import _options as opt
from cvm_ref.cli._output import print_json, progress_bar
from cvm_ref.cli._streams import Source
from cvm_ref.cli.plots import prepare_plots, save_plots
from cvm_ref.common.arguments import InputError, proportion, resolve_seed
from cvm_ref.common.printable import as_text
from cvm_ref.paper.types import FAIL
from cvm_ref.run.catalogue import buffer_size, resolve_algorithm, resolve_keep

if TYPE_CHECKING:
    from cvm_ref.simulate import Simulation
    from cvm_ref.simulate.summary import Summary


def command(
    file: opt.File = None,
    stream: opt.Inline = None,
    words: opt.Words = False,
    raw: opt.Raw = False,
    null: opt.Null = False,
    encoding: opt.Encoding = None,
    *,
    trials: Annotated[
        int, Option(metavar="N", parser=opt.count, help="How many runs, at most 10^7.")
    ],
    epsilon: opt.Epsilon = opt.EPSILON,
    delta: opt.Delta = opt.DELTA,
    thresh: opt.Thresh = None,
    algorithm: opt.Algorithm = "1",
    keep: opt.Keep = opt.KEEP,
    seed: opt.Seed = None,
    workers: Annotated[
        int | None,
        Option(metavar="N", help="Use N local processes. The results stay the same."),
    ] = None,
    scheduler: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="Use a running Dask cluster: tcp://HOST:8786, say."),
    ] = None,
    plots: opt.Plots = None,
    json: opt.Json = False,
) -> None:
    """Run an algorithm many times on one stream, and show how its estimates spread."""
    from cvm_ref.simulate import simulate, trajectories
    from cvm_ref.simulate.arguments import check_trials
    from cvm_ref.simulate.cluster import dask_workers
    from cvm_ref.simulate.processes import local_workers
    from cvm_ref.simulate.stream import prepare
    from cvm_ref.simulate.summary import summarise

    source = Source(file, stream, words, encoding, raw=raw, null=null)
    # Bad arguments are refused before a cluster is called or a long file is read.
    algorithm, seed, trials = resolve_algorithm(algorithm), resolve_seed(seed), check_trials(trials)
    f = resolve_keep(algorithm, keep)
    buffer_size(algorithm, (), epsilon, delta, thresh, keep=f)
    if workers is not None and scheduler is not None:
        raise InputError("give --workers or --scheduler, not both")
    prepare_plots(plots)
    with ExitStack() as stack:
        progress = stack.enter_context(progress_bar())
        executor, watch = (
            (stack.enter_context(local_workers(1 if workers is None else workers)), progress)
            if scheduler is None
            else stack.enter_context(dask_workers(scheduler, progress))
        )
        items = prepare(source.reporting(progress))
        result = simulate(
            items,
            epsilon,
            delta,
            trials=trials,
            thresh=thresh,
            algorithm=algorithm,
            seed=seed,
            executor=executor,
            progress=watch,
            keep=f,
        )

    tolerance = proportion("epsilon", epsilon)
    summary = summarise(result, tolerance)
    if json:
        estimates = [None if estimate is FAIL else estimate for estimate in result.estimates]
        counts = "items" if algorithm == "morris" else "distinct items"
        print_json({**vars(result), "estimates": estimates, "counts": counts, **asdict(summary)})
    else:
        print(_describe(result, summary, as_text(epsilon)))
    if plots is not None:
        from cvm_ref.cli.plots.simulation import figures

        with progress_bar() as progress:
            runs = trajectories(
                items,
                thresh=result.thresh,
                algorithm=algorithm,
                seed=seed,
                progress=progress,
                keep=f,
            )
        save_plots(plots, figures(result, runs, float(tolerance)))


def _describe(result: "Simulation", summary: "Summary", epsilon: str) -> str:
    from cvm_ref.simulate.interval import interval
    from cvm_ref.simulate.summary import setting, true_count

    trials = len(result.estimates)
    rows = {
        "stream": f"{result.items:,} items, {result.distinct:,} distinct",
        "runs": f"{trials:,} of algorithm {setting(result)}, seed {result.seed}",
    }
    # Knuth's D holds thresh pairs without thinning them; the others act on reaching thresh.
    if result.thresh and result.distinct < result.thresh + (result.algorithm == "knuth-d"):
        rows["estimate"] = f"{result.distinct:,} in every run: the buffer never fills"
        hint = "Nothing random happens here." + " Try a smaller --thresh." * (result.distinct > 0)
        return f"{_table(rows)}\n{hint}"
    if summary.quartiles is not None and summary.mean is not None:
        least, *middle, greatest = map(_number, summary.quartiles)
        rows["quartiles"] = f"{' / '.join(middle)}, from {least} to {greatest}"
        spread = "" if summary.sd is None else f", standard deviation {_number(summary.sd)}"
        rows["mean"] = _number(summary.mean) + spread
    if result.algorithm == "1":
        rows["⊥"] = f"{summary.fails:,} of {trials:,}"
    errors = summary.errors
    low, high = interval(errors, trials, 0.05)
    rows["errors"] = (
        f"{errors:,} of {trials:,} not within ε = {epsilon} of {true_count(result):,}: "
        f"{errors / trials:.3g} (95% interval {low:.3g} to {high:.3g})"
    )
    return _table(rows) + {
        "morris": "\nMorris counts items, repeats included, not distinct items.",
        "min-hash": "\nMin-hash has a heavy tail: trust its quartiles, not its mean.",
    }.get(result.algorithm, "")


def _table(rows: dict[str, str]) -> str:
    return "\n".join(f"{name:<11}{text}" for name, text in rows.items())


def _number(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00")
