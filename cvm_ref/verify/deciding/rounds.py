"""Gathers the evidence, in rounds of growing size.

What each round does depends only on the seed and on the target's answers. The clock decides only
how many rounds there are, so the seed and that number repeat a run on any machine.
"""

import time
from collections import Counter
from collections.abc import Iterable, Sequence
from math import ceil

from cvm_ref.common.arguments import InputError
from cvm_ref.common.progress import Progress
from cvm_ref.verify.budget import SHARES, USUAL_EFFORT
from cvm_ref.verify.case import Batch, Case
from cvm_ref.verify.deciding.evidence import Evidence, Trial
from cvm_ref.verify.deciding.inputs import WALKS, walked_cases
from cvm_ref.verify.running.runner import HangError, Runner, TargetError
from cvm_ref.verify.sound.events import Observation, compare
from cvm_ref.verify.sound.models import discrete, is_small
from cvm_ref.verify.sound.relatives import HALF, Candidate

_LEAST_EFFORT = 2  # Below this a pass would mean next to nothing.
_LEAST_RUNS = 800  # About as many as those rounds take.
_SLOW = 0.02  # A few runs that take this share of the time allowed are timed again.
_EFFORT_FOR_A_WITNESS = 5
_WHOLE = 1e-6  # A walk that leaves out more probability than this is not used.
_EXACT_SHARE = 0.36  # An exact target's own CPU time may be this share of the time allowed.


class Examination:
    def __init__(
        self,
        runner: Runner,
        candidates: Sequence[Candidate],
        seed: int,
        effort: int | None,
        seconds: float,
        progress: Progress,
    ) -> None:
        self.runner, self.evidence = runner, Evidence(candidates, seed)
        self.notes: list[str] = []
        self.effort, self.cut_short, self.exact = 0, False, False
        self.seed, self._seconds, self.progress = seed, seconds, progress
        self._timed, self._last = effort is None, effort or USUAL_EFFORT
        self._started, self._cpu, self._batches = time.monotonic(), runner.cpu, 0

    def run(self, batch: Batch) -> list[Counter[float]]:
        self._batches += 1
        return self.runner.sample(batch, (self.seed << 32) + (self._batches << 16))

    def _timed_run(self, batch: Batch) -> float:
        """The seconds that it takes. Whether this is run must not change any later seed."""
        start = time.monotonic()
        self.runner.sample(batch, self.seed)
        return time.monotonic() - start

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
        start_up = self._timed_run([(cases[0], 1)])  # A broken target shows on the simplest input.
        needed = [case for case in cases if not case.optional]
        if self._timed_run([(case, 1) for case in needed]) > _SLOW * self._seconds:
            each = (self._timed_run([(case, 3) for case in needed]) - start_up) / (3 * len(needed))
            self.refuse_if_too_slow(each * _LEAST_RUNS)
        optional = [case for case in cases if case.optional]
        if self._refusal(optional):
            reasons = {case: reason for case in optional if (reason := self._refusal([case]))}
            if reasons:
                count = f"{len(reasons)} of the unusual inputs were left out"
                self.notes.append(f"{count}, because {next(iter(reasons.values()))}.")
            return [case for case in cases if case not in reasons]
        return list(cases)

    def _refusal(self, cases: Iterable[Case]) -> str:
        try:
            self.run([(case, 1) for case in cases])
        except HangError:
            raise
        except TargetError as error:
            return str(error)
        return ""

    def _defined(self, case: Case) -> bool:
        """`half` needs an even buffer, so an odd thresh waits until `half` is ruled out."""
        return case.thresh % 2 == 0 or case.accuracy is not None or not self.evidence.stands(HALF)

    def walk(self, certain: Sequence[Case]) -> None:
        """Find the target's exact law on tiny inputs, if it takes its coins from `random`."""
        if escape := self._walk_all(certain):
            self.evidence = Evidence(self.evidence.candidates, self.seed)
            self.notes.append(f"Its coin paths cannot be walked: {escape}.")
        self.exact = not escape

    def _walk_all(self, certain: Sequence[Case]) -> str:
        waiting, cost = [*certain, *walked_cases()], 0.0
        for effort, (limit, budget) in enumerate(WALKS, 1):
            if not self._affords(effort, cost):
                break
            self.effort, paths, start = effort, 0, self.spent()
            for case in list(waiting):
                if paths >= budget or not self._defined(case):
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
            if all(trial.case.distinct < trial.case.thresh for trial in self.evidence.seen):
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
            gaps[trial] = min(gaps.get(trial, 1), finding.excess)
        for trial, gap in gaps.items():
            # Hidden coins that moved a law by `gap` would show in that share of replays.
            replays = min(ceil(20 / gap), 4_000)
            if isinstance(walk := self.runner.walk(trial.case, WALKS[-1][0], replays), str):
                return walk
            (outputs,) = self.run([(trial.case, replays)])
            walked = discrete(self.evidence.seen[trial].weights, _WHOLE, _WHOLE)
            if compare(walked, Observation(outputs, replays)):
                return "it behaves differently with a stand-in for random"
        return ""

    def sample(self, plan: Batch) -> None:
        """Sample until the last round, or until a small witness has been found."""
        cost = 0.0
        for effort, share in enumerate(SHARES, 1):
            if not self._affords(effort, cost):
                return
            self.progress("sampling, round", effort - 1, self._last)
            self.effort, start = max(self.effort, effort), self.spent()
            batch = [
                (case, more)
                for case, runs in plan
                if (more := runs * share // 1024 - self.evidence.runs(case)) > 0
                and self._defined(case)
            ]
            for (case, _), outputs in zip(batch, self.run(batch), strict=True):
                self.evidence.add_sample(case, outputs)
            if effort < len(SHARES):
                growth = (SHARES[effort] - share) / (share - (0, *SHARES)[effort - 1])
                cost = (self.spent() - start) * growth
            if self.evidence.leader() is None:
                # The verdict is in. What is left is to find a smaller witness, and a hint.
                worst = self.evidence.witness()[1].case
                plan = [(c, runs) for c, runs in plan if is_small(c) or c.size <= worst.size]
                if is_small(worst) and effort >= _EFFORT_FOR_A_WITNESS:
                    return
