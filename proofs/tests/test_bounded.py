"""CrossHair confirms each bounded check over all paths, and catches a fault planted in each."""

import json
import subprocess
import sys
from functools import partial

import pytest

from cvm_ref.common.progress import ignore
from cvm_ref.laws.paths import every_path
from cvm_ref.laws.renaming import up_to_renaming
from cvm_ref.paper import algorithms
from proofs.bounded import CHECKS, ITEMS
from tests.support import ROOT

CONFIRMED = "Confirmed over all paths."


def crosshair(name, *options):
    # The limit is on CPU time, and is inside the child.
    command = [sys.executable, "-m", "proofs.bounded.run", name, *options]
    child = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert child.stdout, child.stderr
    answer = json.loads(child.stdout)
    assert (child.returncode == 0) == (answer["message"] == CONFIRMED)
    return answer


def coin_paths(algorithm):
    """Counted without CrossHair. Every thresh above F0 and above 1 acts alike, in one path."""
    return sum(
        sum(1 for _ in every_path(partial(algorithm, stream, thresh, watch=ignore)))
        for stream in {(), *up_to_renaming(ITEMS)}
        for thresh in range(1, max(len(set(stream)), 1) + 2)
    )


@pytest.mark.parametrize("name", CHECKS)
def test_confirmed(name):
    answer = crosshair(name)
    assert answer["message"] == CONFIRMED
    assert answer["paths"] > 1
    if name in ("contracts-1", "contracts-2"):
        assert answer["paths"] == coin_paths(getattr(algorithms, f"algorithm{name[-1]}"))


FAULTS = {
    "contracts-1": ("algorithms", "return FAIL", "pass", "|X| < thresh"),
    # A postcondition of a called function, which CrossHair by itself would pass over.
    "contracts-2": ("algorithms", "len(X) // p  # A2.8", "-1", "result >= 0"),
    "contracts-3": ("algorithms", "k <= first_zero", "k < first_zero", "Y_0 = S_i"),
    "helpers": ("algorithms", "return len(r) + 1", "return len(r)", "len(r) + 1"),
    "ordered-set": ("types", "self.pop(item, None)", "pass", "AssertionError"),
    "tosses": ("coins", "draw < numerator", "draw <= numerator", "AssertionError"),
    "powers-of-half": ("contracts", "p.numerator == 1 and ", "", "AssertionError"),
}


@pytest.mark.parametrize("name", CHECKS)
def test_a_planted_fault_is_caught(name):
    *fault, complaint = FAULTS[name]
    assert complaint in crosshair(name, "--plant", *fault)["message"]


def test_running_out_of_time_is_a_failure():
    assert crosshair("contracts-2", "--seconds", "0.1")["message"] == "Not confirmed."


def test_crosshair_stays_out_of_this_process():
    """It would switch off the contracts under every other test."""
    assert "crosshair.core_and_libs" not in sys.modules
