"""The longest streams that `exact_law` accepts."""

from bisect import bisect

from cvm_ref.laws.cost import LIMIT, cost

SHAPES = {
    "no repeats": lambda n, thresh: range(thresh + n),
    "every item twice, in order": lambda n, thresh: [*range(thresh + n)] * 2,
    r"a cycle of $\text{thresh} + 1$ items": lambda n, thresh: [
        i % (thresh + 1) for i in range(thresh + n)
    ],
}
ALGORITHMS = "1", "2", "retry", "half"


def longest(shape, thresh, algorithm):
    accepted = bisect(range(4096), LIMIT, key=lambda n: cost(shape(n, thresh), thresh, algorithm))
    assert 0 < accepted < 4096
    return f"{len(shape(accepted - 1, thresh)):,}"


def limits():
    rows = [
        [name, thresh, *(longest(shape, thresh, algorithm) for algorithm in ALGORITHMS)]
        for name, shape in SHAPES.items()
        for thresh in (4, 10)
    ]
    return ["stream", "thresh", *(f"`{name}`" for name in ALGORITHMS)], rows
