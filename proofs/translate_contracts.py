"""The conditions of contracts.py as Coq definitions. Theorem 2 does not rest on this file.

Only the conditions are translated. coq/Spec/Steps.v says by hand where `Ghost` and the checked
functions test them, and coq/Spec/Conditions.v defines the Coq words.
"""

import ast

from proofs.translate import (
    RULES,
    RefusedError,
    Rule,
    Scope,
    Term,
    arguments,
    condition,
    coq_file,
    entered,
)

_STATE = ("Set", "Set", "Frac", "Frac", "Int")
SIGNATURES = {  # The types of the arguments, then of the result.
    "invariant2": (*_STATE, "Nothing"),
    "invariant1": (*_STATE, "Nothing"),
    "invariant3": ("Set", "Levels", "Int", "Nothing"),
    "on_output": ("Int", "Ghost", "Int", "Nothing"),
    "algorithm1": ("Stream", "Int", "Coins", "Watcher", "Output"),
    "algorithm2": ("Stream", "Int", "Coins", "Watcher", "Int"),
    "algorithm3": ("Stream", "Int", "Coins", "Watcher3", "Set"),
    "generate_random_bits": ("Int", "Coins", "Ints"),
    "first_zero_index": ("Ints", "Int"),
}
MORE_RULES = (
    Rule("Rational == Rational", "Bool", "(Qeq_bool {0} {1})"),
    Rule("Rational < Rational", "Bool", "(negb (Qle_bool {1} {0}))"),
    Rule("Rational in (Rational, Rational)", "Bool", "(Qeq_bool {0} {1} || Qeq_bool {0} {2})"),
    Rule("Frac.numerator", "Int", "(Qnum (Qred {0}))"),
    Rule("Frac.denominator.bit_count()", "Int", "(bit_count (Qden (Qred {0})))"),
    Rule("Bool == Bool", "Bool", "(Bool.eqb {0} {1})"),
    Rule("Output == Int", "Bool", "(negb (is_FAIL {0}) && (number {0} =? {1}))"),
    Rule("set(Stream)", "Set", "(set_of {0})"),
    Rule("Set <= Set", "Bool", "(subset {0} {1})"),
    Rule("Set == Set", "Bool", "(equal_sets {0} {1})"),
    Rule("list(Levels)", "Ints", "(map fst {0})"),
    Rule("list(Range)", "Ints", "{0}"),
    Rule("Ints == Ints", "Bool", "(equal_lists {0} {1})"),
    Rule("Ints[:Int]", "Ints", "(firstn (Z.to_nat {1}) {0})", "(0 <=? {1})"),
    Rule("Ints[Int]", "Int", "(nth (Z.to_nat {1}) {0} 0)", "((0 <=? {1}) && ({1} <? len {0}))"),
    Rule("Int not in Ints", "Bool", "(negb (existsb (Z.eqb {0}) {1}))"),
    Rule("Ghost.steps", "Int", "(len (ghost_read {0}))"),
    Rule("Ghost.p", "Frac", "(ghost_p {0})"),
    Rule("Ghost.X", "Set", "(ghost_X {0})"),
)
PREDICATES = "is_power_of_half", "exact_below_thresh"


class Conditions(Scope):
    """Expressions, with the forms that evaluate a part only sometimes, or many times."""

    def value(self, node: ast.expr) -> Term:
        def all_of(tests: list[str]) -> str:
            return f"({' && '.join(tests or ['true'])})"

        match node:
            case ast.BoolOp(
                ast.And(), [left, right]
            ):  # Stricter than Python: both must be defined.
                a, b = self.typed(left, "Bool"), self.typed(right, "Bool")
                return Term("Bool", f"({a.coq} && {b.coq})", a.first + b.first)
            case ast.IfExp(test, yes, no):
                c, a, b = (self.typed(part, "Bool") for part in (test, yes, no))
                safe = f"(if {c.coq} then {all_of(a.defined(yes))} else {all_of(b.defined(no))})"
                return Term(
                    "Bool", f"(if {c.coq} then {a.coq} else {b.coq})", (*c.first, ("", safe))
                )
            case ast.Call(
                ast.Name("all"),
                [ast.GeneratorExp(each, [ast.comprehension(ast.Name(x), over, [], 0)])],
                [],
            ):
                items = self.typed(over, "Range", "Ints")
                body = self.plus(node, x, "Int").typed(each, "Bool")
                form = f"(forallb (fun {x} => {{}}) {items.coq})"
                each_safe = [("", form.format(test)) for test in body.defined(each)]
                return Term("Bool", form.format(body.coq), (*items.first, *each_safe))
        return super().value(node)


def _as_lambda(function: ast.FunctionDef) -> ast.Lambda:
    """A predicate that names at most one value, and returns."""
    match function.body:
        case [ast.Return(ast.expr() as body)] if not function.decorator_list:
            return ast.Lambda(function.args, body)
        case [ast.Assign([ast.Name(name)], value), ast.Return(ast.BoolOp(_, [first, *_]) as body)]:
            # Python evaluates the value even if nothing needs it. The first operand always does.
            if name in _names(first) and not function.decorator_list:
                return ast.Lambda(function.args, _Put(name, value).visit(body))
    raise RefusedError(function.body[0])


def _names(node: ast.AST) -> set[str]:
    return {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}


class _Put(ast.NodeTransformer):
    def __init__(self, name: str, value: ast.expr) -> None:
        self.name, self.value = name, value

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return self.value if node.id == self.name else node

    def visit_GeneratorExp(self, node: ast.GeneratorExp) -> ast.expr:
        raise RefusedError(node)  # Its variable could capture one of the value's.


def _test(node: ast.expr, predicates: dict[str, ast.Lambda]) -> ast.Lambda:
    match node:
        case ast.Name(name) if name in predicates:
            return predicates[name]
        case ast.Lambda(_, ast.Call(ast.Name(name), given, [])) if name in predicates:
            if (
                [ast.unparse(each) for each in given]
                == arguments(node)
                == arguments(predicates[name])
            ):
                return predicates[name]
        case ast.Lambda():
            return node
    raise RefusedError(node)


def translate_contracts(contracts: str) -> str:
    """The text of Contracts.v, from the text of contracts.py."""
    functions = _functions(contracts)
    predicates = {name: _as_lambda(functions[name]) for name in PREDICATES}
    parts = []
    for name, (*types, result) in SIGNATURES.items():
        node = functions[name]
        names = [each.arg for each in node.args.args]
        scope = entered(node, names, types, Conditions(RULES + MORE_RULES))
        tests: dict[str, list[ast.Lambda]] = {"require": []}
        tests |= {"ensure": []} if result != "Nothing" else {}
        for decorator in node.decorator_list:
            match decorator:
                case ast.Call(ast.Name(kind), [test] | [test, ast.Constant()], []) if kind in tests:
                    tests[kind].append(_test(test, predicates))
                case _:
                    raise RefusedError(decorator)
        parts.append(condition(f"checked_{name}_requires", tests["require"], scope))
        if "ensure" in tests:
            scope = scope.plus(node, "result", result)
            parts.append(condition(f"checked_{name}_ensures", tests["ensure"], scope))
    return coq_file("cvm_ref/paper/contracts.py", "Conditions", parts)


def _functions(contracts: str) -> dict[str, ast.FunctionDef]:
    """The known functions, each defined once, in a module that hides no built-in name."""
    functions: dict[str, ast.FunctionDef] = {}
    known = {*SIGNATURES, *PREDICATES}
    setup = [f"{kind} = partial(icontract.{kind}, enabled=True)" for kind in ("require", "ensure")]
    for node in ast.parse(contracts).body:
        match node:
            case ast.FunctionDef(name) if name in known - functions.keys():
                functions[name] = node
            case ast.Import(names) | ast.ImportFrom(_, names) if not functions and not any(
                each.asname or each.name in ("*", "all", "len", "list", "range", "set")
                for each in names
            ):
                pass
            case ast.Expr(ast.Constant(str())) | ast.ClassDef("Ghost"):
                pass
            case _ if ast.unparse(node) not in setup:
                raise RefusedError(node)
    for name in sorted(known - functions.keys()):
        raise RefusedError(ast.Name(name), "there is no definition of")
    return functions
