"""Runs a target that is a command: one line in for each run, and one line out.

Its stdin, stdout and stderr are files. So it can never block on them, it need not flush, and how
far it has read and written can be watched from outside.
"""

import os
import shlex
import subprocess
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from functools import lru_cache
from itertools import accumulate, pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic, sleep
from typing import IO

from cvm_ref.verify.case import BOTTOM, SHORT, Batch, Case, as_output
from cvm_ref.verify.running.child import child, ending
from cvm_ref.verify.running.pasting import saved
from cvm_ref.verify.running.runner import RunError

_LONGEST_ANSWER = 400  # Bytes. C's %f prints no double longer than this.
_LARGEST_INPUT = 2**26  # Bytes in one batch.
_LARGEST_LOG = 2**22
_STARTS = 12  # Lines for each start. Equal by chance, they would be a 10^-11 event.
_TICK = 1.05
_LONG_LINE = 1000  # Bytes. No buffer for a line is likely to be shorter.


class _BatchError(Exception):
    """What went wrong, and how many answers had come by then."""

    def __init__(self, cause: str, answered: int, *, located: bool = False) -> None:
        self.cause, self.answered, self.located = cause, answered, located


class _SilenceError(_BatchError):
    pass


class CommandRunner:
    python = False

    def __init__(self, arguments: Sequence[str], timeout: float) -> None:
        self.cpu = 0.0
        self._pace = 0.0  # The least time between starts, for a command seeded by the clock.
        self._arguments, self._timeout = arguments, timeout
        self._last_took = self._last_ended = 0.0
        self._line_times: list[float] = []
        self._longest = 0  # The bytes in the longest line that was answered.

    def notes(self) -> list[str]:
        note = "The command seems to be seeded by the clock: starts within one second repeat."
        return [note] if self._pace else []

    def once(self, case: Case) -> str:
        line, command = _line(case).decode(), shlex.join(self._arguments)
        if len(case.stream) > SHORT:
            return f"{command} < {shlex.quote(saved(line))}"
        return f"echo {line.strip()} | {command}"

    def replays_itself(self, case: Case) -> float | None:
        # Of three quick starts, two fall in the same second.
        first, second, third = (self._outputs([case] * _STARTS) for _ in range(3))
        if first != second != third or len(set(second)) == 1:
            return None
        sleep(_TICK)
        if self._outputs([case] * _STARTS) == second:
            return second[0]
        self._pace = _TICK
        return None

    def walk(self, case: Case, limit: int, replays: int = 0) -> str:
        return "it is a command"

    def force(self, case: Case, tosses: int, side: int) -> None:
        return None

    def sample(self, batch: Batch, seed: int) -> list[Counter[float]]:
        outputs = self._outputs([case for case, runs in batch for _ in range(runs)])
        ends = list(accumulate((runs for _, runs in batch), initial=0))
        return [Counter(outputs[start:end]) for start, end in pairwise(ends)]

    def _outputs(self, cases: list[Case]) -> list[float]:
        """The answer to each case, in order."""
        if len(cases) > 1 and sum(len(case.stream) for case in cases) * 6 > _LARGEST_INPUT:
            return self._outputs(cases[: len(cases) // 2]) + self._outputs(cases[len(cases) // 2 :])
        if not cases:
            return []
        try:
            # A command that does not flush is silent for as long as its batch takes.
            likely = max(4 * self._last_took, min(self._line_times, default=0) * len(cases))
            return self._run(cases, self._timeout + 2 * likely)
        except _BatchError as error:
            case, where = self._blame(cases, error)
            message = f"the command {error.cause} {where}{self._cure(case, error.cause)}"
            raise RunError(message, case, hung=isinstance(error, _SilenceError)) from None

    def _cure(self, case: Case, cause: str) -> str:
        length = len(_line(case))
        signs = "stopped without an answer", "gave no answer", "printed more lines", "too long"
        likely = case.aim == "length" or any(sign in cause for sign in signs)
        if length <= max(self._longest, _LONG_LINE) or not likely:
            return ""
        return (
            f". That line has {length:,} bytes, more than any that it has answered, so its reader "
            "may have a limit: read lines of up to 410 kB (in Go, bufio.Scanner stops at 64 kB "
            "unless Buffer is called; in C, use getline for fgets)"
        )

    def _blame(self, cases: list[Case], error: _BatchError) -> tuple[Case, str]:
        """The input at fault. Answers still in the command's buffer were lost with it."""
        suspect = cases[min(error.answered, len(cases) - 1)]
        if error.located or len(set(cases[error.answered :] or cases)) == 1:
            return suspect, f"on {suspect}"
        patience = min(self._timeout, 1 + 4 * self._last_took)
        lines = cases[min(error.answered, len(cases) - 1) :]
        while len(inputs := list({id(case): case for case in lines}.values())) > 1:
            first = set(map(id, inputs[: len(inputs) // 2]))
            front = [case for case in lines if id(case) in first]
            lines = front if self._breaks(front, patience) else lines[len(front) :]
        if len(lines) < len(cases) - error.answered and self._breaks(lines, patience):
            return lines[0], f"on {lines[0]}"
        longest = max(cases[error.answered :] or cases, key=lambda case: case.size)
        return longest, f"in a batch of {len(cases):,} lines, on or after {suspect}"

    def _breaks(self, cases: list[Case], patience: float) -> bool:
        try:
            self._run(cases, patience)
        except _BatchError:
            return True
        return False

    def _run(self, cases: list[Case], patience: float) -> list[float]:
        sleep(max(self._last_ended + self._pace - monotonic(), 0))
        with ExitStack() as stack:
            folder = Path(stack.enter_context(TemporaryDirectory(prefix="cvm-ref-")))
            lines = {key: _line(case) for key, case in {id(c): c for c in cases}.items()}
            with (folder / "in").open("wb") as file:
                file.writelines(lines[id(case)] for case in cases)
            stdin, stdout, stderr, answers = (
                stack.enter_context((folder / name).open(mode, buffering=0))
                for name, mode in (("in", "rb"), ("out", "ab"), ("err", "a+b"), ("out", "rb"))
            )
            started = monotonic()
            process = stack.enter_context(
                child(self._arguments, stdin=stdin, stdout=stdout, stderr=stderr)
            )
            outputs = _collect(process, stdin, answers, stderr, len(cases), patience)
        self._longest = max(self._longest, *map(len, lines.values()))
        self._last_ended = monotonic()
        self._last_took = self._last_ended - started
        self._line_times.append(self._last_took / len(cases))
        return outputs


def _collect(
    process: "subprocess.Popen[bytes]",
    stdin: IO[bytes],
    answers: IO[bytes],
    stderr: IO[bytes],
    wanted: int,
    patience: float,
) -> list[float]:
    outputs: list[float] = []
    rest, seen, since = b"", (0, 0), monotonic()
    allowance = (wanted + 10) * _LONGEST_ANSWER
    while True:
        with suppress(subprocess.TimeoutExpired):
            process.wait(0.02)
        status = process.returncode
        chunk = answers.read(allowance + 1) or b""
        *lines, rest = (rest + chunk + (b"" if status is None else b"\n")).split(b"\n")
        for line in filter(None, map(bytes.strip, lines)):
            if len(outputs) == wanted:
                cause = f"printed more lines than the {wanted:,} that it was given"
                raise _BatchError(cause, 0)  # Any line may have got two answers.
            if (output := _parse(line[: _LONGEST_ANSWER + 1])) is None:
                text = ascii(line[:60].decode(errors="replace"))
                cause = f"printed {text}, not a finite number or fail,"
                raise _BatchError(cause, len(outputs), located=True)
            outputs.append(output)
        if (allowance := allowance - len(chunk)) < 0 or len(rest) > _LONGEST_ANSWER:
            raise _BatchError("flooded its output", len(outputs), located=True)
        if status:
            raise _BatchError(f"{ending(status)}{_last_words(stderr)}", len(outputs))
        if status == 0 and len(outputs) < wanted:
            raise _BatchError(f"stopped without an answer{_last_words(stderr)}", len(outputs))
        if status == 0:
            return outputs
        if os.fstat(stderr.fileno()).st_size > _LARGEST_LOG:
            stderr.truncate(0)
        if seen != (seen := (stdin.tell(), len(outputs))):
            since = monotonic()
        elif monotonic() - since > patience:
            what = "did not exit" if len(outputs) == wanted else "gave no answer"
            raise _SilenceError(f"{what} in {patience:.3g} s", len(outputs))


def _line(case: Case) -> bytes:
    return " ".join(map(str, (*case.arguments, *case.stream))).encode() + b"\n"


@lru_cache(maxsize=4096)
def _parse(line: bytes) -> float | None:
    if line.lower() == b"fail":
        return BOTTOM
    with suppress(ValueError):
        return as_output(float(line)) if len(line) <= _LONGEST_ANSWER else None
    return None


def _last_words(stderr: IO[bytes]) -> str:
    """The line of stderr that most likely names the cause."""
    stderr.seek(max(stderr.seek(0, os.SEEK_END) - 2000, 0))
    lines = [line.strip() for line in stderr.read(2000).decode(errors="replace").splitlines()]
    telling = [line for line in lines if "Error" in line or "Exception" in line]
    said = telling or list(filter(None, lines))
    return f" ({said[-1][:200]!a})" if said else ""
