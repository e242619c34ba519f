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


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Under `--dist loadgroup`, one worker gets the tests that share the scratch folder."""
    for item in items:
        if "prover" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("coq"))
