"""The CVM algorithm for counting distinct items (arXiv 2301.10191v2), and checks of its proof."""

# Nothing is imported until it is asked for, so that the command has Ctrl-C in hand from its start.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from cvm_ref.common.arguments import InputError
    from cvm_ref.paper.coins import Coins
    from cvm_ref.paper.thresh import threshold
    from cvm_ref.paper.types import FAIL, Fail
    from cvm_ref.run import (
        Estimate,
        Estimator,
        Step,
        Step3,
        TraceRow,
        algorithm1,
        algorithm2,
        algorithm3,
        estimate,
    )
else:

    def __getattr__(name):
        from importlib import import_module

        if name in (*__all__, "paper"):
            for home in "common.arguments", "paper.coins", "paper.thresh", "paper.types", "run":
                found = vars(import_module(f"cvm_ref.{home}"))
                globals().update({key: found[key] for key in __all__ if key in found})
            return globals()[name]
        raise AttributeError(f"module 'cvm_ref' has no attribute {name!r}")

    def __dir__():
        return sorted({*globals(), *__all__})


__all__ = [
    "FAIL",
    "Coins",
    "Estimate",
    "Estimator",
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
