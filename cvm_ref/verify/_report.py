"""What `verify` returns."""

from dataclasses import dataclass, field
from typing import Final, Literal, TypeAlias

from cvm_ref.common.arguments import InputError
from cvm_ref.paper.types import Fail

Method: TypeAlias = Literal["exact", "statistical"]
Relation: TypeAlias = Literal["=", ">", "impossible"]
Stream: TypeAlias = tuple[int | str, ...]

FALSE_ALARM: Final = 1e-6
MATCHES: Final = ("1", "2", "retry", "half", "knuth-d", "no-fail")


class TargetError(InputError):
    """The target could not be judged: it is missing, raised, hung or answered nonsense."""


class HangError(TargetError):
    """The target hung, or its process is gone: nothing more can be asked of it."""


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
    #: which `output` is an example.
    relation: Relation
    output: float | Fail
    expected: float  #: The event's probability under `algorithm`.
    allowed: tuple[float, float]  #: The range that its sound spellings can give it.
    observed: float  #: Its probability under the target, or its share of `runs`.
    runs: int | None  #: None when every coin path was walked.
    repeat: str  #: A line of Python or shell that runs the target once on this input.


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
    needed: int  #: The least that a published proof asks for.


@dataclass(frozen=True)
class ThresholdFit:
    """How the target turns ε, δ and m into a buffer size, as seen from outside."""

    guaranteed: bool  #: Whether a published proof covers every size found.
    rule: str | None  #: The formula that fits every size to within rounding, if a known one does.
    sizes: tuple[BufferSize, ...]


@dataclass(frozen=True)
class Report:
    """The verdict on a target, with its evidence. `str(report)` is what the command prints."""

    target: str
    verdict: Literal["conforms", "variant", "differs"]
    matches: str | None  #: "1", "2", "retry", "half", "knuth-d", "no-fail", or None if it differs.
    #: The evidence for the witness, or for a pass whether every coin path could be walked.
    method: Method
    expect: str | None
    seed: int
    effort: int  #: The rounds that were run. With the seed, it repeats this report.
    cut_short: bool  #: Whether time ran out before the usual number of rounds.
    repeat: str  #: The command or call that repeats this report.
    false_alarm: float = FALSE_ALARM  #: A bound on the chance that a sound target differs.
    buffer_offset: int | None = None  #: The target's buffer size less thresh: -1, 0 or 1.
    rounding: str | None = None  #: How Algorithm D's result becomes an integer, if it does.
    also_fits: tuple[str, ...] = ()  #: Other algorithms that the evidence does not rule out.
    witness: Witness | None = None
    hint: str | None = None  #: Where to look, if the evidence fits a known kind of fault.
    threshold: ThresholdFit | None = None
    notes: tuple[str, ...] = ()
    probes: tuple[Probe, ...] = field(default=(), repr=False)

    @property
    def passed(self) -> bool:
        """Whether the target is sound and, if `expect` was given, is that algorithm."""
        return self.matches is not None and self.expect in (None, self.matches)

    def __str__(self) -> str:
        from cvm_ref.verify._text import describe

        return describe(self)
