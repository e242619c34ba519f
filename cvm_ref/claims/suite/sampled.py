"""Runs every claim's statistical comparisons on a stream."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from random import Random
from typing import Final

import numpy as np

from cvm_ref.claims import bad, claim3, claim4, claim5, claim6, coupling, theorem2
from cvm_ref.claims._tools.runs import Outcome, Runs
from cvm_ref.claims._tools.setting import Setting, Stream
from cvm_ref.claims._tools.states import laws_at, run
from cvm_ref.claims._tools.statistics import trials_to_resolve
from cvm_ref.claims.check import SIMULATOR, TRANSCRIPTION, Check
from cvm_ref.common.progress import Progress
from cvm_ref.laws import exact_law, law_without_repeats
from cvm_ref.paper import algorithms
from cvm_ref.paper.coins import HALF, RandomCoins
from cvm_ref.simulate import simulate

# At the first, Fail, Bad₂ and Error are all common. At the second, Error still happens and every
# bound is below 1.
SMALL: Final = ((6, HALF), (128, Fraction(1, 4)))
TRANSCRIBED_ITEMS: Final = 10**5  # How much of a stream the line-for-line code reads.
_TRIALS = 20_000
_FEWEST_TRIALS = 100
_FULL_SIZE_TRIALS = 4
_DEEP = 64, Fraction(9, 10)  # On 10^5 distinct items this reaches level 11.
_COMMON = 1e-3  # A rarer event is not compared with a value from floating point.
_LINE_1_WORK = 3 * 10**8  # Items admitted in all trials; 10^8 take a second or two.
_TRANSCRIBED_WORK = 10**6  # Trials times m.


@dataclass(frozen=True)
class Sampler:
    rng: Random
    trials: int | None  # The caller's choice, if any.
    work: int  # The budget of one simulation at any other thresh than line 1's.
    progress: Progress

    def simulated(self, at: Setting) -> Iterator[Check]:
        """The events of the proof against their bounds, on the fast engine."""
        first, second = (self._simulate(at, algorithm) for algorithm in "12")
        runs = Runs(at, SIMULATOR, first, second)
        yield from _against_bounds(runs)
        if at.samples and at.stream.m == at.stream.F0:
            yield from _against_the_law_without_repeats(runs)

    def transcribed(self, at: Setting) -> Iterator[Check]:
        """The same, on the line-for-line code."""
        return _against_bounds(self._transcribe(at))

    def at_full_size(self, stream: Stream, thresh: int, epsilon: Fraction) -> Iterator[Check]:
        """The line-for-line code with the caller's buffer, and at deep levels.

        So few runs resolve no bound, but the any-thresh bounds are small enough to be violated.
        """
        stream = stream.head(TRANSCRIBED_ITEMS)
        for at in Setting(stream, thresh, epsilon), Setting(stream, *_DEEP):
            if at.samples:
                runs = self._transcribe(at, _FULL_SIZE_TRIALS)
                for claim in bad, claim6, theorem2:
                    yield from claim.sampled(runs)
                yield theorem2.step_by_step(at, RandomCoins(self.rng))

    def against_exact_values(self, at: Setting) -> Iterator[Check]:
        """The line-for-line code on a short stream, where each event's probability is known."""
        items, F0, runs = at.stream.items, at.stream.F0, self._transcribe(at)
        first, second = (exact_law(items, thresh=at.thresh, algorithm=name) for name in "12")
        error, error_2 = (law.out_of_range(F0, at.epsilon) for law in (first, second))
        events = [
            ("3", "Fail", runs.fail, first.fail),
            ("4", "Error ∩ ¬Fail", runs.error_not_fail, error),
            ("6", "Error₂", runs.error_2, error_2),
            ("theorem2", "Error", runs.error, first.fail + error),
        ]
        for claim, event, count, exact in events:
            yield runs.judge(claim).equal(f"Pr[{event}] = exact value", count, runs.n1, exact)
        yield coupling.same_law(at, error_2, runs.n1, self.rng)

    def bad_against_its_exact_value(self, at: Setting) -> Iterator[Check]:
        runs = self._transcribe(at)
        exact = bad.probability(at, laws_at(at.thresh)(at.stream.items).second[-1])
        yield runs.judge("bad").equal("Pr[Bad₂] = exact value", runs.bad, runs.n1, exact)

    def in_lockstep(self, stream: Stream, thresh: int | None) -> Iterator[Check]:
        """The two claims about runs that share their coins."""
        stream = stream.head(TRANSCRIBED_ITEMS)
        at = Setting(stream, min(thresh or stream.F0 // 4 + 2, 32), HALF)
        repeats = min(self.trials or _TRIALS, -(-_TRIALS // stream.m), 1000)
        for done, claim in enumerate((claim4, coupling)):
            self.progress(f"step by step on {stream.name}", done, 2)
            yield from claim.in_lockstep(at, repeats, self.rng)

    def independence(self, stream: Stream) -> Iterator[Check]:
        stream = stream.head(TRANSCRIBED_ITEMS)
        self.progress(f"Algorithm 3 on {stream.name}", 0, None)
        # Each run gives F0 samples, and the rarest event tested has probability 1/16.
        enough = min(-(-_TRIALS // stream.F0), _TRANSCRIBED_WORK // 3 // stream.m)
        yield from claim5.sampled(stream, min(self.trials or enough, enough), self.rng)

    def _trials(self, at: Setting, algorithm: str) -> int:
        """As many as are useful, within a budget that counts work so that a seed repeats a run."""
        if not at.samples:
            return _FEWEST_TRIALS
        admitted = float(np.minimum(1, at.thresh / at.stream.seen).sum())
        if at.delta is not None:
            wanted = trials_to_resolve(at.delta / (8 if algorithm == "1" else 4))
            return max(_FEWEST_TRIALS, min(wanted, _TRIALS, int(_LINE_1_WORK / admitted)))
        if algorithm == "2":  # A buffer that has passed thresh is never thinned again.
            admitted += 12 * at.stream.m * 0.5**at.thresh
        return max(_FEWEST_TRIALS, min(_TRIALS, int(self.work / admitted)))

    def _simulate(self, at: Setting, algorithm: str) -> list[Outcome]:
        task = f"Algorithm {algorithm}, thresh {at.thresh:,}, on {at.stream.name}"
        result = simulate(
            at.stream.prepared,
            trials=self.trials or self._trials(at, algorithm),
            thresh=at.thresh,
            algorithm=algorithm,
            seed=self.rng.getrandbits(32),
            progress=lambda _, done, total: self.progress(task, done, total),
        )
        return list(zip(result.estimates, result.levels or (), strict=True))

    def _transcribe(self, at: Setting, most: int = _TRIALS // 2) -> Runs:
        trials = min(self.trials or most, most, _TRANSCRIBED_WORK // at.stream.m)
        coins, runs = RandomCoins(self.rng), Runs(at, TRANSCRIPTION, [], [])
        for done in range(trials):
            self.progress(f"the transcription on {at.stream.name}", done, trials)
            runs.first.append(run(algorithms.algorithm1, at.thresh, at.stream.items, coins)[:2])
            runs.second.append(run(algorithms.algorithm2, at.thresh, at.stream.items, coins)[:2])
        return runs


def _against_bounds(runs: Runs) -> Iterator[Check]:
    for claim in claim3, claim4, bad, claim6, theorem2:
        yield from claim.sampled(runs)


def _against_the_law_without_repeats(runs: Runs) -> Iterator[Check]:
    at = runs.at
    law = law_without_repeats(at.stream.m, at.epsilon, thresh=at.thresh)
    error = 0.0 if law.log10_error is None else 10**law.log10_error
    for claim, event, count, rate in (
        ("3", "Fail", runs.fail, law.fail),
        ("theorem2", "Error", runs.error, error),
    ):
        if rate >= _COMMON:
            yield runs.judge(claim).equal(f"Pr[{event}] = computed value", count, runs.n1, rate)
