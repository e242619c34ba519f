"""The law of the output on a stream without repeats, of any practical length."""

from dataclasses import dataclass
from fractions import Fraction
from math import exp, fsum, log, log1p, log10
from typing import Literal, NamedTuple, TypeAlias

from cvm_ref.common.arguments import InputError, Number, proportion, whole
from cvm_ref.common.limits import MAX_DISTINCT, MAX_THRESH
from cvm_ref.common.progress import Progress, ignore
from cvm_ref.laws._exact import exact_law
from cvm_ref.laws.cost import LIMIT, cost
from cvm_ref.laws.law import in_range, log10_of
from cvm_ref.run.catalogue import HALVING, resolve_algorithm, thresh_for

Method: TypeAlias = Literal["enumeration", "chain", "closed-form"]

MAX_CHAIN_THRESH = 32  # Above it, Pr[Fail] is below 10^-8 for every length.
_QUICK = LIMIT / 50
_LISTED = 1e-15


@dataclass(frozen=True)
class FloatLaw:
    """A law in floating point, with a bound on everything but rounding.

    :param thresh: The buffer size.
    :param method: ``enumeration`` and ``chain`` follow the algorithm asked for. ``closed-form`` is
        the law of `retry`, which is within `log10_gap` of it.
    :param fail: Pr[⊥]. It is 0.0 when it underflows; under ``closed-form`` it is the gap.
    :param outputs: Each output whose probability is 10^-15 or more.
    :param omitted: The probability of the rarer outputs and, under ``chain``, of Algorithm 2's
        buffer passing thresh. No entry of `outputs` is short by more than this.
    :param log10_gap: log₁₀ of a bound on the total variation distance between the law given and
        the algorithm's own. None when they are the same.
    :param log10_error: log₁₀ Pr[Error], counting as an error whatever is in doubt. None for 0.
    :param log10_error_at_least: The same, counting nothing that is in doubt.
    """

    thresh: int
    method: Method
    fail: float
    outputs: dict[int, float]
    omitted: float
    log10_gap: float | None
    log10_error: float | None
    log10_error_at_least: float | None


class _Question(NamedTuple):
    n: int
    thresh: int
    algorithm: str
    epsilon: Fraction


def law_without_repeats(
    distinct: int,
    epsilon: Number = 0.1,
    delta: Number = 0.05,
    *,
    thresh: int | None = None,
    algorithm: str = "1",
    progress: Progress = ignore,
) -> FloatLaw:
    """The distribution of the output on `distinct` items that each occur once, up to 10^15.

    `algorithm` is "1", "2", "retry" or "half".

    :raises InputError: before any work is done, if no method reaches that far.
    """
    algorithm, n = resolve_algorithm(algorithm, HALVING), whole("distinct", distinct, least=0)
    thresh = thresh_for(algorithm, (), epsilon, delta, thresh, n)
    question = _Question(n, thresh, algorithm, proportion("epsilon", epsilon))
    if n < thresh:
        return FloatLaw(thresh, "enumeration", 0.0, {n: 1.0}, 0.0, None, None, None)
    if n > MAX_DISTINCT:
        raise InputError(f"the limit is 10^15 distinct items, not {n:,}")
    if thresh > MAX_THRESH:
        raise InputError(f"the limit on thresh is 10^9, not {thresh:,}; try a larger epsilon")
    if algorithm == "retry":
        return _by_closed_form(question)
    work = cost(range(n), thresh, algorithm)
    if work <= _QUICK:
        return _by_enumeration(question, progress)
    if thresh <= MAX_CHAIN_THRESH:
        return _by_chain(question, progress)
    if algorithm != "half":
        return _by_closed_form(question)
    if work <= LIMIT:
        return _by_enumeration(question, progress)
    raise InputError(
        f"half has no closed form: on {n:,} items the limit on thresh is {MAX_CHAIN_THRESH}, "
        f"not {thresh:,}; use `simulate`"
    )


def _by_enumeration(question: _Question, progress: Progress) -> FloatLaw:
    n, thresh, algorithm, epsilon = question
    law = exact_law(range(n), thresh=thresh, algorithm=algorithm, progress=progress)
    outputs, omitted = _listed({output: float(chance) for output, chance in law.outputs.items()})
    error = log10_of(law.error(n, epsilon))
    return FloatLaw(thresh, "enumeration", float(law.fail), outputs, omitted, None, error, error)


def _by_chain(question: _Question, progress: Progress) -> FloatLaw:
    from cvm_ref.laws._chain import chain_law  # NumPy and SciPy are slow to import.

    n, thresh, algorithm, epsilon = question
    every, stuck = chain_law(n, thresh, algorithm, progress)
    fail, overflow = (stuck, 0.0) if algorithm == "1" else (0.0, stuck)
    wrong = fail + fsum(chance for v, chance in every.items() if not in_range(v, n, epsilon))
    least, most = (log10(min(error, 1)) if error else None for error in (wrong, wrong + overflow))
    outputs, omitted = _listed(every)
    return FloatLaw(thresh, "chain", fail, outputs, omitted + overflow, None, most, least)


def _by_closed_form(question: _Question) -> FloatLaw:
    from cvm_ref.laws._binomial import log_sum
    from cvm_ref.laws._closed_form import levels_and_error, outputs_and_mean_level

    n, thresh, algorithm, epsilon = question
    levels, log_error = levels_and_error(n, thresh, epsilon)
    every, mean_level = outputs_and_mean_level(n, thresh, levels)
    outputs, omitted = _listed(every)
    least: float | None = log_error / log(10)
    if algorithm == "retry":
        return FloatLaw(thresh, "closed-form", 0.0, outputs, omitted, None, least, least)
    # The algorithms part from retry only when a thinning drops nothing, and retry thins once for
    # each level. Algorithm 1 then errs; Algorithm 2 may do better or worse than retry.
    log_gap = log(mean_level) - thresh * log(2)
    most = min(log_sum([log_error, log_gap]), 0) / log(10)
    if algorithm == "2":
        share = exp(min(log_gap - log_error, 0))
        least = (log_error + log1p(-share)) / log(10) if share < 1 else None
    fail = exp(log_gap) if algorithm == "1" else 0.0
    return FloatLaw(thresh, "closed-form", fail, outputs, omitted, log_gap / log(10), most, least)


def _listed(every: dict[int, float]) -> tuple[dict[int, float], float]:
    listed = {output: every[output] for output in sorted(every) if every[output] >= _LISTED}
    return listed, fsum(chance for chance in every.values() if chance < _LISTED)
