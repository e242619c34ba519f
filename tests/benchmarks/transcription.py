"""What the transcription pays for exact fractions and swappable coins."""

from functools import partial
from importlib.metadata import version

from cvm_ref import algorithm1, threshold
from cvm_ref.simulate.examples import example
from tests.benchmarks.plain import best_times, plain_loop

M = 10**6


def main():
    stream, thresh = example("uniform", M, M // 10).tolist(), threshold(0.1, 0.05, M)
    print(f"One run on {M:,} uniform integers, {M // 10:,} distinct, at thresh {thresh:,}.")
    runs = {
        "plain loop": partial(plain_loop, stream, thresh),
        "cvm_ref.algorithm1": partial(algorithm1, stream, thresh=thresh, rng=1),
    }
    try:
        from aprxc import Aprxc
    except ImportError:
        print("aprxc is not installed, so it is left out.")
    else:
        runs[f"aprxc {version('aprxc')}"] = partial(Aprxc.from_iterable, stream, m=M, e=0.1, d=0.05)
    times = best_times(*runs.values())
    for name, time in zip(runs, times, strict=True):
        print(
            f"{name:<20}{M / time / 1e6:>6.2f} million items/s, {times[0] / time:.2f} of the loop"
        )
