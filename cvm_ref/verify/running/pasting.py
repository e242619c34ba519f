"""Lines that run a target once when they are pasted, and the files that hold long witnesses."""

import os
import shlex
import sys
from contextlib import suppress
from hashlib import sha256
from keyword import iskeyword
from pathlib import Path
from shutil import which
from tempfile import NamedTemporaryFile

from cvm_ref.verify.case import SHORT, Case


def saved(text: str) -> str:
    """The path of a temporary file with this text. It is named after it, so reports repeat."""
    with NamedTemporaryFile("w", encoding="ascii", prefix="cvm-ref-witness-", delete=False) as file:
        file.write(text)
    path = Path(file.name)
    with suppress(OSError):  # Another user may have that name.
        digest = sha256(text.encode()).hexdigest()[:12]
        path = path.replace(path.with_name(f"cvm-ref-witness-{digest}.txt"))
    return str(path)


def python_call(name: str, case: Case) -> str:
    """An expression that needs nothing but the function."""
    if len(case.stream) <= SHORT:
        apart = len(set(map(id, case.stream))) > case.distinct  # Equal literals are one object.
        stream = f"[{', '.join(_literal(item, apart) for item in case.stream)}]"
    elif case.stream == tuple(range(len(case.stream))):
        stream = f"list(range({len(case.stream)}))"
    else:
        path = saved("".join(f"{item}\n" for item in case.stream))
        stream = f"[int(line) for line in open({path!r})]"
    return f"{name}({stream}, {', '.join(map(str, case.arguments))})"


def _literal(item: int | str, apart: bool) -> str:
    if not apart:
        return repr(item)
    return f"int('{item}')" if isinstance(item, int) else f"''.join(list({item!r}))"


def python_command(place: str, name: str, case: Case) -> str:
    """A line of shell that imports a function from a file or a module, and prints its result."""
    first = name.partition(".")[0]
    load = f"from {place} import {first}"
    if place.endswith(".py"):
        path = Path(place)
        stem, taken = path.stem, (*sys.stdlib_module_names, "__main__")
        load = f"from {stem} import {first}"
        if not stem.isidentifier() or iskeyword(stem) or stem in taken:
            load = f"import runpy; {first} = runpy.run_path({place!r})[{first!r}]"
        if path.parent != Path():
            load = f"import sys; sys.path.insert(0, {os.fspath(path.parent)!r}); {load}"
    code = f"{load}; print({python_call(name, case)})"
    ours = Path(which("python") or "").parent == Path(sys.executable).parent
    plain = not any(character in code for character in '"$`\\!')
    quoted = f'"{code}"' if plain else shlex.quote(code)
    return f"{'python' if ours else shlex.quote(sys.executable)} -c {quoted}"
