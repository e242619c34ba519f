"""Claim 4: Pr[Error ∩ ¬Fail] ≤ δ/2, because Algorithm 1 is Algorithm 2 until ⊥."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from random import Random
from typing import Final

from cvm_ref.claims._tools import floats
from cvm_ref.claims._tools.cases import Case
from cvm_ref.claims._tools.runs import Runs
from cvm_ref.claims._tools.setting import Setting
from cvm_ref.claims._tools.states import Laws
from cvm_ref.claims._tools.statistics import Judge
from cvm_ref.claims.check import TRANSCRIPTION, Check
from cvm_ref.paper import algorithms
from cvm_ref.paper.coins import RandomCoins
from cvm_ref.paper.types import FAIL, Item, OrderedSet, level
from cvm_ref.relatives import Halving

ANY_THRESH: Final = "Pr[Error ∩ ¬Fail] ≤ Pr[Error₂]"
AS_PRINTED: Final = "Pr[Error ∩ ¬Fail] ≤ δ/2"
_WHOLE_UP_TO = 32  # Reading a larger X at every step would be slow.


def exact(at: Setting, laws: Laws) -> Iterator[Case]:
    first, second = laws.first[-1], laws.second[-1]
    errors = (law.pr(lambda state: state.wrong(at)) for law in (first, second))
    yield Case.at_most("4", ANY_THRESH, next(errors), next(errors))
    bounds = second.outputs()
    for v, chance in first.outputs().items():
        statement = "Pr[Alg 1 gives v] ≤ Pr[Alg 2 gives v]"
        yield Case.at_most("4", statement, chance, bounds[v], f"v = {v}")


def sampled(runs: Runs) -> Check:
    """The two sides differ by Pr[Fail] at most, so only a small thresh tells them apart."""
    at, judge = runs.at, runs.judge("4")
    if at.delta is None:
        return judge.no_likelier(ANY_THRESH, *runs.error_not_fail, *runs.error_2)
    return judge.at_most(AS_PRINTED, *runs.error_not_fail, at.delta / 2, floats.rare(at).error)


def known(runs: Runs) -> Check:
    chance = runs.first_law.out_of_range(runs.at.stream.F0, runs.at.epsilon)
    return runs.judge("4").equal("Pr[Error ∩ ¬Fail] = exact value", *runs.error_not_fail, chance)


def in_lockstep(at: Setting, repeats: int, rng: Random) -> Check:
    """Run both algorithms on the same coins, and compare each step and then the outputs."""
    steps = differ = 0
    for _ in range(repeats):
        seed = rng.getrandbits(64)
        first, failed = _history(algorithms.algorithm1, at, seed)
        second, _ = _history(algorithms.algorithm2, at, seed)
        steps += len(first)
        differ += sum(ours != theirs for ours, theirs in zip(first, second, strict=not failed))
    held = "X" if at.thresh <= _WHOLE_UP_TO else "|X|"
    detail = f"p and {held} after each step, then the output, on the same coins"
    judge = Judge("4", at, TRANSCRIPTION)
    return judge.never("Pr[Alg 1 ≠ Alg 2 before ⊥] = 0", differ, steps, detail)


def _history(algorithm: Halving, at: Setting, seed: int) -> tuple[list[object], bool]:
    history: list[object] = []
    read = at.thresh + 1 if at.thresh <= _WHOLE_UP_TO else 0  # Past thresh, X may grow without end.

    def watch(_: Item, p: Fraction, X: OrderedSet) -> None:
        history.append(hash((level(p), len(X), *islice(X, read))))

    output = algorithm(at.stream.items, at.thresh, RandomCoins(Random(seed)), watch)
    return history if output is FAIL else [*history, output], output is FAIL
