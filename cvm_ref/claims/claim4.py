"""Claim 4: Pr[Error ∩ ¬Fail] ≤ δ/2, because Algorithm 1 is Algorithm 2 until ⊥."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from random import Random

from cvm_ref.claims._tools.cases import Case
from cvm_ref.claims._tools.runs import Runs
from cvm_ref.claims._tools.setting import Setting
from cvm_ref.claims._tools.states import Laws
from cvm_ref.claims._tools.statistics import Judge
from cvm_ref.claims.check import TRANSCRIPTION, Check
from cvm_ref.claims.claim3 import VISIBLE_UP_TO
from cvm_ref.paper import algorithms
from cvm_ref.paper.coins import RandomCoins
from cvm_ref.paper.types import FAIL, Item, OrderedSet
from cvm_ref.relatives import Halving

_NO_LIKELIER = "Pr[Error ∩ ¬Fail] ≤ Pr[Error₂]"


def exact(at: Setting, laws: Laws) -> Iterator[Case]:
    first, second = laws.first[-1], laws.second[-1]
    errors = (law.pr(lambda state: state.wrong(at)) for law in (first, second))
    yield Case.at_most("4", _NO_LIKELIER, next(errors), next(errors))
    bounds = second.outputs()
    for v, chance in first.outputs().items():
        statement = "Pr[Alg 1 gives v] ≤ Pr[Alg 2 gives v]"
        yield Case.at_most("4", statement, chance, bounds[v], f"v = {v}")


def sampled(runs: Runs) -> Iterator[Check]:
    at, judge = runs.at, runs.judge("4")
    if at.delta is not None:
        yield judge.at_most("Pr[Error ∩ ¬Fail] ≤ δ/2", runs.error_not_fail, runs.n1, at.delta / 2)
    elif at.thresh <= VISIBLE_UP_TO:  # The two sides differ by Pr[Fail] at most.
        yield judge.no_likelier(_NO_LIKELIER, runs.error_not_fail, runs.n1, runs.error_2, runs.n2)


def in_lockstep(at: Setting, repeats: int, rng: Random) -> Iterator[Check]:
    """Run both algorithms on the same coins, and compare p and X after each step."""
    steps = differ = 0
    for _ in range(repeats):
        seed = rng.getrandbits(64)
        first, failed = _history(algorithms.algorithm1, at, seed)
        second, _ = _history(algorithms.algorithm2, at, seed)
        steps += len(first)
        differ += sum(ours != theirs for ours, theirs in zip(first, second, strict=not failed))
    yield Judge("4", at, TRANSCRIPTION).never(
        "Pr[Alg 1 ≠ Alg 2 before ⊥] = 0",
        differ,
        steps,
        "p and X after each step, on the same coins",
    )


def _history(algorithm: Halving, at: Setting, seed: int) -> tuple[list[tuple[Fraction, int]], bool]:
    history = []

    def watch(_: Item, p: Fraction, X: OrderedSet) -> None:
        # A copy of each X would take m·T of memory, and past thresh X may grow without end.
        history.append((p, hash(tuple(islice(X, at.thresh + 1)))))

    output = algorithm(at.stream.items, at.thresh, RandomCoins(Random(seed)), watch)
    return history, output is FAIL
