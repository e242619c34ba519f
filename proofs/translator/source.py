"""The text under proof, and what the names at the top of its modules mean."""

import ast
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from inspect import getsource

from cvm_ref.paper import algorithms, coins, contracts, thresh
from proofs.translator import terms
from proofs.translator.path import Path, refusal
from proofs.translator.terms import INT, SET, RefusedError, Term, of_sort
from proofs.translator.values import Bits, Span, Token, of_type


@dataclass(frozen=True)
class Code:
    """Everything that the proofs read. A mutant is a copy with one field changed."""

    algorithms: str = getsource(algorithms)
    contracts: str = getsource(contracts)
    thresh: str = getsource(thresh)
    half: Fraction = coins.HALF


SHIPPED = Code()


def _len(_: Path, value: object, /) -> Term:
    return value.length if isinstance(value, Bits) else terms.size(value)


def _set(_: Path, members: object = None, /) -> Term:
    return terms.empty() if members is None else of_sort(of_type(members, list)[0], SET)


def _range(_: Path, first: object, second: object = None, /) -> Span:
    start, stop = (terms.lift(0), first) if second is None else (first, second)
    return Span(of_sort(start, INT), of_sort(stop, INT))


def fraction(path: Path, top: object, bottom: object = terms.lift(1), /) -> Term:
    return path.arithmetic(terms.real(of_sort(top, INT)), ast.Div(), of_sort(bottom, INT))


BUILTINS: Mapping[str, object] = {"len": _len, "set": _set, "range": _range, "enumerate": None}

# An import is known by where it comes from, whatever name it is given.
_IMPORTS: Mapping[str, object] = {
    "fractions.Fraction": fraction,
    "cvm_ref.paper.types.OrderedSet": _set,
    "cvm_ref.paper.types.FAIL": Token.FAIL,
}
_INERT = (ast.Name, ast.Constant, ast.Subscript, ast.Tuple, ast.BinOp, ast.BitOr, ast.Load)

parse = cache(ast.parse)


class Module:
    """A module whose top level only imports names, defines functions and sets constants.

    So nothing that runs on import can change what a name means. In `scope`, a name that has no
    meaning here stands at None: it can be neither used nor shadowed.
    """

    def __init__(self, source: str, meanings: Mapping[str, object]) -> None:
        """`meanings` adds to the known imports, and covers the module's own functions."""
        self.scope = dict(BUILTINS)
        self.functions: dict[str, ast.FunctionDef] = {}
        self.origins: dict[str, str] = {}
        for node in parse(source).body:
            match node:
                case ast.Expr(ast.Constant(str())):
                    pass
                case ast.Import(aliases):
                    for alias in aliases:
                        self._define(alias.asname or alias.name.partition(".")[0], None)
                case ast.ImportFrom(module, aliases, 0) if aliases[0].name != "*":
                    for alias in aliases:
                        name, origin = alias.asname or alias.name, f"{module}.{alias.name}"
                        self._define(name, {**_IMPORTS, **meanings}.get(origin))
                        self.origins[name] = origin
                case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), _, value):
                    _check_inert(value, getattr(node, "annotation", None))
                    self._define(name, None)
                case ast.FunctionDef(name):
                    _check_annotations(node)
                    self._check_decorators(node)
                    self._define(name, meanings.get(name))
                    self.functions[name] = node
                case _:
                    raise refusal(node)

    def _define(self, name: str, meaning: object) -> None:
        if name in self.scope or name.startswith("__"):
            raise RefusedError(f"`{name}` is shadowed")
        self.scope[name] = meaning

    def _check_decorators(self, function: ast.FunctionDef) -> None:
        for decorator in function.decorator_list:
            match decorator:
                case ast.Call(
                    ast.Name("require" | "ensure" as name),
                    [ast.Lambda(ast.arguments(defaults=[], kwonlyargs=[]))],
                    [],
                ) if self.origins.get(name) == f"icontract.{name}":
                    pass
                case _:
                    raise refusal(decorator)

    def function(self, name: str) -> ast.FunctionDef:
        if name not in self.functions:
            raise RefusedError(f"`{name}` is not defined")
        return self.functions[name]

    def enter(self, name: str, arguments: Sequence[object], kind: type[Path] = Path) -> Path:
        """The path at the top of a function that was called with these arguments."""
        given = self.function(name).args
        if len(given.args) != len(arguments) or given.posonlyargs or given.vararg or given.kwarg:
            raise RefusedError(f"`{name}` must take {len(arguments)} plain arguments")
        path = kind(self.scope, {a.arg: v for a, v in zip(given.args, arguments, strict=True)})
        for keyword, default in zip(given.kwonlyargs, given.kw_defaults, strict=True):
            path.fix(keyword.arg, path.value(of_type(default, ast.expr)))
        return path


@cache
def _check_annotations(function: ast.FunctionDef) -> None:
    annotated = (node for node in ast.walk(function) if isinstance(node, ast.arg | ast.AnnAssign))
    _check_inert(function.returns, *(node.annotation for node in annotated))
    _check_inert(*function.args.defaults, *function.args.kw_defaults)


def _check_inert(*nodes: ast.expr | None) -> None:
    """Refuse an expression, evaluated on import, that could call anything."""
    for node in filter(None, nodes):
        if not all(isinstance(part, _INERT) for part in ast.walk(node)):
            raise refusal(node)
