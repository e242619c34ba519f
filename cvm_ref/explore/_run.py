"""One run of the shipped Algorithm 1, line by line, beside Algorithm 3 on the same bits."""

import inspect
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from random import Random
from textwrap import dedent
from types import FrameType
from typing import Any, NamedTuple

from cvm_ref.claims.heights import HeightCoins
from cvm_ref.common.progress import ignore
from cvm_ref.paper import algorithms
from cvm_ref.paper.coins import RandomCoins
from cvm_ref.paper.types import level
from cvm_ref.run import algorithm3

_TAG = re.compile(r"  # A1\.(\d)$")


@dataclass(frozen=True)
class Frame:
    """The state just after a line. Items are numbers, in the order of their first appearance."""

    line: int
    i: int
    p: str
    X: list[int]
    estimate: int | None  # None for ⊥.
    truth: int
    Y: list[list[int]]
    row: int  # The k for which X = Y_k.
    coins: dict[int, list[int]]  # The bits that this line read, for each item.
    says: str  # With {} in place of the item.


class _Stop(NamedTuple):
    line: int
    i: int
    p: Fraction
    X: list[int]
    rows: dict[Any, list[int]]


def listing() -> dict[int, tuple[int, str]]:
    """The source of each line of the paper, by its number, and where in the file it starts."""
    source, first = inspect.getsourcelines(algorithms.algorithm1)
    lines: dict[int, tuple[int, str]] = {}
    for place, text in enumerate(dedent("".join(source)).splitlines(), first):
        if tag := _TAG.search(text):
            lines[int(tag[1])] = place, text[4 : tag.start()]
        elif lines and "watch(" not in text:
            start, above = lines[len(lines)]
            lines[len(lines)] = start, f"{above}\n{text[4:]}"
    return lines


def frames(stream: Sequence[int], thresh: int, seed: int) -> list[Frame]:
    """The run, on the coins of the coupling."""
    stops = _trace(stream, thresh, HeightCoins(len(stream), RandomCoins(Random(seed))))
    history: list[Sequence[frozenset[Any]]] = [[frozenset()] * (len(stream) + 1)]
    algorithm3(stream, rng=seed, watch=lambda step: history.append(step.Y))
    shown = min(len(stream), max(level(stops[-1].p) + 2, 4)) + 1
    truths = [0, *accumulate((item + 1 for item in stream), max)]
    return list(_frames(stream, thresh, stops, [Y[:shown] for Y in history], truths))


def _trace(stream: Sequence[int], thresh: int, coins: HeightCoins) -> list[_Stop]:
    """Algorithm 1's own variables after each line, read as a debugger reads them."""
    numbers = {place: line for line, (place, _) in listing().items()}
    code = inspect.unwrap(algorithms.algorithm1).__code__
    stops: list[_Stop] = []
    running, i = 0, 0

    def tracer(frame: FrameType, event: str, _: object) -> Any:
        nonlocal running, i
        if frame.f_code is not code:
            return None
        starting = numbers.get(frame.f_lineno)
        if event == "return" or (event == "line" and starting):
            if running and (running, starting) != (2, 9):  # The loop's last look reads no item.
                i += running == 2
                state = frame.f_locals
                stops.append(_Stop(running, i, state["p"], list(state["X"]), dict(coins.rows)))
            running = starting or 0
        return tracer

    previous = sys.gettrace()
    sys.settrace(tracer)
    try:
        algorithms.algorithm1(stream, thresh, coins, ignore)
    finally:
        sys.settrace(previous)
    return stops


def _frames(
    stream: Sequence[int],
    thresh: int,
    stops: Sequence[_Stop],
    history: Sequence[Sequence[frozenset[Any]]],
    truths: Sequence[int],
) -> Iterator[Frame]:
    for n, (line, i, p, X, rows) in enumerate(stops):
        k, before, item = level(p), stops[max(n - 1, 0)].X, stream[i - 1]
        # Algorithm 3 also takes the item out before it puts it back.
        Y = [sorted(Y_k - {item} if line == 3 else Y_k) for Y_k in history[i - (line == 2)]]
        row = k + (line == 6)
        if sorted(X) != Y[row]:
            raise AssertionError(f"X is not Y_{row} after line {line} of step {i}")
        coins = {}
        if line == 4:
            coins = {item: rows[item][:k]}
        elif line == 6:
            coins = {x: [rows[x][k]] for x in before}
        estimate = None if line == 8 and len(X) == thresh else len(X) // p
        says = _narrate(line, k, thresh, len(X), len(before), p)
        yield Frame(line, i, str(p), X, estimate, truths[i], Y, row, coins, says)


def _narrate(line: int, k: int, thresh: int, size: int, before: int, p: Fraction) -> str:
    match line:
        case 1:
            return f"X starts empty, and p at 1. The buffer is full at {thresh}."
        case 2:
            return "The next item is {}."
        case 3 if size < before:
            return "{} leaves X and every level: only its latest occurrence counts."
        case 3:
            return "{} is not in X. If a level holds it, it leaves that level."
        case 4 if k == 0:
            return "{} draws new bits, and so a new height. While p = 1 every item joins X."
        case 4:
            result = "They do, so it joins X." if size > before else "A zero keeps it out."
            ones = "a one" if k == 1 else f"{k} ones"
            return f"{{}} draws new bits. With chance {p} they begin with {ones}. {result}"
        case 5:
            return f"X holds {size} of {thresh}, so " + (
                "it is full." if size == thresh else "there is room."
            )
        case 6:
            return (
                f"Each item of X shows its next bit, and a 1 keeps it. That leaves {size} of "
                f"{before}, which are the items of level {k + 1}: X has moved up a row."
            )
        case 7:
            return f"p halves to {p}, so each item of X stands for {1 / p}."
        case 8 if size == thresh:
            return "No item was dropped, so the output is ⊥. Algorithm 2 would go on."
        case 8:
            return "There is room again."
    return f"The output is {size} × {1 / p} = {size // p}."
