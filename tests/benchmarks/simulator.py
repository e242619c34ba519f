"""How many times faster a trial of `simulate` is than a plain Python loop."""

from functools import partial

from cvm_ref.simulate import simulate
from cvm_ref.simulate.examples import example
from cvm_ref.simulate.stream import prepare
from tests.benchmarks.plain import best_times, plain_loop

THREE = "1", "2", "retry"
# kind, m, distinct, thresh, trials, algorithms
CASES = [
    *((kind, 10**6, 10**5, 1000, 1024, THREE) for kind in ("uniform", "Zipf", "cyclic")),
    ("no repeats", 10**6, 10**6, 1000, 1024, ["1"]),
    *((kind, 10**6, 10**4, 1000, 256, ["1"]) for kind in ("uniform", "Zipf", "cyclic")),
    *(("uniform", 10**6, distinct, 1000, 128, ["1"]) for distinct in (5000, 2000)),
    ("uniform", 10**6, 10**5, 1000, 128, ["half", "knuth-d"]),
    ("uniform", 10**4, 3686, 500, 4096, ["1"]),
    ("uniform", 100, 60, 30, 10**5, THREE),
    ("uniform", 10, 6, 5, 10**5, ["1"]),
]
ROW = "{:<11}{:>10}{:>10}{:>7}{:>8}{:>10}{:>11}{:>10}{:>8}{:>10}"


def repeat(items, thresh, times):
    for _ in range(times):
        plain_loop(items, thresh)


def main():
    print(
        "ratio: the plain loop's time over a trial's. The target is 50 at m = 10^6, thresh 1,000."
    )
    print("all in: the same, with the time to read the NumPy array shared among the trials.")
    names = "stream", "m", "distinct", "thresh", "trials", "algorithm", "plain µs", "trial µs"
    print(ROW.format(*names, "ratio", "all in"))
    for kind, m, distinct, thresh, trials, algorithms in CASES:
        array = example(kind, m, distinct)
        run = partial(simulate, prepare(array), trials=trials, thresh=thresh, seed=1)
        loops = max(1, 10**5 // m)
        plain, reading, *totals = best_times(
            partial(repeat, array.tolist(), thresh, loops),
            partial(prepare, array),
            *(partial(run, algorithm=algorithm) for algorithm in algorithms),
        )
        plain /= loops
        for algorithm, total in zip(algorithms, totals, strict=True):
            sizes = (f"{n:,}" for n in (m, distinct, thresh, trials))
            times = (f"{1e6 * t:,.{2 * (t < 1e-4)}f}" for t in (plain, total / trials))
            ratios = (f"{plain * trials / t:.0f}" for t in (total, total + reading))
            print(ROW.format(kind, *sizes, algorithm, *times, *ratios), flush=True)

    array = example("uniform", 10**6, 10**5)
    streams = array, array.tolist(), list(map(str, array.tolist()))
    plain, *times = best_times(
        partial(plain_loop, streams[1], 1000), *(partial(prepare, stream) for stream in streams)
    )
    print("Reading 10^6 items once costs as much as this many runs of the plain loop:")
    for name, time in zip(("NumPy array", "list of ints", "list of str"), times, strict=True):
        print(f"  {name:<14}{time / plain:.1f}  ({1000 * time:.0f} ms)")
