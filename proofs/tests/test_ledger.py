"""The ledger lists all that is checked, and says no more than that."""

from dataclasses import replace
from pathlib import Path

import pytest

from cvm_ref.claims import _exact_checks
from cvm_ref.claims.check import CLAIMS
from cvm_ref.common import limits
from proofs import ledger
from proofs.assumptions import ASSUMPTIONS
from proofs.bounded import CHECKS
from proofs.ledger import TITLES, NotProvedError, Status, rows
from proofs.obligations import OBLIGATIONS
from proofs.tests.support import edited


def names(status):
    return {row.name for claim in TITLES for row in rows(claim) if row.status is status}


def test_the_rows_are_exactly_what_pytest_runs():
    assert sorted(names(Status.PROVED)) == sorted(each.name for each in OBLIGATIONS)
    assert names(Status.BOUNDED) == CHECKS.keys()
    assert names(Status.ASSUMED) == {each.name for each in ASSUMPTIONS}


@pytest.mark.parametrize("claim", CLAIMS)
def test_each_claim_shows_what_is_proved_exact_and_assumed(claim):
    assert {row.status for row in rows(claim)} >= {Status.PROVED, Status.EXACT, Status.ASSUMED}


def test_an_assumption_cites_only_what_exists():
    known = names(Status.BOUNDED) | names(Status.EXACT)
    known |= {file.name for file in Path(__file__).parent.iterdir()}
    assert {name for each in ASSUMPTIONS for name in each.tested_by} <= known


def test_there_is_no_ledger_for_code_that_fails_an_obligation():
    with pytest.raises(NotProvedError, match="invariant-1"):
        rows("5", edited("p = p / 2  # A1.7", "p = p / 3"))


def test_there_is_no_exact_row_for_a_violated_link(monkeypatch):
    broken = [replace(check, status="violated") for check in ledger._sampled_checks()]
    monkeypatch.setattr(ledger, "_sampled_checks", lambda: broken)
    with pytest.raises(NotProvedError, match="violated"):
        rows("3")


def test_the_exact_rows_take_their_bounds_from_the_code(monkeypatch):
    monkeypatch.setattr(_exact_checks, "DEFAULT_LENGTH", 2)
    monkeypatch.setattr(limits, "MAX_EXHAUSTIVE", 3)
    (row,) = (row for row in rows("3") if row.status is Status.EXACT)
    assert "up to 2 items, or 3 with" in row.evidence


def test_an_unknown_claim_is_named():
    with pytest.raises(ValueError, match="not '7'"):
        rows("7")


def test_it_prints(capsys):
    ledger.main([])
    printed = capsys.readouterr().out
    assert all(text in printed for text in [*TITLES.values(), *Status])
    ledger.main(["bad"])
    assert TITLES["3"] not in capsys.readouterr().out
