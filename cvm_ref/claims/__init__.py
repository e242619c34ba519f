"""Checks of each claim in the proof of Theorem 2: exact on short streams, sampled on long ones."""

from cvm_ref.claims import claim5
from cvm_ref.claims.check import Check, Report
from cvm_ref.claims.suite import exact
from cvm_ref.claims.suite.run import check_claims

_claim5, _exact_checks = claim5, exact  # Where proofs/ledger.py looks for them.

__all__ = ["Check", "Report", "check_claims"]
