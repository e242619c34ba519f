import os
import shutil

import pytest

from proofs.check import NO_COQ, Prover


@pytest.fixture(scope="session")
def prover():
    """One scratch folder for all tests, so that what a test does not change is compiled once."""
    if shutil.which("coqc") is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(NO_COQ)
    with Prover() as shared:
        yield shared
