"""The simulations of Tay's post, on streams drawn by the same recipe."""

from fractions import Fraction

import numpy as np
from matplotlib.figure import Figure

from cvm_ref.cli.plots.simulation import draw_error, draw_histogram, draw_trajectories
from cvm_ref.simulate import simulate, trajectories
from cvm_ref.simulate.summary import as_floats, summarise

SHORT, LONG = (100, 100, 60), (10_000, 4000, 3686)  # Items, the range drawn from, distinct items.
STATISTICS = (
    "least",
    "first quartile",
    "median",
    "mean",
    "third quartile",
    "greatest",
    "runs with ⊥",
)
# What the post reports for 1,000 runs on its short stream, by buffer size.
PUBLISHED = {30: (34, 52, 56, 60.02, 68, 104, 0), 15: (8, 48, 56, 59.81, 72, 144, 0)}
STREAMS, EXPERIMENTS = 25, 40


def draw_stream(m, values, distinct, seed):
    """Independent uniform integers, drawn again until the distinct count is the published one."""
    rng = np.random.default_rng(seed)
    while True:
        stream = rng.integers(values, size=m)
        if np.count_nonzero(np.bincount(stream)) == distinct:
            return stream


def repeats(thresh):
    """Each of STATISTICS, in each of 1,000 repeats of the experiment, shared among 25 streams."""
    runs = [
        simulate(draw_stream(*SHORT, seed), trials=1000 * EXPERIMENTS, thresh=thresh, seed=seed)
        for seed in range(STREAMS)
    ]
    values = np.concatenate([as_floats(run.estimates) for run in runs]).reshape(-1, 1000)
    least, first, median, third, greatest = np.nanquantile(values, np.arange(5) / 4, axis=1)
    return (
        least,
        first,
        median,
        np.nanmean(values, axis=1),
        third,
        greatest,
        np.isnan(values).sum(1),
    )


def compare(published, samples):
    """Each published figure, our median, the range of 99% of repeats, and whether it is inside."""
    for name, theirs, sample in zip(STATISTICS, published, samples, strict=True):
        low, median, high = np.quantile(sample, [0.005, 0.5, 0.995], method="nearest")
        yield name, theirs, median, low, high, bool(low <= theirs <= high)


def short_rows():
    for thresh, published in PUBLISHED.items():
        for name, theirs, median, low, high, inside in compare(published, repeats(thresh)):
            verdict = "yes" if inside else "**no**"
            yield thresh, name, theirs, f"{median:.4g}", f"{low:.4g} to {high:.4g}", verdict


def long_rows():
    stream = draw_stream(*LONG, 0)
    for thresh in 500, 50:
        result = simulate(stream, trials=10_000, thresh=thresh, seed=1)
        summary = summarise(result, Fraction(1, 10))
        runs = trajectories(stream, runs=100, thresh=thresh, seed=1)
        along = np.array([as_floats(run) for run in runs.estimates])[:, 1:] / runs.distinct[1:]
        yield (
            thresh,
            " / ".join(f"{quartile:,.0f}" for quartile in summary.quartiles[1:4]),
            f"{summary.mean:,.0f} ± {summary.sd / 100:.0f}",
            f"{summary.sd / result.distinct:.1%}",
            f"{1 - summary.errors / 10_000:.0%}",
            f"{np.mean(abs(along - 1) <= 0.1):.0%}",
        )


def short_figure():
    stream = draw_stream(*SHORT, 0)
    figure = Figure((9, 6.5), layout="constrained")
    for thresh, (top, bottom) in zip(PUBLISHED, figure.subplots(2, 2, sharey="row").T, strict=True):
        draw_histogram(top, simulate(stream, trials=1000, thresh=thresh, seed=1))
        draw_trajectories(bottom, trajectories(stream, thresh=thresh, seed=1))
        top.set_xlim(0, 160)
        top.set_title(f"buffer {thresh}", pad=24)
    return figure


def long_figure():
    stream = draw_stream(*LONG, 0)
    figure = Figure((9, 6.5), layout="constrained")
    for thresh, (top, bottom) in zip((500, 50), figure.subplots(2, 2, sharey="row").T, strict=True):
        runs = trajectories(stream, thresh=thresh, seed=1)
        draw_trajectories(top, runs)
        draw_error(bottom, runs, 0.1)
        top.set_title(f"buffer {thresh}", pad=24)
    return figure
