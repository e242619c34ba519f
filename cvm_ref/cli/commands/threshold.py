"""`cvm-ref threshold`: the buffer size that each analysis asks for."""

from collections.abc import Iterator
from dataclasses import asdict
from fractions import Fraction
from itertools import pairwise
from typing import Annotated

from typer import Option

from cvm_ref.cli import _options as opt
from cvm_ref.cli._output import note, print_json, progress_bar
from cvm_ref.common.printable import as_text
from cvm_ref.laws import Thresholds, thresholds

_STEPS = {
    "afp": "natural logarithms and a sharper constant",
    "chernoff": "pay log m only in Fail and Bad₂, not in the accuracy term",
    "tails": "exact binomial tails in place of Chernoff's bound",
    "level": "the best last level in place of the paper's ℓ",
    "admissions": "a union bound over admissions, not over all m steps",
}


def command(
    length: Annotated[
        int, Option(metavar="M", parser=opt.count, help="The stream's length, or a bound on it.")
    ],
    epsilon: opt.Epsilon = opt.EPSILON,
    delta: opt.Delta = opt.DELTA,
    json: opt.Json = False,
) -> None:
    """Compare the paper's thresh with the Isabelle proof's and a tight one.

    Each gives Algorithm 1 Pr[Error] ≤ δ on every stream of at most M items.
    """
    with progress_bar() as progress:
        found = thresholds(epsilon, delta, length, progress=progress)
    if found.fallback:
        note(f"{found.fallback}, so tight was found without them")
    if json:
        too_small = found.too_small and found.too_small._asdict()
        print_json({**asdict(found), "too_small": too_small})
    else:
        print(as_text(f"Pr[Error] ≤ {delta} at ε = {epsilon}"), end="")
        print(f", on every stream of up to {length:,} items:\n")
        print(*_describe(found, length), sep="\n")


def _describe(found: Thresholds, m: int) -> Iterator[str]:
    width = len(f"{found.paper:,}")
    yield f"  paper  {found.paper:>{width},}  line 1: ⌈(12/ε²)·log₂(8m/δ)⌉"
    yield f"  afp    {found.afp:>{width},}  the Isabelle proof: ⌈(12/ε²)·ln(6m/δ)⌉"
    yield f"  tight  {found.tight:>{width},}  {_times(found.paper, found.tight)} times smaller"
    if found.tight > m:
        yield "\ntight is m + 1: the buffer never fills, and the count is exact."
    else:
        yield "\nWhat each change to the proof saves:\n"
        for (_, before), (name, after) in pairwise(found.steps.items()):
            yield f"  {after:>{width + 7},}  ÷ {_times(before, after):<5} {_STEPS[name]}"
        yield ""
        if found.tight == found.afp:
            yield "tight rests on the Isabelle proof."
        elif found.tight == found.steps["chernoff"]:
            yield "tight rests on Chernoff's bound, in exact arithmetic."
        else:
            yield "tight is certified for every F0 by intervals. It rests on SciPy's floating-point"
            yield "tails, with a margin of one part in a million, and is not machine-checked."
    if found.too_small:
        thresh, distinct = found.too_small
        yield f"{thresh:,} is too small: on {distinct:,} distinct items, Pr[Error] is above δ."


def _times(larger: int, smaller: int) -> str:
    hundredths = round(Fraction(100 * larger, smaller))  # The quotient may be past any float.
    if hundredths >= 1000:
        return f"{(hundredths + 50) // 100:,}"
    return f"{hundredths / 100:.2f}"
