"""All that has been seen of a target, and the sound algorithms that it still leaves standing."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from cvm_ref.verify.case import Case, show
from cvm_ref.verify.reporting.records import Probe
from cvm_ref.verify.sound.events import Finding, Observation, compare, detects, distance
from cvm_ref.verify.sound.models import Model, is_small, model_for
from cvm_ref.verify.sound.relatives import Candidate
from cvm_ref.verify.walking.paths import Walk


class Trial(NamedTuple):
    case: Case
    exact: bool


class Evidence:
    """A candidate's law is computed only when needed: most fall to the first few tiny inputs."""

    def __init__(self, candidates: Sequence[Candidate], seed: int) -> None:
        self.candidates, self._seed = candidates, seed
        self.seen: dict[Trial, Observation] = {}
        self._findings: dict[Candidate, dict[Trial, Finding]] = {c: {} for c in candidates}
        self._checked: dict[tuple[Candidate, Trial], int] = {}

    def add_walk(self, case: Case, walk: Walk) -> None:
        self.seen[Trial(case, True)] = Observation(walk.law, walk.paths, True, walk.omitted)

    def add_sample(self, case: Case, outputs: Counter[float]) -> None:
        if (before := self.seen.get(Trial(case, False))) is not None:
            outputs.update(before.weights)
        self.seen[Trial(case, False)] = Observation(outputs, outputs.total())

    def runs(self, case: Case) -> int:
        seen = self.seen.get(Trial(case, False))
        return seen.runs if seen else 0

    def trials(self) -> list[Trial]:
        return sorted(self.seen, key=lambda trial: (trial.case.size, not trial.exact))

    def model(self, candidate: Candidate, trial: Trial) -> Model | None:
        runs = 0 if trial.exact else self.seen[trial].runs
        return model_for(candidate, trial.case, runs, self._seed)

    def finding(self, candidate: Candidate, trial: Trial) -> Finding | None:
        """What this input has against the candidate. A finding stands once it has been made."""
        seen = self.seen[trial]
        if self._checked.get((candidate, trial)) != seen.runs:
            self._checked[candidate, trial] = seen.runs
            model = self.model(candidate, trial)
            if model and (finding := compare(model, seen)):
                self._findings[candidate][trial] = finding
        return self._findings[candidate].get(trial)

    def against(self, candidate: Candidate) -> Iterator[tuple[Trial, Finding]]:
        """The findings against a candidate, from the smallest input up."""
        for trial in self.trials():
            if finding := self.finding(candidate, trial):
                yield trial, finding

    def miscount(self, candidate: Candidate) -> tuple[Trial, Finding] | None:
        """A wrong count of a short stream that leaves room. No other finding is as plain."""
        for trial in self.trials():
            roomy = trial.case.distinct < trial.case.thresh - 1
            if roomy and len(trial.case.stream) <= 10 and (found := self.finding(candidate, trial)):
                return trial, found
        return None

    def stands(self, candidate: Candidate) -> bool:
        return not self._findings[candidate] and next(self.against(candidate), None) is None

    def leader(self) -> Candidate | None:
        return next(filter(self.stands, self.candidates), None)

    def nearest(self) -> Candidate:
        """The family that a faulty target is most likely meant to be in."""
        plain = [
            trial
            for trial in self.trials()
            if trial.case.thresh <= trial.case.distinct == len(trial.case.core)
            and (trial.case.thresh % 2 == 0 or trial.case.accuracy)
        ][:8]

        def remoteness(candidate: Candidate) -> float:
            models = ((self.model(candidate, trial), self.seen[trial]) for trial in plain)
            gaps = [distance(model, seen) if model else 1 for model, seen in models]
            # Anything but Algorithm 1's family has to be clearly nearer, and not far itself.
            usual = candidate.family == Candidate("no-fail")
            return min(fmean(gaps), 0.25) if usual else fmean(gaps) + 0.05

        if not plain:
            return self.candidates[0].family
        # Only Algorithm D has a continuum of outputs, and its paths can never be walked.
        real = len({v for trial in plain for v in self.seen[trial].weights if v % 1}) > 40
        walked = any(trial.exact for trial in plain)
        likely = [c for c in self.candidates if (not walked if c.name == "knuth-d" else not real)]
        return min(likely or self.candidates, key=remoteness).family

    def witness(self) -> tuple[Candidate, Trial, Finding]:
        """The smallest input against the nearest family, or one as good against every family."""
        if miscount := self.miscount(usual := self.candidates[0].family):
            return usual, *miscount
        nearest = self.nearest()
        findings = self.against(nearest)
        first = trial, finding = next(findings)
        while is_small(trial.case) and len(trial.case.stream) <= len(first[0].case.stream) + 1:
            if all(self.finding(candidate, trial) for candidate in self.candidates):
                return nearest, trial, finding
            if (following := next(findings, None)) is None:
                break
            trial, finding = following
        return nearest, *first

    def probes(self, candidate: Candidate) -> tuple[Probe, ...]:
        return tuple(
            Probe(
                case.label or show(case.stream),
                len(case.stream),
                case.distinct,
                case.thresh,
                "exact" if exact else "statistical",
                self.seen[trial].runs,
                detects(model, self.seen[trial]),
                model.reference,
            )
            for trial in self.trials()
            for case, exact in [trial]
            if (model := self.model(candidate, trial))
        )
