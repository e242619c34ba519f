"""`cvm-ref threshold`: the buffer size that each analysis asks for, or the ε that it grants."""

from collections.abc import Iterator
from dataclasses import asdict
from fractions import Fraction
from itertools import pairwise
from typing import Annotated

from typer import Context, Option

from cvm_ref.cli import _options as opt
from cvm_ref.cli._output import note, print_json, progress_bar
from cvm_ref.common.arguments import InputError
from cvm_ref.common.printable import as_text
from cvm_ref.laws import Thresholds, thresholds
from cvm_ref.laws.accuracy import Accuracy, accuracy

_FORMULAS = {
    "paper": "line 1's ⌈(12/ε²)·log₂(8m/δ)⌉",
    "afp": "the Isabelle proof's ⌈(12/ε²)·ln(6m/δ)⌉",
    "chernoff": "⌈max{(12/ε²)·ln(400/(99δ)), 6·ln(300m/δ)}⌉",
}
_EVIDENCE = dict.fromkeys(_FORMULAS, "proved in Coq") | {"tight": "certified in floating point"}
_RESTS_ON = {
    "afp": "tight is the afp size.",
    "chernoff": "tight rests on Chernoff's bound, in exact arithmetic.",
    "tight": "tight comes from an inequality that is proved in Coq. Its evaluation is not:\n"
    "that covers every F0 by intervals, with SciPy's floating-point tails and a margin of 10⁻⁶.",
}
_STEPS = {
    "afp": "natural logarithms and a sharper constant",
    "chernoff": "pay log m only in Fail and Bad₂, not in the accuracy term",
    "tails": "exact binomial tails in place of Chernoff's bound",
    "level": "the best last level in place of the paper's ℓ",
    "admissions": "a union bound over admissions, not over all m steps",
}


def command(
    context: Context,
    length: Annotated[
        int, Option(metavar="M", parser=opt.count, help="The stream's length, or a bound on it.")
    ],
    epsilon: opt.Epsilon = opt.EPSILON,
    delta: opt.Delta = opt.DELTA,
    thresh: Annotated[
        int | None,
        Option(metavar="T", parser=opt.count, help="Find the least ε that this buffer size gives."),
    ] = None,
    json: opt.Json = False,
) -> None:
    """Find the buffer size that ε and δ need, or the ε that a buffer gives.

    Each answer gives Algorithm 1 Pr[Error] ≤ δ on every stream of at most M items.
    """
    source = context.get_parameter_source("epsilon")
    if thresh is not None and source is not None and source.name != "DEFAULT":
        raise InputError("give --epsilon to find a thresh, or --thresh to find an ε, not both")
    with progress_bar() as progress:
        found = (
            thresholds(epsilon, delta, length, progress=progress)
            if thresh is None
            else accuracy(thresh, delta, length, progress=progress)
        )
    if found.fallback:
        note(f"{found.fallback}, so tight goes no further")
    if isinstance(found, Thresholds):
        report = {**asdict(found), "too_small": found.too_small and found.too_small._asdict()}
        given, lines = f"ε = {epsilon}", _sizes(found, length)
    else:
        report, given, lines = asdict(found), f"thresh {thresh:,}", _epsilons(found)
    if json:
        print_json(report)
    else:
        print(as_text(f"Pr[Error] ≤ {delta} at {given}"), end="")
        print(f", on every stream of up to {length:,} items:\n", *lines, sep="\n")


def _epsilons(found: Accuracy) -> Iterator[str]:
    if found.rests_on == "exact":
        yield "ε = 0: the buffer never fills, and the count is exact. That is proved in Coq."
        return
    width = max(len(str(each)) for each in found.epsilons.values())
    for name, each in found.epsilons.items():
        evidence = _EVIDENCE[found.rests_on if name == "tight" else name]
        yield f"  {name:<8}  " + (f"ε = {each:<{width}}  {evidence}" if each else "no ε below 1")
    yield f"\nThe smallest ε certified is {found.epsilon}, rounded up to three digits."
    yield _RESTS_ON[found.rests_on]


def _sizes(found: Thresholds, m: int) -> Iterator[str]:
    rests_on = next((n for n in ("chernoff", "afp") if getattr(found, n) == found.tight), "tight")
    width = len(f"{max(found.paper, found.chernoff or 0):,}")
    for name, formula in _FORMULAS.items():
        yield f"  {name:<8}  {getattr(found, name):>{width},}  {_EVIDENCE[name]}: {formula}"
    smaller = f"{_times(found.paper, found.tight)} times smaller than the paper's"
    yield f"  tight     {found.tight:>{width},}  {smaller}"
    if found.tight > m:
        yield "\ntight is m + 1: the buffer never fills, and the count is exact."
    else:
        yield "\nWhat each change to the proof saves:\n"
        for (_, before), (name, after) in pairwise(found.steps.items()):
            yield f"  {after:>{width + 10},}  ÷ {_times(before, after):<5} {_STEPS[name]}"
        yield f"\n{_RESTS_ON[rests_on]}"
    if found.too_small:
        thresh, distinct = found.too_small
        yield f"{thresh:,} is too small: on {distinct:,} distinct items, Pr[Error] is above δ."


def _times(larger: int, smaller: int) -> str:
    hundredths = round(Fraction(100 * larger, smaller))  # The quotient may be past any float.
    if hundredths >= 1000:
        return f"{(hundredths + 50) // 100:,}"
    return f"{hundredths / 100:.2f}"
