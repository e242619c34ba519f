"""Algorithms that are not in the paper. Run them through `cvm_ref.estimate`."""

from collections.abc import Callable, Iterable
from typing import TypeAlias

from cvm_ref.paper.coins import Coins
from cvm_ref.paper.types import Fail, Item, Watch

# The shape that `retry` and `half` share with Algorithms 1 and 2.
Halving: TypeAlias = Callable[[Iterable[Item], int, Coins, Watch], int | Fail]
