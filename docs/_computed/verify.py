"""The table of common faults in verify.md, from the targets that the tests use."""

from cvm_ref.verify import verify
from cvm_ref.verify.reporting.wording import chance
from tests.verify.targets import FAULTY, function

FAULTS = {
    "0 ends the stream": ("an item that is 0 or empty ends the stream", "2"),
    "identity": ("items are compared by identity or address", "3"),
    "a repeat is not removed": ("a repeat is not removed first", "3"),
    "a new item is always added": ("a new item is always added, and only repeats toss", "4"),
    "random.seed(42)": ("the generator is seeded alike on every run", "4, 6"),
    "a float threshold": ("the buffer is never thinned", "5"),
    "line 6 drops with probability p": ("items are dropped with probability p, not 1/2", "6"),
    "the newest item is spared": ("the item that fills the buffer gets no coin", "6"),
    "a stale p": ("the result uses p from before the last thinning", "9"),
    "D always replaces": ("Algorithm D always replaces the largest pair", "–"),
    "D forgets p on replacing": ("Algorithm D forgets to lower p", "–"),
}


def fault_rows():
    for name, (words, line) in FAULTS.items():
        report = verify(function(FAULTY[name].source), seed=1, effort=FAULTY[name].effort)
        w = report.witness
        stream = f"`{','.join(map(str, w.stream))}`, thresh {w.thresh}"
        observed = chance(w.observed) if w.runs is None else f"{w.observed:.2f} in {w.runs} runs"
        event = f"output {w.relation} {w.output}".replace("FAIL", "⊥")
        yield words, line, f"`{report.fault}`", stream, event, chance(w.expected), observed
