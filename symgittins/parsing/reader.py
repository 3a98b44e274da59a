"""Turn a syntax tree into a SymPy expression.

Functions come from a fixed list, in any letter case. Apart from pi, oo and the like, every other name is a symbol: so
are gamma, beta and I. Numbers and powers beyond `limits` are refused before SymPy spends long on them.
"""

import difflib
import math
import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import sympy as sp

from symgittins import limits
from symgittins.errors import InputError
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.constants import enclosure
from symgittins.expressions.long_numbers import longest_bits
from symgittins.expressions.special_functions import ParabolicCylinderD, ScaledExpint, Unknown, sigmoid, softplus
from symgittins.expressions.symbols import NAME, X
from symgittins.numerics.ball import Inexact, Undefined, may_be_zero, size_bits
from symgittins.numerics.precision import exclusive
from symgittins.parsing.syntax import Syntax, comma_hint
from symgittins.parsing.tokens import unreadable

Vocabulary = Mapping[str, tuple[Callable[..., sp.Expr], tuple[int, ...]]]
"""Functions by lower-case name, each with the numbers of arguments that it takes (empty: one or more)."""

_PLAIN = (
    *("exp", "log", "sqrt", "cbrt", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "coth"),
    *("asinh", "acosh", "atanh", "erf", "erfc", "gamma", "loggamma", "sign", "Abs"),
)
_FUNCTIONS: Vocabulary = {name.lower(): (getattr(sp, name), (1,)) for name in _PLAIN} | {
    "log": (sp.log, (1, 2)),
    "ln": (sp.log, (1,)),
    "log1p": (lambda z: sp.log(1 + z), (1,)),
    "expm1": (lambda z: sp.exp(z) - 1, (1,)),
    "arctan": (sp.atan, (1,)),
    "arcsinh": (sp.asinh, (1,)),
    "beta": (lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b), (2,)),
    "max": (lambda *values: sp.Max(*values, evaluate=len(values) < 6), ()),
    "min": (lambda *values: sp.Min(*values, evaluate=len(values) < 6), ()),
    "heaviside": (sp.Heaviside, (1, 2)),
    "sigmoid": (sigmoid, (1,)),
    "softplus": (softplus, (1,)),
    "polylog": (lambda s, z: sp.polylog(s, z, evaluate=False), (2,)),
    "expint": (lambda p, z: sp.exp(-z) * ScaledExpint(p, z), (2,)),
    "pcfd": (ParabolicCylinderD, (2,)),
}
_CONSTANTS = {"pi": sp.pi, "oo": sp.oo, "inf": sp.oo, "infinity": sp.oo, "nan": sp.nan}
_RELATIONS = {"<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge, "==": sp.Eq, "!=": sp.Ne}
_LARGEST_BITS = int(limits.NUMBER_DIGITS * math.log2(10))


def number(text: str) -> sp.Rational:
    """The exact value of a decimal numeral."""
    figures, _, exponent = text.lower().partition("e")
    if len(exponent) > 8 or len(figures) + abs(int(exponent or "0")) > limits.NUMBER_DIGITS:
        raise unreadable(text, f"written out, a number may have {limits.NUMBER_DIGITS} digits. Use a shorter one")
    return sp.Rational(*Fraction(text.replace("_", "")).as_integer_ratio())


class Reader:
    """Converts the nodes of `tree` to expressions or conditions. `vocabulary` adds functions, which may take lists."""

    def __init__(self, tree: Syntax, vocabulary: Vocabulary | None = None) -> None:
        self.tree = tree
        self.extra = vocabulary or {}
        nodes = list(tree.walk())
        # e and E are Euler's number as the base of a power, and symbols anywhere else.
        self.euler = {id(n.parts[0]) for n in nodes if n.kind == "^" and n.parts[0].source in ("e", "E")}
        bases = {n.word for n in nodes if id(n) in self.euler}
        symbols = {n.word for n in nodes if n.kind == "name" and id(n) not in self.euler}
        both = bases & symbols
        if both:
            raise self.error(
                f"{both.pop()} is both the base of a power and a symbol. Write exp(...) for Euler's number"
            )

    def error(self, problem: str) -> InputError:
        return unreadable(self.tree.source, problem)

    @exclusive()
    def expression(self, node: Syntax) -> sp.Expr:
        try:
            result = self._expression(node)
        except InputError:
            raise
        except (TypeError, ValueError, ArithmeticError, NotImplementedError) as error:
            raise self.error(f"{node} has no real value. Check its arguments") from error
        if result.has(sp.nan, sp.zoo):
            problem = "it divides by zero" if node.kind == "inv" else f"{node} has no value"
            raise self.error(f"{problem}. Give a finite number or formula")
        if node.kind in ("+", "*", "^", "call"):
            self._check_size(node, result)
        return result

    def _check_size(self, node: Syntax, result: sp.Expr) -> None:
        size = longest_bits(result)
        if not result.is_Atom and result.is_number and not result.has(sp.oo, -sp.oo):
            try:
                ball = enclosure(result, 128)
                size = max(size, 0 if may_be_zero(ball) else int(abs(size_bits(ball))))
            except Inexact:
                pass
            except Undefined as error:
                raise self.error(f"{node} has no value: {error}") from error
        if size > _LARGEST_BITS:
            raise self.error(f"{node} has more than {limits.NUMBER_DIGITS} digits. Use a number of moderate size")

    def _expression(self, node: Syntax) -> sp.Expr:
        if node.kind == "number":
            return number(node.word)
        if node.kind == "name":
            if not NAME.fullmatch(node.word):
                raise self.error(f"{node} cannot be a symbol. Use up to 64 letters, digits and underscores")
            return sp.E if id(node) in self.euler else _CONSTANTS.get(node.word.lower(), sp.Symbol(node.word))
        if node.kind == "call":
            return self._call(node)
        if node.kind not in ("+", "*", "neg", "inv", "^"):
            raise self.error(f"expected a number or a formula, but found {node}{comma_hint(node.source)}")
        parts = [self.expression(part) for part in node.parts]
        if node.kind == "^":
            return self._power(node, *parts)
        if node.kind in ("+", "*"):
            if sum(map(longest_bits, parts)) > 20 * _LARGEST_BITS:
                raise self.error(f"{node} holds too many long numbers. Use shorter ones")
            return (sp.Add if node.kind == "+" else sp.Mul)(*parts)
        return -parts[0] if node.kind == "neg" else 1 / parts[0]

    def _power(self, node: Syntax, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        if base is sp.E:
            return self._exp(node, exponent)
        inner = max((abs(p.exp) for p in base.atoms(sp.Pow) if p.exp.is_Rational and p.free_symbols), default=1)
        rationals = exponent.atoms(sp.Rational) if exponent.is_number or exponent.is_Add else set()
        for reach in map(abs, rationals):
            if reach * longest_bits(base) > 2 * _LARGEST_BITS or (base.free_symbols and reach * inner > limits.POWER):
                raise self.error(
                    f"the power {node} is too large: a symbol may be raised to {limits.POWER}, "
                    f"and a number may have {limits.NUMBER_DIGITS} digits"
                )
        if exponent.is_Rational and not exponent.is_Integer and (longest_bits(base) > 200 or exponent.q > 1000):
            return sp.Pow(base, exponent, evaluate=not base.is_Rational)  # SymPy would look for factors
        return base**exponent

    def _exp(self, node: Syntax, argument: sp.Expr) -> sp.Expr:
        if argument.has(sp.log) and any(abs(r) > limits.POWER for r in argument.atoms(sp.Rational)):
            raise self.error(f"the power {node} is too large: its exponent may be {limits.POWER} at most")
        return sp.exp(argument)

    def _call(self, node: Syntax) -> sp.Expr:
        name = node.word.lower()
        if name == "piecewise":
            if not node.parts or any(part.kind != "list" or len(part.parts) != 2 for part in node.parts):
                raise self.error("Piecewise takes pairs, as in Piecewise((0, x < 1), (x - 1, True))")
            return sp.Piecewise(*((self.expression(p.parts[0]), self.condition(p.parts[1])) for p in node.parts))
        known = {**_FUNCTIONS, **self.extra}
        if (
            re.fullmatch("[A-Za-z]", node.word)
            and name not in known
            and [p.source for p in node.parts] == ["x"]
            and not self.extra
        ):
            return Unknown(sp.Symbol(node.word), X, 0)
        if name not in known:
            close = difflib.get_close_matches(name, known, 1)
            remedy = f"Did you mean {close[0]}?" if close else "The reference lists them all. A product needs a *"
            raise self.error(f"{node.word} is not a known function. {remedy}")
        function, counts = known[name]
        if len(node.parts) not in (counts or range(1, 100)):
            wanted = " or ".join(map(str, counts)) or "1 to 99"
            raise self.error(f"{node.word} takes {wanted} argument(s), not {len(node.parts)}{comma_hint(node.source)}")
        arguments: list[Any] = [
            tuple(map(self.expression, part.parts))
            if part.kind == "list" and name in self.extra
            else self.expression(part)
            for part in node.parts
        ]
        if name in ("gamma", "loggamma", "beta") and any(a.is_Rational and abs(a) > limits.POWER for a in arguments):
            raise self.error(f"the argument of {node} is too large: the limit is {limits.POWER}")
        if name == "sqrt":
            return self._power(node, arguments[0], sp.S.Half)
        if name == "cbrt":  # the real one
            return sp.sign(arguments[0]) * self._power(node, abs(arguments[0]), sp.Rational(1, 3))
        return self._exp(node, arguments[0]) if name == "exp" else function(*arguments)

    @exclusive()
    def condition(self, node: Syntax) -> Condition:
        if node.kind in ("&", "|"):
            return (sp.And if node.kind == "&" else sp.Or)(*map(self.condition, node.parts))
        if node.kind == "name" and node.word.lower() in ("true", "otherwise"):
            return sp.true
        if node.kind not in _RELATIONS:
            raise self.error(f"expected a condition such as x < 1, but found {node}")
        try:
            return _RELATIONS[node.kind](*map(self.expression, node.parts))
        except TypeError as error:
            raise self.error(f"{node} compares numbers that are not real") from error
