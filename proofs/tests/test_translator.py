"""The translation predicts real runs, step by step: of the shipped code, and of its mutants."""

from fractions import Fraction
from functools import reduce
from itertools import product
from random import Random

import pytest

from cvm_ref.claims.heights import HeightCoins
from cvm_ref.paper import algorithms, thresh
from cvm_ref.paper.coins import HALF, Coins, RandomCoins
from cvm_ref.paper.types import FAIL
from proofs.mutants import mutants
from proofs.obligations import halving, levels
from proofs.obligations._common import ANY_COINS, a, i
from proofs.solve import Goal, Verdict, decide
from proofs.tests.support import edited, loaded, recorded
from proofs.translator import line1, reals
from proofs.translator.loop import HEIGHT_DRAWN
from proofs.translator.source import SHIPPED
from proofs.translator.terms import (
    BOOL,
    ITEM,
    RefusedError,
    Term,
    choose,
    empty,
    every,
    implies,
    lift,
    only,
    variable,
)
from proofs.translator.values import Levels, Span, Token


def item(number):
    return Term(ITEM, str(number))


def items(numbers):
    return reduce(lambda so_far, number: so_far | only(item(number)), numbers, empty())


def predicted(given, paths, matches):
    """That, on these inputs, some path is taken and each one that is taken matches the run."""
    some = ~every(*(~path.taken for path in paths))
    conclusion = every(some, *(implies(path.taken, matches(path)) for path in paths))
    return decide(Goal("", given, conclusion), "cvc5") is Verdict.PROVED


def steps(events):
    """The events of a run, cut after each call of the watcher."""
    step = []
    for event in events:
        step.append(event)
        if event[0] not in ("admit", "drop", "bit"):
            yield step
            step = []


def asked(path, kind, events):
    coins = [event for event in events if event[0] == kind]
    if kind not in path.asks:
        return not coins
    ask = path.asks[kind]
    chances = (ask.probability == p for _, _, p, _ in coins)
    return every(ask.about == items(about for _, about, _, _ in coins), *chances)


def halving_agrees(n, rng, translated, running):
    run = halving.translated(translated, n)
    stream, T = [rng.randrange(4) for _ in range(5)], rng.randint(1, 3)
    algorithm = getattr(loaded(running), f"algorithm{n}").__wrapped__
    first = recorded(algorithm, stream, T, RandomCoins(rng))
    p, X = run.start.names["p"], run.start.names["X"]
    for a_i, events in zip([*stream, None], steps(first), strict=False):
        kind, *ending = events[-1]
        given = [
            halving.thresh == T,
            halving.p == p,
            halving.X == X,
            a == item(a_i or 0),
            variable("admitted", BOOL) == any(e[0] == "admit" and e[3] for e in events),
            ANY_COINS.dropped == items(e[1] for e in events if e[0] == "drop" and e[3]),
        ]
        if kind == "watch":
            p, X = lift(ending[1][0]), items(ending[1][1])

        def matches(path, kind=kind, ending=ending, events=events, p=p, X=X):
            if kind == "raise":
                return ~path.safe
            if kind == "watch":
                ((seen, seen_p, seen_X),) = path.watched or [(a, None, None)]
                outcome = path.result is None and every(seen == a, seen_p == p, seen_X == X)
            elif isinstance(path.result, Term):
                outcome = ending[0] not in (FAIL, None) and path.result == ending[0]
            else:
                outcome = path.result is {FAIL: Token.FAIL, None: Token.NONE}.get(ending[0], "")
            coins = asked(path, "admit", events), asked(path, "drop", events)
            return every(path.safe, outcome, *coins)

        if not predicted(given, run.ends if a_i is None else run.steps, matches):
            return False
    return True


def as_levels(Y):
    def at(level):
        return reduce(lambda rest, k: choose(level == k, items(Y[k]), rest), Y, empty())

    return Levels(Span(lift(min(Y, default=0)), lift(max(Y, default=-1) + 1)), at)


def third_agrees(_, rng, translated, running):
    stream, m = [rng.randrange(2) for _ in range(3)], rng.randint(2, 3)
    module = loaded(running)
    Y = levels.translated(translated).start.names["Y"]
    run = recorded(module.algorithm3, stream, m, RandomCoins(rng))
    for a_i, (*bits, last) in zip(stream, steps(run), strict=False):
        height = module.first_zero_index([int(bit[3]) for bit in bits])
        given = [levels.m == m, a == item(a_i), height == HEIGHT_DRAWN]
        (path,) = levels.translated(translated, Y).steps
        if last[0] == "raise":  # Some level is unsafe.
            return decide(Goal("", given, path.safe), "cvc5") is Verdict.REFUTED
        ours, Y = path.names["Y"], as_levels(last[2])
        same = every(
            path.safe,
            path.asks["bit"].about == len(bits),
            ours.keys.start == Y.keys.start,
            ours.keys.stop == Y.keys.stop,
            *(ours.at(lift(k)) == Y.at(lift(k)) for k in last[2]),
        )
        if not predicted(given, [path], lambda _, same=same: same):
            return False
    return True


def search_agrees(_, rng, translated, running):
    run, r = levels.search(translated), [rng.randrange(2) for _ in range(rng.randrange(4))]
    given = [levels.n == len(r), *(levels.r.at(lift(j)) == bit for j, bit in enumerate(r))]
    answer = loaded(running).first_zero_index(r)

    def right(path):
        return answer is None if path.result is Token.NONE else path.result == answer

    for turn in range(len(r)):
        if not predicted([*given, i == turn], run.steps, lambda path: path.result is None):
            return predicted(
                [*given, i == turn], run.steps, lambda path: path.result is not None and right(path)
            )
    return predicted(given, run.ends, right)


AGREES = {"A1": halving_agrees, "A2": halving_agrees, "A3": third_agrees, "Fi": search_agrees}


@pytest.mark.parametrize("part", AGREES)
def test_the_shipped_code(part):
    assert all(AGREES[part](part[1], Random(seed), SHIPPED, SHIPPED) for seed in range(20))


@pytest.mark.parametrize("part", AGREES)
def test_every_mutant_that_is_understood(part):
    understood = 0
    for seed, mutant in enumerate(each for each in mutants() if each.line.startswith(part)):
        try:
            assert AGREES[part](part[1], Random(seed), mutant.code, mutant.code), mutant.change
        except RefusedError:
            continue
        understood += 1
    assert understood >= 10


@pytest.mark.parametrize(
    ("part", "old", "new"),
    [
        ("A1", "X.discard(a_i)", "pass"),
        ("A2", "drop(x, HALF)", "drop(x, p)"),
        ("A2", "len(X) // p", "len(X)"),
        ("A3", "Y[k].discard(a_i)", "pass"),
        ("Fi", "return index", "return 0"),
    ],
)
def test_a_wrong_translation_would_be_noticed(part, old, new):
    wrong = edited(old, new)
    assert not all(AGREES[part](part[1], Random(seed), wrong, SHIPPED) for seed in range(20))


def test_a_division_by_zero_is_predicted():
    for code in edited("p = p / 2", "p = p / 0"), edited("p = p / 2", "p = p - p"):
        assert all(halving_agrees(2, Random(seed), code, code) for seed in range(3))


def test_the_formula_passes_ceil_log_what_python_does(monkeypatch):
    calls = []
    monkeypatch.setattr(thresh, "ceil_log", lambda *arguments: calls.append(arguments) or 99)
    for epsilon, delta, m in product([Fraction(1, 10), Fraction(2, 3)], [Fraction(1, 7)], [1, 50]):
        thresh.threshold(epsilon, delta, m)
        scale, x = calls[-1]
        call = line1.formula(SHIPPED, lift(epsilon), lift(delta), lift(m))
        true = scale * reals.log(call.x)
        same = every(call.x == x, true <= call.path.result, call.path.result < true + 1)
        assert decide(Goal("", call.path.known, same), "z3") is Verdict.PROVED


class Scripted(Coins):
    def __init__(self, bits):
        self._bits = iter(bits)

    def bit(self):
        return next(self._bits)


def test_the_coupling_is_proved_of_the_coins_that_claims_uses():
    for bits, k in product(product([0, 1], repeat=4), range(3)):
        coins, height = HeightCoins(3, Scripted(bits)), algorithms.first_zero_index(bits)
        admitted, dropped = coins.admit(0, HALF**k), coins.drop(0, HALF)
        given = [height == HEIGHT_DRAWN, halving.k == k, levels.x == a, levels.DROPS_THE_LOW]
        same = every(
            levels.HEIGHT_COINS.admit(a, lift(HALF**k)) == admitted,
            (only(a) <= levels.HEIGHT_COINS.dropped) == dropped,
        )
        assert decide(Goal("", given, same), "cvc5") is Verdict.PROVED
