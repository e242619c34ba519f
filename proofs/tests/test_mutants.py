"""A mutant fails an obligation exactly when, run for real, it differs from the shipped code."""

import re
from fractions import Fraction
from functools import cache, partial
from itertools import product

import pytest

from cvm_ref.laws.paths import every_path
from proofs.mutants import SURVIVORS, fate, mutants
from proofs.solve import Verdict
from proofs.tests.support import loaded, recorded
from proofs.translator.source import SHIPPED

MUTANTS = list(mutants())
STREAMS = ["", "a", "aa", "ab", "aba", "abc"]


def behaviours(line, code):
    """What the code does, question by question and state by state, on small inputs."""
    if line == "thresh":
        for epsilon, m in product([Fraction(1, 4), Fraction(3, 4)], [1, 100]):
            try:
                yield loaded(code, "thresh").threshold(epsilon, Fraction(1, 3), m)
            except Exception as error:
                yield type(error)
        return
    module = loaded(code)
    if line[:2] in ("A1", "A2"):
        algorithm, cases = getattr(module, f"algorithm{line[1]}"), product(STREAMS, [1, 2, 3])
    else:
        yield [module.first_zero_index(r) for r in product([0, 1], repeat=2)]
        algorithm, cases = module.algorithm3, product(STREAMS[:4], [1])
    for stream, parameter in cases:
        yield [run for run, _, _ in every_path(partial(recorded, algorithm, stream, parameter))]


@cache
def shipped(line):
    return list(behaviours(line, SHIPPED))


@pytest.mark.parametrize("line", dict.fromkeys(mutant.line for mutant in MUTANTS))
def test_each_mutant_is_caught_or_explained(line):
    for mutant in (each for each in MUTANTS if each.line == line):
        same = all(
            a == b for a, b in zip(behaviours(line, mutant.code), shipped(line), strict=True)
        )
        assert same == ((line, mutant.new) in SURVIVORS), mutant.change
        expected = {Verdict.PROVED} if same else {Verdict.REFUTED, Verdict.REFUSED}
        assert fate(mutant).verdict in expected, mutant.change


def test_every_tagged_line_is_dropped_and_every_explanation_is_needed():
    tags = set(re.findall(r"# (A\d\.\d)", SHIPPED.algorithms))
    assert len(tags) == 9 + 8 + 7
    assert tags <= {mutant.line for mutant in MUTANTS if not mutant.new}
    assert SURVIVORS.keys() <= {(mutant.line, mutant.new) for mutant in MUTANTS}
