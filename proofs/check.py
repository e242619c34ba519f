"""Runs Coq on the proofs, against a given text of the Python source."""

import os
import re
import shutil
import subprocess
import tokenize
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple, Self

from proofs.translate import RefusedError, half, translate
from proofs.translate_contracts import translate_contracts

COQ = Path(__file__).parent / "coq"
NO_COQ = "coqc was not found: run proofs/install-coq"
_LAZY_GC = {"OCAMLRUNPARAM": "s=4M,o=400", **os.environ}  # A small file takes a fifth less time.

# What the standard library's real numbers rest on.
AXIOMS = (
    "ClassicalDedekindReals.sig_forall_dec",
    "ClassicalDedekindReals.sig_not_dec",
    "Classical_Prop.classic",
    "FunctionalExtensionality.functional_extensionality_dep",
)
# `Print Assumptions` sees only what a theorem uses, and knows an axiom only by its name.
_UNPROVED = re.compile(r"\b(Admitted|admit|Axioms?|Parameters?|Conjectures?|Declare)\b")
_STATEMENT = re.compile(
    r"(?:^\(\*\* ((?:(?!\*\)).)*) \*\)\n)?^(Definition (\w+) : Prop :=.*?\.)$", re.M | re.S
)


def _paper(name: str) -> str:
    with tokenize.open(COQ.parent.parent / "cvm_ref" / "paper" / name) as file:  # As Python would.
        return file.read()


@dataclass(frozen=True)
class Source:
    """All the Python that the proofs read. A mutant is a copy with one field changed."""

    algorithms: str = _paper("algorithms.py")
    coins: str = _paper("coins.py")
    contracts: str = _paper("contracts.py")


SHIPPED = Source()


class NotProvedError(Exception):
    """The first thing that failed: `where` is "translator", a file, or "file: lemma"."""

    def __init__(self, where: str, detail: str) -> None:
        super().__init__(f"{where}: {detail}")
        self.where, self.detail = where, detail


class Statement(NamedTuple):
    """A statement in coq/Spec. Theorems.v proves it under the same name in lower case."""

    name: str
    file: str
    words: str
    coq: str


def statements(folder: Path = COQ) -> dict[str, Statement]:
    """Every statement, by name and in the order of _CoqProject. This needs no Coq."""
    files = _files(folder)
    found = {
        name: Statement(name, file, " ".join(words.split()), coq)
        for file, text in files.items()
        if file.startswith("Spec/")
        for words, coq, name in _STATEMENT.findall(text)
    }
    # A statement that the pattern passed over would need no proof, so count them two other ways.
    spec = " ".join(path.read_text("utf-8") for path in folder.glob("Spec/*.v"))
    stated = re.findall(r"Definition\s+(\S+?)\s*:\s*Prop\b", spec)
    proved = re.findall(r"\bTheorem\s+\w+\s*:\s*(\w+)", files["Theorems.v"])
    if odd := sorted((found.keys() ^ stated) | (found.keys() ^ proved)):
        raise NotProvedError("Spec", f"{odd[0]} needs a statement in the usual form and a theorem")
    return found


def loads() -> None:
    """That the shipped modules can be imported, and then have the HALF that was translated."""
    try:
        value = import_module("cvm_ref.paper.contracts").algorithms.HALF
    except Exception as error:
        raise NotProvedError("cvm_ref.paper", f"importing it raises {error!r}") from error
    if value != half(SHIPPED.coins):
        raise NotProvedError("cvm_ref.paper", f"HALF is {value} once it is imported")


def generated(source: Source = SHIPPED) -> dict[str, str]:
    """The text of each file in coq/Generated. This needs no Coq."""
    try:
        return {
            "Generated/Algorithms.v": translate(source.algorithms, source.coins),
            "Generated/Contracts.v": translate_contracts(source.contracts),
        }
    except (RefusedError, SyntaxError) as error:
        raise NotProvedError("translator", str(error)) from None


def stale(source: Source = SHIPPED, folder: Path = COQ) -> list[str]:
    """The committed translations that are not those of the source. This needs no Coq."""
    fresh = generated(source)
    return [file for file, text in fresh.items() if (folder / file).read_text("utf-8") != text]


def _files(folder: Path) -> dict[str, str]:
    names = re.findall(r"^\S+\.v$", (folder / "_CoqProject").read_text("utf-8"), re.M)
    return {name: (folder / name).read_text("utf-8") for name in names}


class Prover:
    """A scratch folder, for a `with` block. It compiles a file again only when it has to."""

    def __init__(self, folder: Path = COQ, starting: Callable[[str], object] = str) -> None:
        """`starting` is told each file's name before Coq reads it."""
        if shutil.which("coqc") is None:
            raise NotProvedError("Coq", NO_COQ)
        self.folder, self._starting = folder, starting
        self._scratch = TemporaryDirectory(prefix="cvm-proofs-")
        self._compiled: dict[str, object] = {}  # What each file was last compiled from.

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._scratch.cleanup()

    def check(self, source: Source = SHIPPED, *, only: str | None = None) -> None:
        """Check every proof against `source`, and raise `NotProvedError` at the first failure.

        Tie.v goes first, because that is where an edit to the algorithms shows. With `only`,
        such as "Tie", stop at that file.
        """
        texts = _files(self.folder) | generated(source)
        for file, text in texts.items():
            if found := _UNPROVED.search(re.sub(r"\(\*.*?\*\)", "", text, flags=re.S)):
                raise NotProvedError(file, f"`{found[0]}` is not allowed")
        files = {Path(file).stem: file for file in texts}

        def build(module: str) -> object:
            file = files[module]
            needs = " ".join(re.findall(r"^From CVM Require \w+ (.*)\.$", texts[file], re.M))
            inputs = texts[file], [build(each) for each in needs.split()]
            if self._compiled.get(file) != inputs:
                self._compiled.pop(file, None)
                self._coqc(file, texts[file])
                self._compiled[file] = inputs
            return self._compiled[file]

        for module in [only] if only else ["Tie", *files]:
            build(module)

    def theorems(self, source: Source = SHIPPED) -> dict[str, list[str]]:
        """`check`, and then that each statement is proved as stated, from known axioms alone.

        Each name comes with the axioms that all of them use together: Coq takes as long to list
        those as to list one theorem's.
        """
        wanted = statements(self.folder)
        self.check(source)
        loads()
        script = ["From CVM Require Theorems."]
        for name, file, *_ in wanted.values():
            script += [
                f"Lemma {name} : CVM.{file.removesuffix('.v').replace('/', '.')}.{name}.",
                f"Proof. exact CVM.Theorems.{name.lower()}. Qed.",
            ]
        script += [f"Definition all := ({', '.join(wanted)}).", "Print Assumptions all."]
        printed = self._coqc("Audit.v", "\n".join(script))
        axioms = sorted(re.findall(r"^\S+", printed.removeprefix("Axioms:"), re.M))
        if unknown := [each for each in axioms if each not in AXIOMS]:
            raise NotProvedError("Theorems.v", f"the proofs assume {', '.join(unknown)}")
        return dict.fromkeys(wanted, axioms)

    def run(self, script: str) -> str:
        """What Coq prints for a script, which may require whatever `check` last compiled."""
        return self._coqc("Script.v", script)

    def _coqc(self, file: str, text: str) -> str:
        self._starting(file)
        path = Path(self._scratch.name, file)
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, "utf-8")
        command = ["coqc", "-q", "-noglob", "-Q", ".", "CVM", file]
        done = subprocess.run(
            command, cwd=self._scratch.name, env=_LAZY_GC, capture_output=True, encoding="utf-8"
        )
        if done.returncode == 0:
            return done.stdout
        where, _, detail = done.stderr.rpartition("Error:")
        lines = re.findall(r'^File ".*", line (\d+)', where, re.M)
        before = "\n".join(text.split("\n")[: int(lines[-1])]) if lines else ""
        lemmas = re.findall(r"^(?:Lemma|Theorem|Definition|Fixpoint) (\S+)", before, re.M)
        detail = detail.strip() or f"coqc ended with status {done.returncode}"
        raise NotProvedError(": ".join([file, *lemmas[-1:]]), detail)
