"""The parts of a report."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from cvm_ref.paper.types import Fail
from cvm_ref.verify.case import Relation, Stream

Fault: TypeAlias = Literal["miscount", "biased", "buffer", "unknown"]
Method: TypeAlias = Literal["exact", "statistical"]


@dataclass(frozen=True)
class Witness:
    """An input on which the target's law is wrong, and the outputs that show it."""

    stream: Stream
    thresh: int  #: With ε and δ, the buffer size that the target was held to.
    epsilon: float | None
    delta: float | None
    algorithm: str  #: The nearest sound algorithm, which `expected` is about.
    buffer: int  #: That algorithm's buffer size: thresh, or one away from it.
    #: The event: the result is equal to `output`, is above it, or is any impossible value, of
    #: which `output` is an example. With "mean" there is no event: `output`, `expected` and
    #: `allowed` hold F0, and `observed` is the mean of the results.
    relation: Relation
    output: float | Fail
    expected: float  #: The event's probability under `algorithm`.
    allowed: tuple[float, float]  #: The range that its sound spellings can give it.
    observed: float  #: Its probability under the target, or its share of `runs`.
    runs: int | None  #: None when every coin path was walked.
    repeat: str  #: A line of Python or shell that runs the target once on this input.
    must_return: int | None = None  #: The only right result, where nothing is random.
    keep: float | None = None  #: The keep rate of `algorithm`. None for Algorithm D.


@dataclass(frozen=True)
class Probe:
    """One input that was tried, and how large a difference it would have shown."""

    stream: str  #: A description of the stream.
    items: int
    distinct: int
    thresh: int
    method: Method
    runs: int  #: The coin paths walked, or the runs sampled.
    #: Any tested event whose probability is off by more than this is seen: always if the method
    #: is exact, and 99 times in 100 if it is statistical.
    detects: float
    reference: Literal["certain", "computed", "simulated"]  #: Where the expected law came from.


@dataclass(frozen=True)
class BufferSize:
    """The buffer size that the target chose for one ε, δ and m."""

    epsilon: float
    delta: float
    m: int
    found: int | None  #: None if m distinct items did not fill it.
    needed: int  #: The least that a machine-checked proof asks for.


def is_short(size: BufferSize) -> bool:
    return size.found is not None and size.found < size.needed


@dataclass(frozen=True)
class ThresholdFit:
    """How the target turns ε, δ and m into a buffer size, as seen from outside."""

    #: Whether the target is an algorithm for which a machine-checked proof covers every size found.
    guaranteed: bool
    rule: str | None  #: The formula that fits every size to within rounding, if a known one does.
    sizes: tuple[BufferSize, ...]
