"""Runs a Python target in this process: on real coins, or down each path of its coins."""

import heapq
import json
import reprlib
import signal
import threading
import traceback
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from math import fsum, prod
from pathlib import Path
from random import Random
from time import process_time
from typing import Any, TypeAlias

from cvm_ref.paper.types import FAIL
from cvm_ref.verify._case import BOTTOM, Batch, Case, Walk, as_output
from cvm_ref.verify._lazy import UNSTEADY, Choices, Trail
from cvm_ref.verify._report import HangError, TargetError
from cvm_ref.verify._stand_in import StandIn

Function: TypeAlias = Callable[..., object]

_ENOUGH = 1e-7  # A walk ends when the paths left have no more probability than this.


class _Alarm(BaseException):
    """Breaks into a call that hangs. `except Exception` does not stop it."""


class FunctionRunner:
    def __init__(self, function: Function, name: str, stand_in: StandIn) -> None:
        self.cpu = 0.0
        self.calls = 0
        self.running = False
        self._function, self._name, self._stand_in = function, name, stand_in
        stand_in.look_in(function)

    def notes(self) -> list[str]:
        note = (
            "The module gives its generator a seed on import. Calls are independent, but if that "
            "seed is a constant, every process that imports it gets the same estimates."
        )
        return [note] if self._stand_in.drew_from_those else []

    def once(self, case: Case) -> str:
        return python_call(self._name, case)

    def sample(self, batch: Batch, seed: int) -> list[Counter[float]]:
        self._stand_in.reseed(seed)
        with self._session(draws=False):
            return [Counter([self._call(case) for _ in range(runs)]) for case, runs in batch]

    def walk(self, case: Case, limit: int, replays: int = 0) -> Walk | str:
        with self._session(draws=True):
            try:
                return self._walk(case, limit, replays)
            except HangError:
                raise
            except TargetError as error:
                # A lazy number may be the cause. If it is not, real coins will show that.
                return f"with a stand-in for random, {error}"

    def force(self, case: Case, tosses: int, side: int) -> tuple[float, bool] | None:
        with self._session(draws=True):
            try:
                trail, output = self._follow(case, (((0.5, 0.5), side),) * tosses)
            except HangError:
                raise
            except TargetError:
                return None
        return None if trail.escape else (output, trail.abandoned or len(trail.taken) > tosses)

    def _walk(self, case: Case, limit: int, replays: int) -> Walk | str:
        """Take the likeliest paths first, so that a law without an end is cut where it is thin."""
        order = count()
        pending: list[tuple[float, int, Choices]] = [(-1.0, next(order), ())]
        leaves: list[tuple[Choices, float, float]] = []
        left, paths = 1.0, 0
        while pending and paths < limit and left > _ENOUGH:
            trail, output = self._follow(case, heapq.heappop(pending)[2])
            if trail.escape:
                return trail.escape
            paths += 1
            taken, known = tuple(trail.taken), len(trail.given)
            if not trail.abandoned:
                leaves.append((taken, trail.weight, output))
                left -= trail.weight
            weight = prod(fork[branch] for fork, branch in trail.given)
            for depth, (fork, branch) in enumerate(taken[known:], known):
                for other, chance in enumerate(fork):
                    if other != branch:
                        choices = (*taken[:depth], (fork, other))
                        heapq.heappush(pending, (-weight * chance, next(order), choices))
                weight *= fork[branch]

        # Randomness from elsewhere shows as a path that does not repeat itself.
        weights = [weight for _, weight, _ in leaves]
        again = Random(0).choices(leaves, weights, k=replays) if leaves else []
        for choices, _, output in again + (leaves if replays > len(leaves) else []):
            trail, replayed = self._follow(case, choices)
            if trail.escape or replayed != output or len(trail.taken) != len(choices):
                return trail.escape or UNSTEADY
        law: dict[float, float] = defaultdict(float)
        for _, weight, output in leaves:
            law[output] += weight
        return Walk(dict(law), max(1 - fsum(weights), 0), paths)

    def _follow(self, case: Case, choices: Choices) -> tuple[Trail, float]:
        self._stand_in.trail = trail = Trail(choices)
        self._stand_in.seeded = []
        try:
            output = self._call(case)
        finally:
            trail.ended, self._stand_in.trail = True, None
        if len(trail.taken) < len(choices):
            trail.give_up(UNSTEADY)
        return trail, output

    def _call(self, case: Case) -> float:
        self.calls += 1
        self.running = True
        try:
            result: Any = self._function(list(case.stream), *case.arguments)
        except KeyboardInterrupt:
            raise
        except _Alarm as alarm:
            raise HangError(f"the target gave no answer in {alarm} s on {case}") from None
        except BaseException as error:
            raise TargetError(f"the target raised {summary(error)} on {case}") from error
        finally:
            self.running = False
        if type(result) is int and 0 <= result < 2**53:
            return float(result)
        if result is None or result is FAIL:
            return BOTTOM
        try:
            if isinstance(result, (bool, str, bytes)):
                raise TypeError
            return as_output(float(result))
        except Exception:
            what = f"{reprlib.repr(result)}, not a finite number or None,"
            raise TargetError(f"the target returned {what} on {case}") from None

    @contextmanager
    def _session(self, *, draws: bool) -> Iterator[None]:
        start = process_time()
        with self._stand_in.installed(draws=draws):
            yield
        self.cpu += process_time() - start


def summary(error: BaseException) -> str:
    """An exception, and the last place that it passed outside this package, on one line."""
    frames = traceback.extract_tb(error.__traceback__)
    here = str(Path(__file__).parent)
    outside = [frame for frame in frames if not frame.filename.startswith((here, "<frozen"))]
    place = f" at {Path(outside[-1].filename).name}:{outside[-1].lineno}" if outside else ""
    message = " ".join(str(error).split())[:200]
    return f"{type(error).__name__}{f' ({message})' if message else ''}{place}"


def python_call(name: str, case: Case) -> str:
    stream = str(list(case.stream))
    if len(case.stream) > 12:
        counting = case.stream == tuple(range(len(case.stream)))
        stream = f"list(range({len(case.stream)}))" if counting else "list(witness.stream)"
    elif len(set(map(id, case.stream))) > case.distinct:
        # Equal literals would be one object.
        stream = f"json.loads({json.dumps(case.stream)!r})"
    return f"{name}({stream}, {', '.join(map(str, case.arguments))})"


@contextmanager
def watchdog(runner: FunctionRunner, timeout: float) -> Iterator[None]:
    """Interrupt a call that hangs, where signals allow: on Unix, in the main thread."""
    if not hasattr(signal, "setitimer") or threading.current_thread() != threading.main_thread():
        yield
        return
    ticks, calls = 0, -1

    def tick(*_: object) -> None:
        nonlocal ticks, calls
        ticks, calls = ticks + 1 if runner.calls == calls else 0, runner.calls
        if ticks >= 10 and runner.running:
            raise _Alarm(f"{timeout:g}")

    handler = signal.signal(signal.SIGALRM, tick)
    timer = signal.setitimer(signal.ITIMER_REAL, timeout / 10, timeout / 10)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)
        signal.setitimer(signal.ITIMER_REAL, *timer)
