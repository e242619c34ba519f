"""Min-hash: estimate the number of distinct items from the smallest hash value."""

from collections.abc import Callable, Iterable
from hashlib import blake2b
from numbers import Integral
from typing import Final

from icontract import ensure

from cvm_ref.common.arguments import InputTypeError
from cvm_ref.paper.coins import Coins
from cvm_ref.paper.types import Item

PRIME: Final = 2**61 - 1


@ensure(lambda M, result: 0 <= result <= M - 1)
def min_hash(
    stream: Iterable[Item], h: Callable[[Item], int], M: int, watch: Callable[[Item, int], object]
) -> float:
    """Keep the least value of a hash h into 0, …, M − 1."""
    V = M
    for a_i in stream:
        V = min(V, h(a_i))
        watch(a_i, V)
    return read_off(V, M)


def read_off(V: int, M: int) -> float:
    """M/V − 1. V = 0 counts as 1, which gives the largest estimate that the hash can resolve."""
    return M / max(V, 1) - 1


def pairwise_hash(coins: Coins, M: int = PRIME) -> Callable[[Item], int]:
    """A random x ↦ (a·x + b) mod M. For a prime M, any two keys get independent, uniform values."""
    a, b = _below(M, coins), _below(M, coins)
    return lambda item: (a * key(item) + b) % M


def key(item: Item) -> int:
    """An integer below PRIME for an item, the same in every process.

    Integers in that range stand for themselves. Two other items collide with a chance near 2^-61.
    """
    if isinstance(item, Integral) or (isinstance(item, float) and item.is_integer()):
        try:
            number = int(item)
        except TypeError:  # NumPy calls a timedelta an integer.
            raise _refusal(item) from None
        if 0 <= number < PRIME:
            return number
        data = b"i%x" % number
    elif isinstance(item, float):
        data = b"f" + item.hex().encode()
    elif isinstance(item, str):
        data = b"s" + item.encode("utf-8", "surrogatepass")
    elif isinstance(item, bytes):
        data = b"b" + item
    elif isinstance(item, tuple):
        data = b"t" + repr([key(part) for part in item]).encode()
    else:
        raise _refusal(item)
    return int.from_bytes(blake2b(data, digest_size=16).digest()) % PRIME


def _refusal(item: Item) -> InputTypeError:
    kind = type(item).__name__
    return InputTypeError(f"min-hash takes text, bytes, ints, floats and tuples, not {kind}")


def _below(M: int, coins: Coins) -> int:
    while (number := coins.word((M - 1).bit_length())) >= M:
        pass
    return number
