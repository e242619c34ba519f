import pytest

from proofs.check import Prover
from tests.support import program


@pytest.fixture(scope="session")
def prover():
    """One scratch folder for all tests, so that what a test does not change is compiled once."""
    program("coqc")
    with Prover() as shared:
        yield shared


@pytest.fixture(scope="session")
def theorems(prover):
    """The whole check, once."""
    return prover.theorems()
