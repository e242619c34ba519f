"""algorithms.py as Coq definitions. The theorems are about what this writes, so it is trusted.

Every expression must match a row of RULES, and every statement a case of `statement`. All else is
refused. The Coq words are defined in coq/Spec/Meaning.v. The file goes from the small to the large:
the rules, expressions (`Scope`), statements (`Function`), `definitions`, and the module.
"""

import ast
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import count
from typing import NamedTuple


class RefusedError(Exception):
    """The source has something for which there is no rule."""

    def __init__(self, node: ast.AST, why: str = "there is no rule for") -> None:
        text = ast.unparse(node).partition("\n")[0]
        super().__init__(f"line {getattr(node, 'lineno', 1)}: {why} `{text}`")


class Rule(NamedTuple):
    python: str  # A name from TYPES stands for any expression of that type.
    type: str
    coq: str  # {0}, {1}, … are those expressions, from left to right.
    needs: str = ""  # Python raises unless this is true.
    acts: bool = False  # Whether `coq` is a program to run, and not yet a value.


# Each type with its Coq type. A Rational is an Int or a Frac. The last three leave no value in Coq.
TYPES = {"Int": "Z", "Frac": "Q", "Rational": "Q", "Bool": "bool", "Nothing": "unit"}
TYPES |= {"Item": "Item", "Stream": "list Item", "Output": "output", "Levels": "levels"}
TYPES |= {"Ordered": "set", "Set": "set", "Ints": "list Z", "Ghost": "ghost_state"}
TYPES |= {"Range": "list Z", "Pairs": "list (Z * Z)", "Coins": "", "Watcher": "", "Watcher3": ""}
SIGNATURES = {  # The types of the arguments, then of the result. The helpers come first.
    "generate_random_bits": ("Int", "Coins", "Ints"),
    "first_zero_index": ("Ints", "Int"),
    "algorithm1": ("Stream", "Int", "Coins", "Watcher", "Output"),
    "algorithm2": ("Stream", "Int", "Coins", "Watcher", "Int"),
    "algorithm3": ("Stream", "Int", "Coins", "Watcher3", "Nothing"),
}
IMPORTS = {
    "collections.abc": "Iterable Sequence",
    "fractions": "Fraction",
    "icontract": "ensure require",
    "cvm_ref.paper.types": "FAIL Fail Item OrderedSet Watch Watch3",
    "cvm_ref.paper.coins": "HALF Coins",
}
RULES = (
    Rule("HALF", "Frac", "HALF"),
    Rule("FAIL", "Output", "FAIL"),
    Rule("-Int", "Int", "(- {0})"),
    Rule("Int + Int", "Int", "({0} + {1})"),
    Rule("Int - Int", "Int", "({0} - {1})"),
    Rule("Int * Int", "Int", "({0} * {1})"),
    Rule("Fraction(Int)", "Frac", "(inject_Z {0})"),
    Rule("Fraction(Int, Int)", "Frac", "(Qred (inject_Z {0} / inject_Z {1}))", "(negb ({1} =? 0))"),
    Rule("Rational * Rational", "Frac", "(Qred ({0} * {1}))"),
    Rule("Frac / Rational", "Frac", "(Qred ({0} / {1}))", "(nonzero {1})"),
    Rule("Rational // Rational", "Int", "(Qfloor ({0} / {1}))", "(nonzero {1})"),
    Rule("Int == Int", "Bool", "({0} =? {1})"),
    Rule("Int != Int", "Bool", "(negb ({0} =? {1}))"),
    Rule("Int < Int", "Bool", "({0} <? {1})"),
    Rule("Int <= Int", "Bool", "({0} <=? {1})"),
    Rule("Int > Int", "Bool", "({1} <? {0})"),
    Rule("Int >= Int", "Bool", "({1} <=? {0})"),
    Rule("not Bool", "Bool", "(negb {0})"),
    Rule("Output is FAIL", "Bool", "(is_FAIL {0})"),
    Rule("Output >= Int", "Bool", "({1} <=? number {0})", "(negb (is_FAIL {0}))"),
    Rule("OrderedSet()", "Ordered", "([] : set)"),
    Rule("set()", "Set", "([] : set)"),
    Rule("{}", "Levels", "([] : levels)"),
    Rule("Levels[Int]", "Set", "(get {0} {1})", "(has {0} {1})"),
    *(Rule(f"len({sized})", "Int", "(len {0})") for sized in ("Ordered", "Set", "Ints")),
    Rule("range(Int)", "Range", "(range 0 {0})"),
    Rule("range(Int, Int)", "Range", "(range {0} {1})"),
    Rule("enumerate(Ints)", "Pairs", "(enumerate {0})"),
    Rule("Coins.admit(Item, Frac)", "Bool", "ask (Admit {1}) {2}", acts=True),
    Rule("Coins.drop(Item, Frac)", "Bool", "ask (Drop {1}) {2}", acts=True),
    Rule("Coins.bit()", "Int", "Ask Bit (1 # 2) (fun b' => Ret (Z.b2z b'))", acts=True),
    Rule("generate_random_bits(Int, Coins)", "Ints", "generate_random_bits {0}", acts=True),
    Rule("first_zero_index(Ints)", "Int", "first_zero_index {0}", acts=True),
    Rule("Watcher(Item, Frac, Ordered)", "Nothing", "tell (Watch {1} {2} {3})", acts=True),
    Rule("Watcher3(Item, Levels)", "Nothing", "tell (Watch3 {1} {2})", acts=True),
)
# What a `for` binds. A built-in set has no known order, and a stream can be read only once.
MEMBERS = {"Range": ["Int"], "Ints": ["Int"], "Pairs": ["Int", "Int"]}
# A variable may not hide a word that the rules read or write, or one that icontract keeps.
WORDS = "add and_then check collect discard for_each function next put select when tt true"
WORDS += " Holds Number Return OLD _ARGS _KWARGS"


class Term(NamedTuple):
    """A value, and what runs first: each (name, program), or ("", test) if Python can raise."""

    type: str
    coq: str
    first: tuple[tuple[str, str], ...] = ()

    def prefix(self) -> str:
        forms = {"": "check {1} ;; ", "_": "{1} ;; "}
        return "".join(forms.get(step[0], "{0} <- {1} ;; ").format(*step) for step in self.first)

    def defined(self, node: ast.AST) -> list[str]:
        """The tests under which this does not raise. It may do nothing else."""
        if any(name for name, _ in self.first):
            raise RefusedError(node, "a condition may not act, as does")
        return [test for _, test in self.first]


@dataclass(frozen=True)
class Scope:
    """The variables in sight. One that a block brings in is out of sight after that block."""

    rules: tuple[Rule, ...] = RULES
    types: dict[str, str] = field(default_factory=dict)
    state: tuple[str, ...] = ()  # Those that a statement may change.
    temporaries: Iterator[int] = field(default_factory=count)

    def plus(self, node: ast.AST, name: str, type: str) -> "Scope":
        taken = " ".join([WORDS, *SIGNATURES, *(" ".join(map(str, rule)) for rule in self.rules)])
        hides = name in self.types or name in re.findall(r"(?<![.\w])\w+\b(?!')", taken)
        if hides or not name.isascii():
            raise RefusedError(node, f"the name {name} is not free in")
        return replace(self, types={**self.types, name: type})

    def binders(self) -> str:
        return "".join(f" ({name} : {TYPES[t]})" for name, t in self.types.items() if TYPES[t])

    def run(self, type: str, program: str, first: tuple[tuple[str, str], ...]) -> Term:
        name = "_" if type == "Nothing" else f"v'{next(self.temporaries)}"
        return Term(type, name, (*first, (name, program)))

    def typed(self, node: ast.expr, *types: str) -> Term:
        term = self.value(node)
        if term.type not in types:
            raise RefusedError(node, f"{' or '.join(types)} is needed, not the {term.type}")
        return term

    def value(self, node: ast.expr) -> Term:
        match node:
            case ast.Constant(int() as number) if not isinstance(number, bool):
                return Term("Int", str(number))
            case ast.Name(name) if name in self.types and name != "_":
                return Term(self.types[name], name)
            case ast.BoolOp(ast.Or(), [left, right]):
                a, b = self.typed(left, "Bool"), self.typed(right, "Bool")
                late = (("", f"({a.coq} || {test})") for test in b.defined(right))
                return Term("Bool", f"({a.coq} || {b.coq})", (*a.first, *late))
            case ast.ListComp(each, [ast.comprehension(ast.Name(x), over, [], 0)]):
                items = self.typed(over, "Range", "Ints")
                body = self.plus(node, x, "Int").typed(each, "Int")
                program = f"collect (fun {x} => {body.prefix()}Ret {body.coq}) {items.coq}"
                return self.run("Ints", program, items.first)
            case ast.Call(
                ast.Name("OrderedSet"),
                [ast.GeneratorExp(ast.Name(y), [ast.comprehension(ast.Name(x), over, [test], 0)])],
                [],
            ) if x == y:
                items = self.typed(over, "Ordered")
                body = self.plus(node, x, "Item").typed(test, "Bool")
                program = f"select (fun {x} => {body.prefix()}Ret {body.coq}) {items.coq}"
                return self.run("Ordered", program, items.first)
        known: dict[ast.expr, Term] = {}
        for rule in self.rules:
            holes: list[tuple[str, ast.expr]] = []
            if fits(ast.parse(rule.python, mode="eval").body, node, holes):
                known |= {part: self.value(part) for _, part in holes if part not in known}
                parts = [widened(known[part], type) for type, part in holes]
                if [part.type for part in parts] == [type for type, _ in holes]:
                    values = [part.coq for part in parts]
                    first = tuple(step for part in parts for step in part.first)
                    first += (("", rule.needs.format(*values)),) if rule.needs else ()
                    coq = rule.coq.format(*values)
                    return (self.run if rule.acts else Term)(rule.type, coq, first)
        raise RefusedError(node)


def fits(pattern: object, node: object, holes: list[tuple[str, ast.expr]]) -> bool:
    """Whether `node` has the pattern's shape. What stands in the pattern's holes is noted."""
    if isinstance(pattern, ast.Name) and pattern.id in TYPES and isinstance(node, ast.expr):
        holes.append((pattern.id, node))
        return not isinstance(node, ast.Slice)
    if type(pattern) is not type(node):
        return False
    if isinstance(pattern, ast.AST):
        return all(fits(getattr(pattern, f), getattr(node, f), holes) for f in pattern._fields)
    if isinstance(pattern, list) and isinstance(node, list):
        pairs = zip(pattern, node, strict=False)
        return len(pattern) == len(node) and all(fits(*pair, holes) for pair in pairs)
    return pattern == node


def widened(term: Term, wanted: str) -> Term:
    """The term as one of a wider type, if that is what is wanted."""
    forms = {("Frac", "Rational"): "{}", ("Int", "Rational"): "(inject_Z {})"}
    form = (forms | {("Int", "Output"): "(Number {})"}).get((term.type, wanted))
    return Term(wanted, form.format(term.coq), term.first) if form else term


Written = tuple[list[str], Scope]  # Lines of Coq, and the variables in sight after them.


class Function:
    """Writes one function's body: a line of Coq for each statement, with the statement's tag."""

    def __init__(self, source: str, result: str) -> None:
        self.source, self.result = source.split("\n"), result

    def tagged(self, node: ast.stmt, line: str) -> str:
        tag = re.search(r"# (A\d\.\d)$", self.source[node.lineno - 1])
        return f"{line}  (* {tag[1]} *)" if tag else line

    def block(self, body: list[ast.stmt], scope: Scope, *, keeps: bool = False) -> Written:
        """A block hands on the variables that it found, and its own too if it `keeps` them."""
        lines: list[str] = []
        found = scope
        for node in body:
            (line, *more), scope = self.statement(node, scope)
            lines += [self.tagged(node, line), *more]
            if isinstance(node, ast.Return) and node is not body[-1]:
                raise RefusedError(node, "nothing may follow")
        if not (body and isinstance(body[-1], ast.Return)):
            lines.append(f"next {together((scope if keeps else found).state)}")
        return [f"  {line}" for line in lines], scope

    def statement(self, node: ast.stmt, scope: Scope) -> Written:
        state = together(scope.state)
        match node:
            case ast.Pass():
                return ["Ret tt ;;"], scope
            case ast.Return(value):
                term = widened(scope.value(value), self.result) if value else Term("Nothing", "tt")
                if term.type == self.result:
                    return [f"{term.prefix()}Ret (Return {term.coq})"], scope
            case ast.If(test, body, []):
                term = scope.typed(test, "Bool")
                head = f"{term.prefix()}'{state} <~ when {term.coq} {state} ("
                return [head, *self.block(body, scope)[0], ") ;;"], scope
            case ast.For(target, over, body, []):
                term, inner = scope.typed(over, *MEMBERS), scope
                parts = target.elts if isinstance(target, ast.Tuple) else []
                names = names_in(parts if len(parts) > 1 else [target])
                if len(names) == len(MEMBERS[term.type]):
                    for name, type in zip(names, MEMBERS[term.type], strict=True):
                        inner = inner.plus(node, name, type)
                    head = f"{term.prefix()}'{state} <~ for_each {term.coq} {state}"
                    head += f" (fun '{together(names)} '{state} =>"
                    return [head, *self.block(body, inner)[0], ") ;;"], scope
            case ast.Expr(ast.Call(ast.Attribute(target, "add" | "discard" as change), [item], [])):
                old, new = scope.typed(target, "Ordered", "Set"), scope.typed(item, "Item")
                changed = Term(old.type, f"({change} {new.coq} {old.coq})", old.first + new.first)
                return self.assign(node, [target], [changed], scope)
            case ast.Expr(value):
                return [scope.typed(value, "Nothing").prefix().rstrip()], scope
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)) if len(targets) == len(values):
                return self.assign(node, targets, [unshared(v, scope) for v in values], scope)
            case ast.Assign([target], value) | ast.AnnAssign(target, _, ast.expr() as value):
                inert(getattr(node, "annotation", None))
                return self.assign(node, [target], [unshared(value, scope)], scope)
        raise RefusedError(node)

    def assign(self, node: ast.AST, to: list[ast.expr], terms: list[Term], scope: Scope) -> Written:
        match to, terms:
            case [ast.Subscript(ast.Name() as Y, ast.Name() as k)], [Term("Set", X, first)]:
                coq = f"(put {scope.typed(Y, 'Levels').coq} {scope.typed(k, 'Int').coq} {X})"
                to, terms = [Y], [Term("Levels", coq, first)]
        names, held = names_in(to), ""
        for name, term in zip(names, terms, strict=True):
            if name not in scope.state:
                scope = replace(scope.plus(node, name, term.type), state=(*scope.state, name))
            if scope.types[name] != term.type or names.count(name) > 1:
                raise RefusedError(node, f"{name} must stay one {scope.types[name]} in")
            held += f" tell (Holds {name}) ;;" * (term.type == "Ordered")
        left, right = "'" * (len(names) > 1) + together(names), together([t.coq for t in terms])
        return ["".join(t.prefix() for t in terms) + f"let {left} := {right} in{held}"], scope


def together(parts: Sequence[str]) -> str:
    return f"({', '.join(parts)})" if len(parts) > 1 else "".join(parts) or "tt"


def names_in(targets: list[ast.expr]) -> list[str]:
    for target in targets:
        if not isinstance(target, ast.Name):
            raise RefusedError(target, "there is no rule for assigning to")
    return [ast.unparse(target) for target in targets]


def unshared(node: ast.expr, scope: Scope) -> Term:
    """A value to store. In Coq, a change to a set would not show under a second name."""
    new = ("Ordered", "Set", "Levels") if isinstance(node, ast.Call | ast.Dict) else ()
    return scope.typed(node, "Int", "Frac", "Bool", "Ints", *new)


def inert(*nodes: ast.expr | None) -> None:
    """Refuse an annotation that could call anything."""
    allowed = ast.Name, ast.Constant, ast.Subscript, ast.Tuple, ast.BinOp, ast.BitOr, ast.Load
    for node in filter(None, nodes):
        if not all(isinstance(part, allowed) for part in ast.walk(node)):
            raise RefusedError(node)


def arguments(node: ast.FunctionDef | ast.Lambda) -> list[str]:
    match node.args, getattr(node, "type_params", []):
        case ast.arguments([], plain, None, [], [], None, []), []:
            inert(getattr(node, "returns", None), *(each.annotation for each in plain))
            return [each.arg for each in plain]
    raise RefusedError(node.args, "only plain arguments are allowed, not")


def entered(node: ast.FunctionDef, names: list[str], types: list[str], scope: Scope) -> Scope:
    """The scope at the top of a function."""
    if len(names) != len(types):
        raise RefusedError(node.args, f"{node.name} must take {len(types)} arguments, not")
    for name, type in zip(names, types, strict=True):
        scope = scope.plus(node.args, name, type)
    return scope


def conditions(name: str, decorators: list[ast.expr], **scopes: Scope) -> Iterator[str]:
    """For each kind of decorator: that every one's test gives True, and does not raise."""
    lines: dict[str, list[str]] = {kind: [] for kind in scopes}
    for decorator in decorators:
        match decorator:
            case ast.Call(ast.Name(kind), [ast.Lambda() as test], []) if kind in scopes:
                names, scope = arguments(test), scopes[kind]  # icontract passes them by name.
                if not scope.types.keys() >= set(names):
                    raise RefusedError(test, "an argument is unknown in")
                scope = replace(scope, types={each: scope.types[each] for each in names})
                term = scope.typed(test.body, "Bool")
                lines[kind].append(" && ".join([*term.defined(test), term.coq]))
            case _:
                raise RefusedError(decorator)
    for kind, scope in scopes.items():
        body = " &&\n  ".join(lines[kind] or ["true"])
        yield f"Definition {name}_{kind}s{scope.binders()} : bool :=\n  {body}."


def definitions(node: ast.FunctionDef, source: str) -> Iterator[str]:
    """A helper is one definition. An algorithm is its contracts, a start, a step and an end."""
    name, (*types, result) = node.name, SIGNATURES[node.name]
    scope, writer = entered(node, arguments(node), types, Scope()), Function(source, result)
    body = node.body[1:] if ast.get_docstring(node) is not None else node.body
    if result == "Nothing" and not (body and isinstance(body[-1], ast.Return)):
        body = [*body, ast.Return(None, lineno=node.lineno)]
    if not (body and isinstance(body[-1], ast.Return)):
        raise RefusedError(node.body[-1], f"{name} must end in `return`, not in")
    gives = TYPES[result]

    def defined(head: str, lines: list[str], end: str = ".") -> str:
        """The closing full stop goes before the last line's tag."""
        return re.sub(r"(  \(\* \S+ \*\))?\Z", rf"{end}\1", "\n".join([head, *lines]), count=1)

    if "Stream" not in types:
        yield from conditions(name, node.decorator_list)  # A helper may have none.
        head = f"Definition {name}{scope.binders()} : prog ({gives}) := function ("
        yield defined(head, writer.block(body, scope)[0], ").")
        return

    after = scope.plus(node, "result", result)
    yield from conditions(name, node.decorator_list, require=scope, ensure=after)
    stream, size, *_ = scope.types
    for at, loop in enumerate(body):  # noqa: B007
        match loop:
            case ast.For(ast.Name(item), ast.Name(over), _, []) if over == stream:
                break
    else:
        raise RefusedError(node.args, f"{name} must have a plain loop over the first of")
    start, inner = writer.block(body[:at], scope, keeps=True)
    state = " * ".join(TYPES[inner.types[each]] for each in inner.state) or "unit"
    given, taken = f"({size} : Z)", f"'({together(inner.state)} : {state})"
    yield defined(f"Definition {name}_start {given} : block {gives} ({state}) :=", start)
    head = f"Definition {name}_step {given} ({item} : Item) {taken} : block {gives} ({state}) :="
    step, _ = writer.block(loop.body, inner.plus(loop, item, "Item"))
    yield defined(writer.tagged(loop, head), step)
    head = f"Definition {name}_end {given} {taken} : block {gives} Empty_set :="
    yield defined(head, writer.block(body[at + 1 :], inner)[0])
    yield (
        f"Definition {name}_loop (stream : list Item) (n : Z) :=\n"
        f"  and_then ({name}_start n) (fun state => for_each stream state ({name}_step n)).\n"
        f"Definition {name} (stream : list Item) (n : Z) : prog {gives} :=\n"
        f"  function (and_then ({name}_loop stream n) ({name}_end n))."
    )


def top_level(source: str) -> tuple[set[tuple[str, str]], list[ast.stmt]]:
    """Each (module, name) that a file imports under its own name, and its other statements."""
    imported: set[tuple[str, str]] = set()
    others: list[ast.stmt] = []
    for node in ast.parse(source).body:
        match node:
            case ast.ImportFrom(str(module), names, 0) if not others:
                if any(each.asname or each.name == "*" for each in names):
                    raise RefusedError(node)
                imported |= {(module, each.name) for each in names}
            case ast.Expr(ast.Constant(str())):
                pass
            case _:
                others.append(node)
    return imported, others


def half(coins: str) -> Fraction:
    """HALF, from a coins.py that otherwise only imports names and defines plain classes."""
    imported, others = top_level(coins)
    text = ast.unparse(first := others[0] if others else ast.Pass())
    found = re.fullmatch(r"HALF: Final = Fraction\((\d+), ([1-9]\d*)\)", text)
    if not found or {module for module, name in imported if name == "Fraction"} != {"fractions"}:
        raise RefusedError(first, "HALF must come first, as a Fraction of two numerals, not")
    for node in others[1:]:
        match node:
            case ast.ClassDef(name, bases, [], body, []) if name != "HALF":
                inert(*bases)
                for part in body[ast.get_docstring(node) is not None :]:
                    if not isinstance(part, ast.FunctionDef) or part.decorator_list:
                        raise RefusedError(part)
                    arguments(part)
                    hook = part.name.startswith("__") and part.name != "__init__"  # Run on import.
                    if hook or any(isinstance(each, ast.Global) for each in ast.walk(part)):
                        raise RefusedError(part, "HALF could be changed by")
            case _:
                raise RefusedError(node)
    return Fraction(int(found[1]), int(found[2]))


def coq_file(origin: str, needs: str, parts: list[str]) -> str:
    head = (
        f"(* Written by `python -m proofs --write` from {origin}. Do not edit. *)\n\n"
        f"From CVM Require Export {needs}.\n#[local] Open Scope Z_scope.\n\n"
        "Section Translated.\nContext {I' : Items}."
    )
    return "\n\n".join([head, *parts, "End Translated.\n"])


def translate(algorithms: str, coins: str) -> str:
    """The text of Algorithms.v, from the texts of algorithms.py and coins.py."""
    imported, others = top_level(algorithms)
    functions: dict[str, ast.FunctionDef] = {}
    for node in others:
        if not isinstance(node, ast.FunctionDef) or node.name not in SIGNATURES.keys() - functions:
            raise RefusedError(node)
        functions[node.name] = node
    expected = {(module, name) for module, names in IMPORTS.items() for name in names.split()}
    for module, name in sorted(imported ^ expected):
        what = ast.ImportFrom(module, [ast.alias(name)], 0)
        raise RefusedError(what, "the imports differ from the known ones in")
    for name in sorted(SIGNATURES.keys() - functions):
        raise RefusedError(ast.Name(name), "there is no definition of")
    parts = [part for name in SIGNATURES for part in definitions(functions[name], algorithms)]
    constant = "Definition HALF : Q := {} # {}.".format(*half(coins).as_integer_ratio())
    return coq_file("cvm_ref/paper/algorithms.py", "Meaning", [constant, *parts])
