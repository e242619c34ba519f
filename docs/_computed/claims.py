"""The evidence on each claim's page, all from one run of `cvm-ref claims --seed 1`."""

import re
from fractions import Fraction
from functools import cache
from itertools import groupby

from computed import table

from _computed.typeset import formula
from cvm_ref.claims import check_claims
from cvm_ref.claims.errata import errata
from cvm_ref.claims.suite.run import Run
from cvm_ref.cli.claims_report import number_text, relation_text
from cvm_ref.cli.claims_screen import Screen
from cvm_ref.cli.plots.claims import claim_figure
from cvm_ref.laws import law_without_repeats
from cvm_ref.laws.law import log10_of


@cache
def report():
    return check_claims(seed=1)


@cache
def _errata():
    return list(errata())


def screen():
    print("```text\n$ cvm-ref claims --seed 1")
    shown = Screen(everything=False)
    shown.opening(Run(None, 0.1, 0.05, seed=1))
    for _, checks in groupby(report().checks, lambda check: check.claim):
        shown.claim(list(checks))
    shown.closing(report())
    print("```")


def _number(x):
    text = f"{float(x):g}" if x > 1 else number_text(Fraction(x))
    return re.sub(r"e(-?\d+)", r"·10^(\1)", text)


def evidence(claim, figure):
    figure(
        claim_figure(claim, report().checks),
        "Every check of this claim, with its value against its bound. `cvm-ref claims --seed 1 "
        "--plots DIR` draws this figure, and `--all` lists its rows. "
        "[How claims are checked](method.md) defines the statuses.",
    )


def chain(claim):
    """Print a claim's chain of bounds on 1,350 distinct items at ε = δ = 1/2, from the truth up."""
    links = [
        check
        for check in report().checks
        if (check.claim, check.method) == (claim, "exact") and check.delta is not None
    ]
    law = law_without_repeats(1350, 0.5, 0.5, algorithm="2")
    rows = [
        {
            "3": ("2^-T·E[number of thinnings]", law.log10_gap),
            "bad": ("Pr[Bin(F0, 2^-ℓ) ≥ T]", log10_of(_errata()[0].value)),
            "6": ("Pr[Error₂]", law.log10_error),
        }[claim],
        (links[0].statement.partition(" ≤ ")[0], log10_of(links[0].value)),
        *((link.statement.partition(" ≤ ")[2], log10_of(link.bound)) for link in links),
    ]
    table(["quantity", r"$\log_{10}$"], [(formula(name), f"${power:.1f}$") for name, power in rows])


def true_errors():
    rows = []
    for power, epsilon, delta in (4, 0.5, 0.1), (6, 0.1, 0.05), (9, 0.1, 0.05), (12, 0.05, 0.01):
        law = law_without_repeats(10**power, epsilon, delta)
        error = f"$10^{{{law.log10_error:.1f}}}$"
        rows.append([f"$10^{{{power}}}$", epsilon, delta, f"{law.thresh:,}", error])
    table(["$m$", *map(formula, ["ε", "δ"]), "thresh", formula("Pr[Error]")], rows)


def counterexample(words):
    """Print the computed counterexample to the misprint whose statement has these words."""
    (check,) = (check for check in _errata() if words in check.statement)
    assert check.status == "violated"
    printed = formula(check.statement.partition(": ")[2])
    found = formula(f"{_number(check.value)} {relation_text(check)} {_number(check.bound)}")
    print(f"> Printed: {printed}. Computed: {found}.")
