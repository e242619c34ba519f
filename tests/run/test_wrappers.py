"""The public functions are outside the proofs, so they are held to the proved code.

A call must ask the same coins, show the same states and give the same result as the function in
`cvm_ref.paper.algorithms` does at line 1's thresh.
"""

from itertools import product
from random import Random

import pytest

from cvm_ref import estimate
from cvm_ref.common.progress import ignore
from cvm_ref.paper import algorithms
from cvm_ref.paper.coins import RandomCoins
from cvm_ref.paper.thresh import threshold
from cvm_ref.run import _algorithms, inputs, items
from tests.support import planted

EPSILON, DELTA = 0.9, 0.6  # Unequal, so that a swap shows.
ODD = ["", None, 0, (), b"", "0", " a", "a", "A", 0.5, -1, -2]
LONG = [*ODD, *(n * n % 797 for n in range(420)), *ODD]

# A stream, the arguments beside ε and δ, and the thresh (or Algorithm 3's m) that they mean.
HALVING = [
    (LONG, {}, threshold(EPSILON, DELTA, len(LONG))),
    (LONG, {"m": 5000}, threshold(EPSILON, DELTA, 5000)),
    (LONG[:40], {"thresh": 7, "m": 40}, 7),
    (ODD, {"thresh": 2}, 2),
    (ODD, {"thresh": 1}, 1),
    ([], {}, 1),
]
THIRD = [(ODD * 2, {}, 24), (ODD, {"m": 15}, 15), (ODD * 2, {"top_level": 2}, 2)]


class Recorded(RandomCoins):
    def __init__(self, seed):
        super().__init__(Random(seed))
        self.asked = []

    def admit(self, item, p):
        self.asked.append(("admit", item, p))
        return super().admit(item, p)

    def drop(self, item, p):
        self.asked.append(("drop", item, p))
        return super().drop(item, p)


def proved(name, stream, parameter, seed):
    """The result, the states and the questions of the proved code, in the wrappers' terms."""
    coins, states = Recorded(seed), []

    def watch(a_i, *state):
        copy = (state[0], set(state[1])) if state[1:] else (tuple(map(set, state[0].values())),)
        states.append((len(states) + 1, a_i, *copy))

    result = getattr(algorithms, name)(stream, parameter, coins, watch)
    return states[-1][-1] if name == "algorithm3" else result, states, coins.asked


def disagreements():
    calls = [*product(["algorithm3"], THIRD), *product(["algorithm1", "algorithm2"], HALVING)]
    for seed, (check, (name, (stream, options, parameter))) in enumerate(product([0, 1], calls)):
        result, states, asked = proved(name, stream, parameter, seed)
        run, given = getattr(_algorithms, name), () if name == "algorithm3" else (EPSILON, DELTA)
        options, coins, steps = {**options, "check": bool(check)}, Recorded(seed), []
        results = [
            run(stream, *given, **options, coins=coins, watch=steps.append),
            run(stream, *given, **options, rng=seed),
            run(iter(stream), *given, **{"m": len(stream), **options}, rng=Random(seed)),
        ]
        shown = [tuple(vars(step).values()) for step in steps]
        if (results, shown, coins.asked) != ([result] * 3, states, asked):
            yield name, options


def test_the_wrappers_run_the_proved_code():
    assert list(disagreements()) == []


@pytest.mark.parametrize("number", "12")
def test_estimate_runs_the_proved_code(number):
    for seed, (stream, options, thresh) in enumerate(HALVING):
        output = getattr(algorithms, f"algorithm{number}")(stream, thresh, Recorded(seed), ignore)
        found = estimate(stream, EPSILON, DELTA, **options, algorithm=number, seed=seed)
        assert found.estimate == output
        assert found.thresh == thresh or not stream


def swap_in(monkeypatch, module, *edits):
    """Let the wrappers use an edited copy of a module."""
    copy = planted(*edits, module=module)
    for name in vars(module).keys() & vars(_algorithms).keys():
        if getattr(getattr(module, name), "__module__", None) == module.__name__:
            monkeypatch.setattr(_algorithms, name, getattr(copy, name))


def test_a_copy_without_a_fault_passes(monkeypatch):
    for module in _algorithms, inputs, items:
        swap_in(monkeypatch, module)
    assert not any(disagreements())


def called_as(name, arguments):
    """An edit that changes a wrapper's arguments on their way in."""
    decorator = f"@lambda run: lambda stream, *given, **options: run({arguments})"
    return _algorithms, f"def {name}(", f"{decorator}\ndef {name}("


@pytest.mark.parametrize(
    ("module", "old", "new"),
    [
        (_algorithms, "return algorithms.algorithm2(", "return 2 * algorithms.algorithm2("),
        (_algorithms, "return contracts.algorithm2(", "return 1 + contracts.algorithm2("),
        (_algorithms, "return algorithms.algorithm1(", "return algorithms.algorithm2("),
        (_algorithms, "return contracts.algorithm1(", "return contracts.algorithm2("),
        (_algorithms, "return algorithms.algorithm2(", "return algorithms.algorithm1("),
        called_as("algorithm1", "stream, *given[::-1], **options"),
        called_as("algorithm2", "stream, *given[::-1], **options"),
        called_as("algorithm1", "stream, **options"),
        called_as("algorithm2", "[*stream], *given, **{**options, 'm': None}"),
        called_as("algorithm1", "[*filter(None, stream)], *given, **options"),
        called_as("algorithm3", "[*stream][::-1], **options"),
        (_algorithms, "frozenset(X)", "X"),
        (_algorithms, "latest = Y", "pass"),
        (_algorithms, "top = length(", "top = -1 + length("),
        (inputs, "threshold(epsilon, delta,", "threshold(delta, epsilon,"),
        (inputs, "return threshold(", "return -1 + threshold("),
        (inputs, 'return whole("thresh"', 'return 1 + whole("thresh"'),
        (inputs, "return len(stream)", "return len(set(stream))"),
        (inputs, "        return rng", "        return Random(1)"),
        (inputs, "None if rng is None else", "1 if not rng else"),
        (items, "yield item", "yield str(item)"),
        (items, "kind: type = type(value)", "kind = type(value := value or None)"),
    ],
    ids=lambda value: value[-60:] if isinstance(value, str) else "",
)
def test_a_fault_in_a_wrapper_is_caught(monkeypatch, module, old, new):
    swap_in(monkeypatch, module, (old, new))
    assert any(disagreements())
