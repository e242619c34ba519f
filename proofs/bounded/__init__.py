"""What CrossHair confirms, and how far. pytest and the ledger both read this one table."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from proofs.bounded import checks

# One more item costs about ten times as much.
ITEMS, ITEMS_3 = 4, 3
BITS, SET_ITEMS, LEVELS, DENOMINATOR = 7, 5, 64, 32


@dataclass(frozen=True)
class Bounded:
    claims: tuple[str, ...]
    statement: str
    bound: str
    run: Callable[[checks.Anything], None]


def _halving(n: int, claims: tuple[str, ...]) -> Bounded:
    return Bounded(
        claims,
        f"Algorithm {n}, run as Python, meets every contract.",
        f"streams of up to {ITEMS} items, every thresh, every fall of the coins",
        partial(checks.halving, f"algorithm{n}", ITEMS),
    )


CHECKS = {
    "contracts-1": _halving(1, ("3", "theorem2")),
    "contracts-2": _halving(2, ("4", "6")),
    "contracts-3": Bounded(
        ("5",),
        "Algorithm 3, run as Python, meets every contract.",
        f"streams of up to {ITEMS_3} items, every fall of the bits",
        partial(checks.algorithm3, ITEMS_3),
    ),
    "helpers": Bounded(
        ("5",),
        "GenerateRandomBits and FirstZeroIndex, run as Python, meet their contracts.",
        f"up to {BITS} bits",
        partial(checks.helpers, BITS),
    ),
    "ordered-set": Bounded(
        ("shared",),
        "`OrderedSet` is built, counted, listed, added to and discarded from as a set is.",
        f"built from up to {SET_ITEMS} items",
        partial(checks.ordered_set, SET_ITEMS),
    ),
    "tosses": Bounded(
        ("shared",),
        "A coin of `RandomCoins` with p = 2^-k reads k bits and says yes on exactly one draw.",
        f"k up to {LEVELS}, every draw",
        partial(checks.tosses, LEVELS),
    ),
    "powers-of-half": Bounded(
        ("shared",),
        "The contracts' `is_power_of_half` means what it says.",
        f"numerators up to {checks.NUMERATOR}, denominators up to {DENOMINATOR}",
        partial(checks.powers_of_half, DENOMINATOR),
    ),
}
