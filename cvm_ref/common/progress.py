"""How long work tells its caller where it stands."""

from collections.abc import Callable
from typing import TypeAlias

# Told of long work as it goes: what is being done, how much is done, and out of how much.
Progress: TypeAlias = Callable[[str, int, int | None], object]


def ignore(*_: object) -> None:
    """The watcher, or progress report, that does nothing."""
