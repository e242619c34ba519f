"""thresh.py: the formula in `threshold`, and the search in `ceil_log` that decides its ceiling."""

import ast
from dataclasses import dataclass
from functools import reduce
from operator import mul

from proofs.translator import reals
from proofs.translator.loop import single
from proofs.translator.path import Path, refusal
from proofs.translator.source import Code, Module
from proofs.translator.terms import (
    BOOL,
    INT,
    REAL,
    RefusedError,
    Term,
    choose,
    every,
    implies,
    lift,
    of_sort,
    variable,
)
from proofs.translator.values import of_type

DIGITS = variable("digits", INT)
LEAST_DIGITS = 2  # With fewer, `_ln_bounds` need not show that ln 2 is positive.


class _Numeric(Path):
    """Adds what only thresh.py uses. With no coin to ask, every operand may be evaluated."""

    def value(self, node: ast.expr) -> object:
        match node:
            case ast.Constant(str() as text):
                return text
            case ast.Constant(bool() as truth):
                return lift(truth)
            case ast.BinOp(base, ast.Pow(), ast.Constant(int() as power)) if power > 0:
                return reduce(mul, [of_sort(self.value(base), INT, REAL)] * power)
            case ast.BoolOp(ast.And(), parts):
                return every(*(of_sort(self.value(part), BOOL) for part in parts))
            case ast.IfExp(test, then, otherwise):
                yes = of_sort(self.value(test), BOOL)
                ones, others = (
                    of_type(self.value(then), tuple),
                    of_type(self.value(otherwise), tuple),
                )
                return tuple(choose(yes, *pair) for pair in zip(ones, others, strict=True))
            case ast.Attribute(x, "denominator"):
                return self._binary(x, "denominator")
            case ast.Call(
                ast.Attribute(ast.Attribute(x, "numerator"), "bit_count" | "bit_length" as what),
                [],
                [],
            ):
                return self._binary(x, what)
        return super().value(node)

    def _binary(self, node: ast.expr, what: str) -> Term:
        """Of a fraction's digits, only this is known: they show log₂ of a power of 2."""
        x = of_sort(self.value(node), REAL)
        bottom, ones, length = (
            reals.opaque(name, x, INT) for name in ("denominator", "bit_count", "bit_length")
        )
        self.known += (implies(every(x > 0, bottom == 1, ones == 1), reals.log(x) == length - 1),)
        return reals.opaque(what, x, INT)


def _proportion(path: Path, _: object, value: object, /) -> Term:
    number = of_sort(value, REAL)
    path.safe &= every(number > 0, number < 1)
    return number


def _whole(path: Path, _: object, value: object, /, *, least: object) -> Term:
    number = of_sort(value, INT, REAL)
    path.safe &= number >= of_sort(least, INT)
    return number


def _ceil(path: Path, value: object, /) -> Term:
    return _just_above(path, of_sort(value, INT, REAL), INT)


def _just_above(path: Path, number: Term, sort: str) -> Term:
    ceiling = reals.opaque("ceil", number, sort)
    path.known += (number <= ceiling, ceiling < number + 1)
    return ceiling


def _ln_bounds(path: Path, value: object, digits: object, /) -> tuple[Term, Term]:
    x, places = of_sort(value, REAL), of_sort(digits, INT)
    low, high = (reals.opaque(f"{side} {places.text.replace('|', '')}", x) for side in ("lo", "hi"))
    path.safe &= every(x > 1, places >= LEAST_DIGITS)
    true = reals.ln(x)
    path.known += (low <= true, true <= high, implies(x == 2, every(true == reals.ln(2), low > 0)))
    return low, high


@dataclass(frozen=True)
class Formula:
    """A call of `threshold`, which ends in `ceil_log(scale, x)`."""

    path: Path
    x: Term


def scaled_log(scale: Term, x: Term, natural: Term) -> Term:
    return scale * choose(natural, reals.ln(x), reals.log(x))


def formula(code: Code, epsilon: Term, delta: Term, m: Term) -> Formula:
    """`ceil_log` stands for its contract, which is proved apart.

    Its result is any real within 1 above its argument: no inequality needs it to be an integer.
    """
    arguments: list[Term] = []

    def ceil_log(path: Path, scale: object, x: object, /, *, natural: object = None) -> Term:
        scale, x = of_sort(scale, REAL), of_sort(x, REAL)
        if natural is None:
            natural = module.enter("ceil_log", [scale, x], _Numeric).names.get("natural")
        path.safe &= every(scale > 0, x > 1)
        arguments.append(x)
        return _just_above(path, scaled_log(scale, x, of_sort(natural, BOOL)), REAL)

    checks = {"proportion": _proportion, "whole": _whole}
    imported = {f"cvm_ref.common.arguments.{name}": meaning for name, meaning in checks.items()}
    module = Module(code.thresh, {**imported, "ceil_log": ceil_log})
    top = module.enter("threshold", [epsilon, delta, m], _Numeric)
    top.fixed = frozenset()
    path = single(top.run(module.function("threshold").body))
    if len(arguments) != 1:
        raise RefusedError("`threshold` must call `ceil_log` once")
    return Formula(path, arguments[0])


def ceiling(code: Code, scale: Term, x: Term, natural: Term) -> tuple[list[Path], list[Path]]:
    """The paths of `ceil_log` up to its `while True`, and through one turn with DIGITS digits."""
    module = Module(code.thresh, {"math.ceil": _ceil, "_ln_bounds": _ln_bounds})
    top = module.enter("ceil_log", [scale, x], _Numeric)
    top.names["natural"] = natural
    *before, last = module.function("ceil_log").body
    match last:
        case ast.While(ast.Constant(True), inside, []):
            starts = top.run(before)
        case _:
            raise refusal(last)
    for path in starts:
        if path.result is None and path.names.keys() - path.fixed != {"digits"}:
            raise RefusedError("the one variable set before the loop must be `digits`")
    top.names["digits"] = DIGITS
    return starts, top.run(inside)
