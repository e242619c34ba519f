"""Runs a named Python target in a process of its own, where it can hang, crash or print."""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from cvm_ref.verify.case import Batch, Case
from cvm_ref.verify.running.child import child, ending
from cvm_ref.verify.running.function import python_call
from cvm_ref.verify.running.runner import HangError, TargetError
from cvm_ref.verify.walking.paths import Walk

_IMPORT_GRACE = 5  # Seconds beyond the timeout: starting Python is not the target's doing.


class IsolatedRunner:
    def __init__(self, process: "subprocess.Popen[bytes]", name: str, timeout: float) -> None:
        self.cpu = 0.0
        self._process, self._name, self._timeout = process, name, timeout
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._listen, args=(process.stdout,), daemon=True).start()

    def _listen(self, pipe: IO[bytes]) -> None:
        with pipe, suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._replies.put(pickle.load(pipe))
        self._replies.put(("ended", None, self.cpu))

    def ask(self, request: object, doing: str, grace: float = 0) -> Any:
        assert self._process.stdin is not None
        with suppress(OSError):  # The reply says how it ended.
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()
        kind, value = "pulse", None
        while kind == "pulse":
            try:
                kind, value, self.cpu = self._replies.get(timeout=self._timeout + grace)
            except queue.Empty:
                raise HangError(
                    f"the target gave no answer in {self._timeout + grace:g} s {doing}"
                ) from None
        if kind == "ended":
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(self._timeout)
            status = self._process.returncode
            how = "closed its pipes" if status is None else ending(status)
            raise HangError(f"the target's process {how} {doing}")
        if kind == "error":
            raise TargetError(value)
        return value

    def sample(self, batch: Batch, seed: int) -> list[Counter[float]]:
        # One input at a time, so that a hang or a crash can be put down to it.
        return [
            self.ask(("sample", ([(case, runs)], seed + index)), f"on {case}")[0]
            for index, (case, runs) in enumerate(batch)
        ]

    def walk(self, case: Case, limit: int, replays: int = 0) -> Walk | str:
        walk: Walk | str = self.ask(("walk", (case, limit, replays)), f"on {case}")
        return walk

    def force(self, case: Case, tosses: int, side: int) -> tuple[float, bool] | None:
        forced: tuple[float, bool] | None = self.ask(("force", (case, tosses, side)), f"on {case}")
        return forced

    def notes(self) -> list[str]:
        return list(self.ask(("notes", ()), "after its last run"))

    def once(self, case: Case) -> str:
        return python_call(self._name, case)


@contextmanager
def isolated(target: str, seed: int, timeout: float) -> Iterator[IsolatedRunner]:
    place, _, name = target.rpartition(":")
    if not place or not all(part.isidentifier() for part in name.split(".")):
        raise TargetError(
            f"a Python target is FILE.py:NAME or MODULE:NAME, not {target!r}; "
            "a command goes after --"
        )
    if place.endswith(".py") and not Path(place).is_file():
        raise TargetError(f"there is no file {place}")
    root = str(Path(__file__).parents[3])
    start = f"import sys; sys.path.append({root!r}); import {__package__}.worker as w; w.main()"
    # The order of a set of strings can decide which coin an item gets.
    environment = {"PYTHONHASHSEED": str(seed % 2**32), **os.environ}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with child([sys.executable, "-P", "-B", "-c", start], env=environment, **pipes) as process:
        try:
            runner = IsolatedRunner(process, name, timeout)
            request = sys.path, place, name, seed
            runner.ask(request, f"importing {place}", _IMPORT_GRACE)
            yield runner
        finally:
            assert process.stdin is not None
            with suppress(OSError):
                process.stdin.close()
