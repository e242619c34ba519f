"""`cvm-ref law`: the distribution of the output."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import accumulate
from math import floor
from typing import Annotated

from typer import Option

from cvm_ref.cli import _options as opt
from cvm_ref.cli._output import print_json, progress_bar
from cvm_ref.cli._streams import Source
from cvm_ref.common.arguments import InputError, proportion
from cvm_ref.common.progress import Progress
from cvm_ref.laws import FloatLaw, Law, exact_law, law_without_repeats
from cvm_ref.laws.law import in_range, log10_of
from cvm_ref.run.catalogue import HALVING, resolve_algorithm, thresh_for

_ROWS = 24
_LONGEST_FRACTION = 10**24
_QUANTILES = (0.001, 0.025, 0.25, 0.5, 0.75, 0.975, 0.999)


def command(
    file: opt.File = None,
    stream: opt.Inline = None,
    distinct: Annotated[
        int | None,
        Option(
            metavar="N",
            parser=opt.count,
            help="In place of a stream: N items without repeats, up to 10^15, in floating point.",
        ),
    ] = None,
    words: opt.Words = False,
    raw: opt.Raw = False,
    null: opt.Null = False,
    encoding: opt.Encoding = None,
    epsilon: opt.Epsilon = opt.EPSILON,
    delta: opt.Delta = opt.DELTA,
    thresh: opt.Thresh = None,
    algorithm: Annotated[str, Option(metavar="NAME", help=", ".join(HALVING) + ".")] = "1",
    json: opt.Json = False,
) -> None:
    """Compute the exact distribution of the output.

    Try `cvm-ref law --stream a,b,c --thresh 2` and `cvm-ref law --distinct 1000000`.
    """
    if [file, stream, distinct].count(None) != 2:
        raise InputError("give one stream: a FILE, - for stdin, --stream a,b,c or --distinct N")
    if distinct is not None and (raw or null):
        raise InputError("--raw and --null are for reading a stream, and --distinct has none")
    algorithm, tolerance = resolve_algorithm(algorithm, HALVING), proportion("epsilon", epsilon)
    thresh_for(algorithm, (), epsilon, delta, thresh)  # Bad arguments go before a long file.
    law: Law | FloatLaw
    with progress_bar() as progress:
        if distinct is not None:
            m = F0 = distinct
            law = law_without_repeats(
                m, epsilon, delta, thresh=thresh, algorithm=algorithm, progress=progress
            )
            thresh = law.thresh
        else:
            items, F0 = _numbered(
                Source(file, stream, words, encoding, raw=raw, null=null), progress
            )
            m, thresh = len(items), thresh_for(algorithm, items, epsilon, delta, thresh)
            law = exact_law(items, thresh=thresh, algorithm=algorithm, progress=progress)
    if json:
        facts = {"algorithm": algorithm, "items": m, "distinct": F0, "thresh": thresh}
        print_json({**_report(law, F0, tolerance), **facts})
        return
    print(f"algorithm {algorithm}, thresh {thresh:,}, {m:,} items, {F0:,} distinct\n")
    if thresh > F0:
        print(f"The buffer never fills, so the output is always {F0:,} and Pr[Error] = 0.")
        print("A --thresh no larger than that makes the run random.")
    elif isinstance(law, Law):
        print(*_describe_exact(law, F0, tolerance), sep="\n")
    else:
        print(*_describe_floats(law, algorithm, F0, tolerance), sep="\n")


def _numbered(source: Source, progress: Progress) -> tuple[list[int], int]:
    """The stream as numbers, so that a long file costs one pointer an item, and its F0."""
    numbers: dict[str, int] = {}
    items = [numbers.setdefault(item, len(numbers)) for item in source.reporting(progress)]
    return items, len(numbers)


def _report(law: Law | FloatLaw, F0: int, epsilon: Fraction) -> Mapping[str, object]:
    if isinstance(law, FloatLaw):
        return {**vars(law), "exact": False}
    return {
        "fail": str(law.fail),
        "outputs": {output: str(chance) for output, chance in law.outputs.items()},
        "omitted": str(law.omitted),
        "log10_error": log10_of(law.error(F0, epsilon)),
        "exact": True,
    }


def _describe_exact(law: Law, F0: int, epsilon: Fraction) -> Iterator[str]:
    likeliest = sorted(law.outputs, key=lambda output: -float(law.outputs[output]))
    rows = [("⊥", law.fail, "*")] if law.fail else []
    rows += [
        (f"{output:,}", law.outputs[output], " " if in_range(output, F0, epsilon) else "*")
        for output in sorted(likeliest[:_ROWS])
    ]
    width = max(8, *(len(name) for name, _, _ in rows))
    yield f"{'output':>{width}}    probability"
    for name, chance, mark in rows:
        fraction = chance if chance.denominator < _LONGEST_FRACTION else ""
        yield f"{name:>{width}} {mark}  {_decimal(log10_of(chance)):<12}  {fraction}".rstrip()
    error = _decimal(log10_of(law.error(F0, epsilon)))
    yield f"\nPr[Error] = {error}: the outputs marked *, {_meaning(F0, epsilon)}."
    if len(likeliest) > _ROWS:
        yield f"These are the likeliest {_ROWS} outputs; --json has {len(likeliest):,}."
    elif any(chance.denominator >= _LONGEST_FRACTION for _, chance, _ in rows):
        yield "--json has the longer fractions."
    if omitted := law.omitted:
        yield (
            f"The support is infinite. Outputs above {max(law.outputs):,} are left out, with "
            f"probability {_decimal(log10_of(omitted))} in all."
        )
        yield "That changes none of the figures above."


def _describe_floats(law: FloatLaw, algorithm: str, F0: int, epsilon: Fraction) -> Iterator[str]:
    if law.fail and law.log10_gap is None:
        yield f"Pr[⊥] = {law.fail:.6g}"
    elif algorithm == "1":
        yield f"Pr[⊥] ≤ {_decimal(law.log10_gap)}"
    most, least = _decimal(law.log10_error), _decimal(law.log10_error_at_least)
    error = f"= {most}" if most == least else f"is between {least} and {most}"
    yield f"Pr[Error] {error}: {_meaning(F0, epsilon)}.\n"
    yield from _summary(law.outputs)
    yield "\nComputed in floating point; --json lists every output as likely as 1e-15."
    if law.omitted:
        overflow = algorithm == "2" and law.method == "chain"
        left_out = "Rarer outputs" + (", and runs whose buffer passes thresh," if overflow else "")
        yield f"{left_out} are left out, with probability {law.omitted:.3g} in all."
    if law.log10_gap is not None:
        yield (
            f"The outputs follow retry's closed form. Algorithm {algorithm} is within "
            f"{_decimal(law.log10_gap)} of it in total variation."
        )


def _summary(outputs: Mapping[int, float]) -> Iterator[str]:
    """The likely outputs if they are few, and otherwise quantiles."""
    likely = {output: chance for output, chance in outputs.items() if chance >= 1e-6}
    if len(likely) <= _ROWS and sum(outputs.values()) - sum(likely.values()) < 1e-3:
        yield f"{'output':>21}  probability (if 1e-06 or more)"
        yield from (f"{output:>21,}  {chance:.6g}" for output, chance in likely.items())
        return
    running = list(accumulate(outputs.values()))
    yield f"{'quantile':>8}  of the listed outputs"
    for share in _QUANTILES:
        output = next(v for v, r in zip(outputs, running, strict=True) if r >= share * running[-1])
        yield f"{share:>8.1%}  {output:,}"


def _meaning(F0: int, epsilon: Fraction) -> str:
    low, high = F0 - floor(epsilon * F0), F0 + floor(epsilon * F0)
    return f"anything but {F0:,}" if low == high else f"anything but {low:,} to {high:,}"


def _decimal(exponent: float | None) -> str:
    """10^exponent, even where that is too small for a float."""
    if exponent is None:
        return "0"
    if exponent > -300:
        return f"{10**exponent:.6g}"
    return f"{10 ** (exponent % 1):.3g}e{floor(exponent)}"
