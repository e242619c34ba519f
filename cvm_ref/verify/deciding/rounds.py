"""Gathers the evidence, in rounds of growing size.

What each round does depends only on the seed and on the target's answers. The clock decides only
how many rounds there are, so the seed and that number repeat a run however busy the machine is.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from math import ceil

from cvm_ref.common.arguments import InputError
from cvm_ref.common.progress import Progress
from cvm_ref.verify.budget import SHARES, USUAL_EFFORT
from cvm_ref.verify.case import SHORT, Batch, Case
from cvm_ref.verify.deciding.evidence import Evidence, Trial
from cvm_ref.verify.deciding.inputs import LONGEST, WALKS, walked_cases
from cvm_ref.verify.running.runner import RunError, Runner
from cvm_ref.verify.sound.events import Observation, compare
from cvm_ref.verify.sound.models import discrete
from cvm_ref.verify.sound.relatives import AS_ASKED, Candidate

_LEAST_EFFORT = 2  # Below this a pass would mean next to nothing.
_LEAST_RUNS = 800  # About as many as those rounds take.
_SLOW = 0.02  # A few runs that take this share of the time allowed are timed again.
_WHOLE = 1e-6  # A walk that leaves out more probability than this is not used.
_EXACT_SHARE = 0.36  # An exact target's own CPU time may be this share of the time allowed.
_CRASHES, _HANG = 24, 12  # After this many crashes no long stream is run. A hang counts for more.
_RERUNS, _RERUN_ITEMS = 4_096, 4_000_000


class Examination:
    def __init__(
        self, runner: Runner, seed: int, effort: int | None, seconds: float, progress: Progress
    ) -> None:
        self.runner, self.evidence = runner, Evidence(AS_ASKED, seed)
        self.notes: list[str] = []
        self.crashes: list[RunError] = []  # On long streams. They rule out a pass.
        self.effort, self.cut_short, self.exact, self._escape = 0, False, False, False
        self.seed, self._seconds, self.progress = seed, seconds, progress
        self._timed, self._last = effort is None, effort or USUAL_EFFORT
        self._started, self._cpu, self._batches = time.monotonic(), runner.cpu, 0

    def begin(self, candidates: Sequence[Candidate], room: int = LONGEST) -> None:
        """Start afresh, keeping only the runs that had to be exact in a buffer of `room`."""
        seen, self.evidence, self.exact = self.evidence.seen, Evidence(candidates, self.seed), False
        for trial in seen:
            if trial.case.roomy and trial.case.distinct < room and not trial.exact:
                self.evidence.seen[trial] = seen[trial]

    def run(self, batch: Batch) -> list[Counter[float]]:
        """The outputs on each input. A long one that the target cannot survive has none."""
        while True:
            self._batches += 1
            safe = [(case, runs * self._survives(case)) for case, runs in batch]
            try:
                return self.runner.sample(safe, (self.seed << 32) + (self._batches << 16))
            except RunError as error:
                if error.case is None or len(error.case.stream) <= SHORT:
                    raise
                self.crashes.append(error)

    def _survives(self, case: Case) -> bool:
        if sum(_HANG if error.hung else 1 for error in self.crashes) >= _CRASHES:
            return len(case.stream) <= SHORT
        return not any(
            len(case.stream) >= len(fatal.stream) and case.distinct >= fatal.distinct
            for error in self.crashes
            if (fatal := error.case)
        )

    def notice(self, case: Case, outputs: Counter[float]) -> None:
        """Keep a wrong count that turned up while the target was run for another purpose."""
        if case.roomy and set(outputs) != {case.distinct}:
            self.evidence.add_sample(case, outputs)

    def _try(self, cases: Iterable[Case], runs: int = 1) -> float:
        """The seconds that these take. Whether they are run must not change any later seed."""
        batch, start = [(case, runs) for case in cases], time.monotonic()
        for (case, _), outputs in zip(batch, self.runner.sample(batch, self.seed), strict=True):
            self.notice(case, outputs)
        return time.monotonic() - start

    def remarks(self, sound: bool) -> list[str]:
        """The notes, and whatever went wrong without deciding the verdict."""
        notes = [f"Long streams were left out, because {error}." for error in self.crashes[:1]]
        for case in self.evidence.doubts() if sound else ():
            seen = self.evidence.seen[Trial(case, False)]
            wrong = seen.runs - seen.weights.get(case.distinct, 0)
            notes.append(
                f"In {wrong:,.0f} of {seen.runs:,} runs an item was lost on {case}. That is rare "
                "enough for a coin in single precision, which can reach 1."
            )
        return list(dict.fromkeys([*self.notes, *notes]))

    def spent(self) -> float:
        cpu = (self.runner.cpu - self._cpu) / _EXACT_SHARE if self.exact else 0
        return max(time.monotonic() - self._started, cpu)

    def refuse_if_too_slow(self, more: float = 0) -> None:
        if self._timed and time.monotonic() - self._started + more > 4 * self._seconds:
            raise InputError(
                f"the target is too slow for any verdict in about {self._seconds:g} s; "
                "allow it more with --seconds"
            )

    def _affords(self, effort: int, cost: float) -> bool:
        """Whether to run this round. One whose walks were run is sampled whatever it costs."""
        if effort <= _LEAST_EFFORT:
            self.refuse_if_too_slow(cost)
        elif (
            self._timed
            and self.effort < effort <= self._last
            and self.spent() + cost > self._seconds
        ):
            self._last, self.cut_short = effort - 1, True
        return effort <= self._last

    def accepted(self, cases: Sequence[Case]) -> list[Case]:
        """The cases, less any optional ones that the target refuses."""
        start_up = self._try(cases[:1])  # A broken target shows on the simplest input.
        needed = [case for case in cases if not case.optional]
        if self._try(needed) > _SLOW * self._seconds:
            each = (self._try(needed, 3) - start_up) / (3 * len(needed))
            self.refuse_if_too_slow(each * _LEAST_RUNS)
        refused = self.refused([case for case in cases if case.optional], "inputs")
        return [case for case in cases if case not in refused]

    def refused(self, cases: Sequence[Case], kind: str) -> list[Case]:
        """Those on which the target raises an error, which is noted and forgiven."""
        if not self._refusal(cases):
            return []
        reasons = {case: reason for case in cases if (reason := self._refusal([case]))}
        if not reasons:
            raise RunError(f"the target broke on some unusual {kind}, and not when tried again")
        count = f"{len(reasons)} of the unusual {kind} were left out"
        self.notes.append(f"{count}, because {next(iter(reasons.values()))}.")
        return list(reasons)

    def _refusal(self, cases: Sequence[Case]) -> str:
        try:
            self._try(cases)
        except RunError as error:
            if error.hung:
                raise
            return str(error)
        return ""

    def walk(self, certain: Sequence[Case]) -> None:
        """Find the target's exact law on tiny inputs, if it takes its coins from `random`."""
        if not self._escape and (escape := self._walk_all(certain)):
            self.begin(self.evidence.candidates)
            self.notes.append(f"Its coin paths cannot be walked: {escape}.")
            self._escape = True
        self.exact = not self._escape

    def _walk_all(self, certain: Sequence[Case]) -> str:
        waiting, cost = [*certain, *walked_cases()], 0.0
        for effort, (limit, budget) in enumerate(WALKS, 1):
            if not self._affords(effort, cost):
                break
            self.effort, paths, start = max(self.effort, effort), 0, self.spent()
            for case in list(waiting):
                if paths >= budget or not self.evidence.defined(case):
                    continue
                self.progress("walking coin paths", effort - 1, len(WALKS))
                if isinstance(walk := self.runner.walk(case, limit, 24), str):
                    return walk
                paths += walk.paths + 24
                if walk.omitted <= _WHOLE:
                    self.evidence.add_walk(case, walk)
                if walk.omitted <= _WHOLE or limit == WALKS[-1][0]:
                    waiting.remove(case)
            # The next round's walks, and the sampling that goes with them.
            cost = (self.spent() - start) * (4 if effort < len(WALKS) - 1 else 2)
            if all(trial.case.roomy for trial in self.evidence.seen):
                return "there are too many of them"
            if effort > 1 and self.evidence.leader() is None:
                break
        return self._confirm()

    def _confirm(self) -> str:
        """Before walks rule anything out, make sure that they saw all of its randomness."""
        evidence = self.evidence
        findings = [
            next(evidence.against(c)) for c in evidence.candidates if not evidence.stands(c)
        ]
        findings += [] if evidence.leader() else [evidence.witness()[1:]]
        gaps: dict[Trial, float] = {}
        for trial, finding in findings:
            if trial.exact:
                gaps[trial] = min(gaps.get(trial, 1), finding.excess)
        for trial, gap in gaps.items():
            # Hidden coins that moved a law by `gap` would show in that share of replays.
            replays = min(ceil(20 / gap), 4_000)
            if isinstance(walk := self.runner.walk(trial.case, WALKS[-1][0], replays), str):
                return walk
            (outputs,) = self.run([(trial.case, replays)])
            self.notice(trial.case, outputs)
            walked = discrete(self.evidence.seen[trial].weights, _WHOLE, _WHOLE)
            if compare(walked, Observation(outputs, replays)):
                return "it behaves differently with a stand-in for random"
        return ""

    def sample(self, plan: Batch) -> None:
        """Sample until the last round, or until no candidate is left."""
        self.sample_while(lambda _: plan if self.evidence.leader() else [])

    def sample_while(self, wanted: Callable[[int], Batch]) -> None:
        """Before each round `wanted` is told its number, and says what is still worth running."""
        cost = 0.0
        for effort, share in enumerate(SHARES, 1):
            if effort > self._last or not (plan := wanted(effort)):
                return
            if not self._affords(effort, cost):
                return
            self.progress("sampling, round", effort - 1, self._last)
            self.effort, start = max(self.effort, effort), self.spent()
            self._top_up(
                (case, max(runs * share // 1024, case.each_round * effort))
                for case, runs in plan
                if self.evidence.defined(case)
            )
            if effort < len(SHARES):
                growth = (SHARES[effort] - share) / (share - (0, *SHARES)[effort - 1])
                cost = (self.spent() - start) * growth
            # Rounding that came up once will hardly come up again, and a fault will.
            self._top_up(
                (case, min(_RERUNS, _RERUN_ITEMS // len(case.stream)))
                for case in self.evidence.doubts()
            )

    def _top_up(self, totals: Iterable[tuple[Case, int]]) -> None:
        most: dict[Case, int] = {}
        for case, total in totals:
            most[case] = max(most.get(case, 0), total - self.evidence.runs(case))
        if batch := [(case, runs) for case, runs in most.items() if runs]:
            for (case, _), outputs in zip(batch, self.run(batch), strict=True):
                self.evidence.add_sample(case, outputs)
