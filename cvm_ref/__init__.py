"""The CVM algorithm for counting distinct items (arXiv 2301.10191v2), and checks of its proof."""

from cvm_ref.common.arguments import InputError
from cvm_ref.paper.coins import Coins
from cvm_ref.paper.thresh import threshold
from cvm_ref.paper.types import FAIL, Fail
from cvm_ref.run import (
    Estimate,
    Step,
    Step3,
    TraceRow,
    algorithm1,
    algorithm2,
    algorithm3,
    estimate,
)

__all__ = [
    "FAIL",
    "Coins",
    "Estimate",
    "Fail",
    "InputError",
    "Step",
    "Step3",
    "TraceRow",
    "algorithm1",
    "algorithm2",
    "algorithm3",
    "estimate",
    "threshold",
]
