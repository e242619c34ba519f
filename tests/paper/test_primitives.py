"""The proofs take `OrderedSet` for a list without repeats, and a coin for its probability alone.

Trying sizes and items can miss a cap or a special case just beyond them. So each method is also
run on values that allow no question at all, where it must do exactly one thing.
"""

from fractions import Fraction
from random import Random
from unittest.mock import Mock, call

import pytest

from cvm_ref.paper import coins, types
from tests.support import planted

ODD = ["", None, 0, (), b"", "0", " a", "a", "A", 0.5, -1, -2, 0.0, False]


class Opaque:
    """It can be passed on, and nothing else."""

    def _refuse(self, *_):
        raise AssertionError("the value was looked at")

    __bool__ = __eq__ = __hash__ = __len__ = __iter__ = __repr__ = __getattr__ = _refuse


class Store(Opaque):
    """In place of the dict. It takes stores and removals, and tells nothing of its contents."""

    def __init__(self):
        self.done = []

    def __setitem__(self, item, _):
        self.done.append(("store", id(item)))

    def pop(self, item, _):
        self.done.append(("pop", id(item)))


def hold_ordered_set(module):
    kind = module.OrderedSet
    methods = {name: each for name, each in vars(kind).items() if hasattr(each, "__code__")}
    assert (kind.__bases__, set(methods)) == ((dict,), {"__init__", "add", "discard"})
    assert {name for each in methods.values() for name in each.__code__.co_names} == {"pop"}
    store, a, b = Store(), Opaque(), Opaque()
    kind.__init__(store, iter([a, b]))
    kind.add(store, a)
    kind.discard(store, b)
    assert store.done == [("store", id(a)), ("store", id(b)), ("store", id(a)), ("pop", id(b))]

    rng, ours, model = Random(1), kind(), []
    for _ in range(500):
        item = rng.choice(ODD)
        if rng.random() < 0.8:
            ours.add(item)
            model += [item] * (item not in model)
        else:
            ours.discard(item)
            model = [each for each in model if each != item]
        assert (len(ours), list(ours), list(kind(model * 2))) == (len(model), model, model)
    assert list(kind(range(100_000))) == list(range(100_000))


def hold_coins(module):
    for question in "admit", "drop":
        method, source, p = getattr(module.RandomCoins, question), Mock(["toss"]), Opaque()
        assert method.__code__.co_names == ("toss",)
        for item in Opaque(), *ODD:
            assert method(source, item, p) is source.toss.return_value
            assert source.toss.call_args.args[0] is p

    # Of the 2^k draws of k bits only 0 says yes, past the range of floats too.
    for k in *range(130), 1100, 2000:
        for draw in {0, 1 % 2**k, 2**k // 2, 2**k - 1}:
            rng = Mock(["getrandbits"], **{"getrandbits.return_value": draw})
            assert module.RandomCoins(rng).toss(Fraction(1, 2**k)) is (draw == 0)
            assert rng.getrandbits.mock_calls == [call(k)]

    # One source, used for long, keeps nothing from one coin to the next.
    source, twin = module.RandomCoins(Random(1)), Random(1)
    for k in [0, 1, 2, 3] * 3000:
        assert source.toss(Fraction(1, 2**k)) is (twin.getrandbits(k) == 0)
        assert source.bit() == twin.getrandbits(1)


HOLD = {types: hold_ordered_set, coins: hold_coins}
ADD = "def add(self, item: Item) -> None:\n        "
ADMIT = 'goes into X."""\n        return '


@pytest.mark.parametrize("module", HOLD, ids=["OrderedSet", "RandomCoins"])
def test_it_is_what_the_proofs_take_it_for(module):
    HOLD[module](module)


@pytest.mark.parametrize(
    ("module", "old", "new"),
    [
        (types, ADD, ADD + "if len(self) < 10: "),
        (types, ADD, ADD + "if len(self) < 10**9: "),
        (types, ADD, ADD + "if item is not None: "),
        (types, ADD, ADD + "if item != 'needle': "),
        (types, ADD, ADD + "self.pop(item, None); "),
        (types, "in items:", "in [*items][:10]:"),
        (types, "in items:", "in set(items):"),
        (types, "self.pop(item, None)", "self.pop(item, None) if self else self.clear()"),
        (types, ADD, "def __len__(self): return min(dict.__len__(self), 10**9)\n    " + ADD),
        (coins, ADMIT, ADMIT + "item != '' and "),
        (coins, ADMIT, ADMIT + "item is not None and "),
        (coins, ADMIT, ADMIT + "not isinstance(item, frozenset) and "),
        (coins, 'leaves X."""\n        return ', 'leaves X."""\n        return not '),
        (coins, "bits = (denominator - 1).bit_length()", "bits = denominator.bit_length()"),
        (coins, "(denominator - 1).bit_length()", "min((denominator - 1).bit_length(), 1024)"),
        (coins, "draw < numerator", "draw <= numerator"),
        (coins, "self._getrandbits(1)", "self._getrandbits(2) > 0"),
    ],
    ids=lambda value: value[-30:] if isinstance(value, str) else "",
)
def test_a_fault_in_either_is_caught(module, old, new):
    faulty = planted((old, new), module=module)
    with pytest.raises(AssertionError):
        HOLD[module](faulty)


@pytest.mark.parametrize("p", [*(Fraction(1, 2**k) for k in range(7)), Fraction(2, 3), Fraction(0)])
def test_random_coins_are_exact(p):
    """Over every draw of the generator that is not thrown back, the share of True is p."""

    class Counting(Random):
        draws = 0

        def getrandbits(self, k):
            self.draws += 1
            return (self.draws - 1) % 2**k

    source, n = coins.RandomCoins(Counting()), 4 * p.denominator
    assert Fraction(sum(source.toss(p) for _ in range(n)), n) == p
