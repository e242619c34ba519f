"""What every kind of target can be asked, and how it can break."""

from collections import Counter
from typing import Protocol

from cvm_ref.common.arguments import InputError
from cvm_ref.verify.case import Batch, Case
from cvm_ref.verify.walking.paths import Walk


class TargetError(InputError):
    """The target could not be judged: it is missing, raised, hung or answered nonsense."""


class HangError(TargetError):
    """The target hung, or its process is gone: nothing more can be asked of it."""


class Runner(Protocol):
    """A target, however it is reached. Each method raises `TargetError` if the target breaks."""

    cpu: float  # The seconds that the target has used, where that can be measured.

    def sample(self, batch: Batch, seed: int) -> list[Counter[float]]:
        """The outputs of independent runs on each input."""

    def walk(self, case: Case, limit: int, replays: int = 0) -> Walk | str:
        """The law from at most `limit` paths, or the reason that paths cannot be walked."""

    def force(self, case: Case, tosses: int, side: int) -> tuple[float, bool] | None:
        """The output when its first fair coins all fall on one side, and whether it tossed more.

        None if its coins cannot be forced.
        """

    def notes(self) -> list[str]:
        """What the user should know of how the target was seeded."""

    def once(self, case: Case) -> str:
        """A line that a user can paste to run the target on this input."""
