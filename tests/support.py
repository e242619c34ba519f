"""What several test files share."""

import json
import linecache
import os
import shutil
import types
from fractions import Fraction
from itertools import count
from pathlib import Path

import pytest

from cvm_ref.paper import algorithms

ROOT = Path(__file__).parent.parent
KNOWN = json.loads((ROOT / "tests" / "known_values.json").read_text(encoding="utf-8"))

_copies = count()


def fractions(outputs):
    """A known law's outputs, as numbers."""
    return {int(output): Fraction(chance) for output, chance in outputs.items()}


def planted(*edits, module=algorithms):
    """A copy of a module with faults in it. Each edit is (old, new), and old must occur once."""
    source = Path(module.__file__).read_text(encoding="utf-8")
    for old, new in edits:
        assert source.count(old) == 1, f"{old!r} occurs {source.count(old)} times"
        source = source.replace(old, new)
    copy = types.ModuleType(f"planted_{next(_copies)}")
    # icontract reads a broken contract's source to word its message.
    name = f"<{copy.__name__}>"
    linecache.cache[name] = (len(source), None, source.splitlines(keepends=True), name)
    exec(compile(source, name, "exec"), copy.__dict__)
    return copy


def program(*names):
    """The path of a program that CI installs. Without it a test is skipped, but in CI it fails."""
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")
    return path
