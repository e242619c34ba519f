"""The conditions of contracts.py as Coq definitions. Theorem 2 does not rest on this file.

Only the conditions are translated. coq/Spec/Steps.v says by hand where `Ghost` and the checked
functions test them, and coq/Spec/Conditions.v defines the Coq words.
"""

import ast

from proofs import translate
from proofs.translate import RULES, RefusedError, Rule, Scope, Term, arguments, conditions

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


class _Let(ast.expr):
    _fields = __match_args__ = "name", "value", "body"


class Conditions(Scope):
    """Expressions, with the forms that evaluate a part only sometimes, or many times."""

    def value(self, node: ast.expr) -> Term:
        def all_of(tests: list[str]) -> str:
            return f"({' && '.join(tests or ['true'])})"

        match node:
            case _Let(ast.Name(name), value, body):
                a = self.value(value)
                b = self.plus(value, name, a.type).typed(body, "Bool")
                test = all_of([*b.defined(body), b.coq])
                return Term("Bool", f"(let {name} := {a.coq} in {test})", a.first)
            case ast.BoolOp(ast.And(), [left, right]):  # Stricter than Python: neither may raise.
                a, b = self.typed(left, "Bool"), self.typed(right, "Bool")
                return Term("Bool", f"({a.coq} && {b.coq})", a.first + b.first)
            case ast.IfExp(test, yes, no):
                c, a, b = (self.typed(part, "Bool") for part in (test, yes, no))
                safe = f"(if {c.coq} then {all_of(a.defined(yes))} else {all_of(b.defined(no))})"
                first = (*c.first, ("", safe))
                return Term("Bool", f"(if {c.coq} then {a.coq} else {b.coq})", first)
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
    """A predicate that returns at once, or after naming one value."""
    match function.decorator_list, function.body:
        case [], [ast.Return(ast.expr() as body)]:
            return ast.Lambda(function.args, body)
        case [], [ast.Assign([ast.Name() as name], value), ast.Return(ast.expr() as body)]:
            return ast.Lambda(function.args, _Let(name, value, body))
    raise RefusedError(function)


def _plain(decorator: ast.expr, predicates: dict[str, ast.Lambda]) -> ast.expr:
    """The decorator without its message, and with a predicate's body in place of its name."""
    match decorator:
        case ast.Call(kind, [test] | [test, ast.Constant()], []):
            for name, predicate in predicates.items():
                names = ", ".join(arguments(predicate))
                if ast.unparse(test) in (name, f"lambda {names}: {name}({names})"):
                    return ast.Call(kind, [predicate], [])
            return ast.copy_location(ast.Call(kind, [test], []), decorator)
    return decorator


def translate_contracts(contracts: str) -> str:
    """The text of Contracts.v, from the text of contracts.py."""
    functions = _functions(contracts)
    predicates = {name: _as_lambda(functions[name]) for name in PREDICATES}
    parts: list[str] = []
    for name, (*types, result) in SIGNATURES.items():
        node = functions[name]
        names = [each.arg for each in node.args.args]
        scope = translate.entered(node, names, types, Conditions(RULES + MORE_RULES))
        after = {"ensure": scope.plus(node, "result", result)} if result != "Nothing" else {}
        decorators = [_plain(each, predicates) for each in node.decorator_list]
        parts += conditions(f"checked_{name}", decorators, require=scope, **after)
    return translate.coq_file("cvm_ref/paper/contracts.py", "Conditions", parts)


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
