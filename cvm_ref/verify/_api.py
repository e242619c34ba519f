"""The functions behind `cvm-ref verify`. NumPy and SciPy are imported only once one is called."""

from math import inf
from typing import Any, Final

from cvm_ref.common.arguments import InputError, resolve_seed, whole
from cvm_ref.common.progress import Progress, ignore
from cvm_ref.verify.budget import FALSE_ALARM, SHARES
from cvm_ref.verify.reporting.report import Report
from cvm_ref.verify.running.kinds import Target, name_of, repeat_line, running
from cvm_ref.verify.sound.relatives import TITLES

SECONDS: Final = 25.0
TIMEOUT: Final = 10.0
_PARAMETERS = ("thresh", "epsilon-delta")


def verify(
    target: Target,
    *,
    parameters: str = "thresh",
    expect: str | None = None,
    seed: int | None = None,
    effort: int | None = None,
    seconds: float = SECONDS,
    timeout: float = TIMEOUT,
    progress: Progress = ignore,
) -> Report:
    """Run another implementation, and compare its law with those of the sound algorithms.

    :param target: A function ``f(stream, thresh)``, which runs in this process with a stand-in
        for `random`; or ``"FILE.py:NAME"`` or ``"MODULE:NAME"``, which runs in a process of its
        own; or a command, as a list of arguments.
    :param parameters: ``"epsilon-delta"`` if the target takes ε and δ in place of thresh.
    :param expect: The only match that counts as `Report.passed`: "1", "2", "retry", "half",
        "knuth-d" or "no-fail", at the keep rate 1/2 and within one of the buffer asked for.
    :param seed: Fixes every choice made here, and the coins of `random` and `numpy.random`.
        Expected laws that are simulated repeat with the same build of NumPy on the same machine.
    :param effort: Run this many rounds, 1 to 12, whatever the time. The usual number is 8, and
        each one more doubles the runs.
    :param seconds: Without `effort`, no round is begun that would end after this long.
    :param timeout: The seconds without an answer after which the target has hung.
    :raises TargetError: if the target is missing, raises, hangs or answers nonsense. If that
        happens only on long streams, and short ones show a fault, there is a report instead.
    """
    expect, seed = None if expect is None else str(expect), resolve_seed(seed)
    _check(parameters, expect, effort, seconds, timeout)
    from cvm_ref.verify.deciding import by_accuracy, by_thresh
    from cvm_ref.verify.deciding.rounds import Examination

    with running(target, seed, timeout) as runner:
        examination = Examination(runner, seed, effort, seconds, progress)
        if parameters == "thresh":
            outcome = by_thresh.judge(examination)
        else:
            outcome = by_accuracy.judge(examination, expect)
        sound = outcome.fault is None
        if sound and examination.crashes:
            raise examination.crashes[0]
        notes = (*examination.remarks(sound), *runner.notes())

    candidate = outcome.candidate
    # With ε and δ no size was asked for, and a built-in buffer heeds none.
    offset = None if outcome.fixed_buffer else candidate.offset * (parameters == "thresh")
    paper = (candidate.name, offset, candidate.rate) == ("1", 0, 0.5)
    options: dict[str, object] = {
        "parameters": parameters if parameters != "thresh" else None,
        "expect": expect,
        "seed": seed,
        "effort": examination.effort if examination.cut_short else effort,
        "timeout": timeout if timeout != TIMEOUT else None,
    }
    return Report(
        target=name_of(target),
        verdict="differs" if not sound else "conforms" if paper else "variant",
        matches=candidate.name if sound else None,
        method=outcome.method,
        expect=expect,
        seed=seed,
        effort=examination.effort,
        cut_short=examination.cut_short,
        repeat=repeat_line(
            target, {key: value for key, value in options.items() if value is not None}
        ),
        buffer_offset=offset if sound else None,
        rounding=candidate.rounding if sound else None,
        also_fits=tuple(outcome.also_fits),
        witness=outcome.witness,
        hint=outcome.hint,
        threshold=outcome.threshold,
        notes=notes,
        probes=examination.evidence.probes(candidate),
        false_alarm=1.0 if outcome.fault == "unknown" else FALSE_ALARM,
        fault=outcome.fault,
        reason=outcome.reason,
        keep=candidate.rate if sound else None,
        fixed_buffer=outcome.fixed_buffer,
    )


def assert_conforms(target: Target, *, seed: int | None = 0, **options: Any) -> Report:
    """`verify` for a test suite: raise `AssertionError`, with the report, unless it passed.

    Any sound relative passes, unless ``expect`` names one. The seed is fixed by default.
    """
    __tracebackhide__ = True  # pytest then points at the caller's line.
    report = verify(target, seed=seed, **options)
    if not report.passed:
        raise AssertionError(str(report))
    return report


def _check(
    parameters: str, expect: str | None, effort: int | None, seconds: float, timeout: float
) -> None:
    if parameters not in _PARAMETERS:
        raise InputError(f"parameters must be {' or '.join(_PARAMETERS)}, not {parameters!r}")
    if expect not in (None, *TITLES):
        raise InputError(f"expect must be one of {', '.join(TITLES)}, not {expect!r}")
    if effort is not None and whole("effort", effort, least=1) > len(SHARES):
        raise InputError(f"effort must be at most {len(SHARES)}, not {effort}")
    for name, value, most in (("seconds", seconds, inf), ("timeout", timeout, 86_400)):
        if not isinstance(value, int | float) or not 0 < value <= most:
            limit = "" if most == inf else f", at most {most:,}"
            raise InputError(f"{name} must be a positive number{limit}, not {value!r}")
