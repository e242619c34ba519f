"""From a stream to one HTML file."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from importlib.resources import files
from string import Template

from rich.cells import set_cell_size

from cvm_ref.common.arguments import InputError, resolve_seed, whole
from cvm_ref.common.printable import as_text
from cvm_ref.explore import _laws, _run

MOST_ITEMS, MOST_DISTINCT = 60, 24  # More would not fit on a screen.
_ROOM = 8  # Columns of a label that are sure to show.

# With this seed the run thins twice, and a repeat loses its place in X.
_EXAMPLE, _EXAMPLE_SEED = "distinctelementsinstreams", 32


@dataclass(frozen=True)
class Page:
    """The page, and what it shows."""

    items: int
    distinct: int
    whole_stream: bool
    thresh: int
    seed: int
    summary: str
    html: str = field(repr=False)


def page(
    stream: Iterable[object] | None = None, thresh: int | None = None, seed: int | None = None
) -> Page:
    """The page for the beginning of a stream, or for an example."""
    if stream is None:
        stream, seed = _EXAMPLE, _EXAMPLE_SEED if seed is None else seed
    seed = resolve_seed(seed)
    thresh = None if thresh is None else whole("thresh", thresh, least=1)
    items, labels, whole_stream = _beginning(stream)
    thresh = thresh or max(2, len(labels) // 2)
    summary = (
        f"{len(items)} items, {len(labels)} distinct; thresh {thresh}; seed {seed}."
        + ("" if whole_stream else " This is only the beginning of the stream.")
        + (" The buffer never fills: try a smaller --thresh." if thresh > len(labels) else "")
    )
    data = {
        "summary": summary,
        "labels": labels,
        "names": _names(labels),
        "stream": items,
        "thresh": thresh,
        "epsilon": str(_laws.EPSILON),
        "listing": [text for _, text in _run.listing().values()],
        "frames": [asdict(frame) for frame in _run.frames(items, thresh, seed)],
        "sliders": [asdict(_laws.on_stream(items)), asdict(_laws.on_long_stream())],
    }
    template, style, script = (
        files(__package__).joinpath(f"page.{kind}").read_text(encoding="utf-8")
        for kind in ("html", "css", "js")
    )
    # With no "<" in the data, no item can end the element that holds it.
    embedded = json.dumps(data, separators=(",", ":")).replace("<", r"\u003c")
    html = Template(template).substitute(style=style, script=script, data=embedded)
    return Page(len(items), len(labels), whole_stream, thresh, seed, summary, html)


def _names(labels: list[str]) -> list[str]:
    """The labels, numbered unless the part that the page has room for tells them apart."""
    visible = {set_cell_size(label.strip(), _ROOM) for label in labels}
    if len(visible) == len(labels) and all(map(str.strip, labels)):
        return labels
    return [f"#{n} {label}" for n, label in enumerate(labels, 1)]


def _beginning(stream: Iterable[object]) -> tuple[list[int], list[str], bool]:
    """As much as fits the page, as numbers; their labels; and whether that is the whole stream."""
    numbers: dict[object, int] = {}
    read: list[int] = []
    for item in stream:
        read.append(numbers.setdefault(item, len(numbers)))
        if len(read) > MOST_ITEMS or len(numbers) > MOST_DISTINCT:
            break
    if not read:
        raise InputError("the stream is empty, so there is no run to show")
    items = read[:-1] if len(read) > MOST_ITEMS or len(numbers) > MOST_DISTINCT else read[:]
    while not _laws.affordable(items):
        items.pop()
    labels = [as_text(item, 200) for item in numbers][: max(items) + 1]
    return items, labels, items == read
