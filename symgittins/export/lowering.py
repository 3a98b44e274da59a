"""Turn a formula into assignments and a result, which hold only what `printer.Printer` prints.

Each named quantity becomes an assignment under its name, and each family of roots or weights a list. Constants are
replaced by their values. What NumPy lacks becomes a call of a kernel.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import sympy as sp

from symgittins.evaluation.exponential_terms import NoTerms, exponential_terms
from symgittins.evaluation.kinks import breakpoints, linear_zero
from symgittins.export.constants import PRECISIONS, Constants
from symgittins.export.printer import Code, Names, NoKernel, folded, literal
from symgittins.export.series import Range, stable_ranges
from symgittins.expressions.definitions import Use, walk
from symgittins.expressions.equations import LinearSolve, Riccati
from symgittins.expressions.indexed_sums import Over, SumOver
from symgittins.expressions.printing import text_of
from symgittins.expressions.roots import Crossing, PolyRoot
from symgittins.expressions.special_functions import MittagLeffler, RealPart, SigmoidMean, sigmoid, softplus
from symgittins.expressions.substitution import substitute
from symgittins.expressions.transforms import Shown
from symgittins.numerics.ball import Inexact, Undefined
from symgittins.numerics.precision import precision

_ELEMENTARY = "exp log sin cos tan sinh cosh tanh asin acos atan asinh acosh atanh sign floor"
_IN_NUMPY = tuple(getattr(sp, name) for name in _ELEMENTARY.split())
_CALLS = {
    sp.Abs: "np.abs",
    RealPart: "np.real",
    sp.re: "np.real",
    sp.im: "np.imag",
    sigmoid: "_sigmoid",
    softplus: "_softplus",
}
_FOLDS = {sp.Max: "np.maximum", sp.Min: "np.minimum", sp.And: "np.logical_and", sp.Or: "np.logical_or"}
_ON_DOUBLES = {
    SigmoidMean: "_sigmoid_mean",
    MittagLeffler: "_mittag_leffler",
    sp.erf: "_erf",
    sp.erfc: "_erfc",
    sp.gamma: "_gamma",
}
"""Kernels that take plain doubles."""


class Assignment(NamedTuple):
    name: sp.Symbol
    value: sp.Expr
    comment: str = ""


class Fitted(sp.Function):
    """Fitted(x): the module's Chebyshev fit."""


def _product(*factors: sp.Expr) -> sp.Expr:
    flat = [inner for factor in factors for inner in sp.Mul.make_args(factor) if inner != 1]
    signs = [sp.S.NegativeOne] * (flat.count(-1) % 2)
    return sp.Mul._from_args([*signs, *(factor for factor in flat if factor != -1)], True)


def _inverse(expr: sp.Expr) -> sp.Expr:
    return sp.Pow(expr, -1, evaluate=False)


def _signed(value: float | complex) -> sp.Expr:
    if isinstance(value, float) and value < 0:
        return _product(sp.S.NegativeOne, literal(-value))
    return Code.of(f"({value!r})") if isinstance(value, complex) and not value.real else literal(value)


class Lowering:
    """The statements of one function of `variables` and `parameters`, which map symbols to their identifiers.

    With `is_guarded`, the code will run on numbers that carry their errors.
    """

    def __init__(
        self,
        variables: dict[sp.Symbol, sp.Symbol],
        parameters: dict[sp.Symbol, sp.Symbol],
        names: Names,
        constants: Constants,
        is_guarded: bool,
    ) -> None:
        self.assignments: list[Assignment] = []
        self.takes_one_set = False
        """Whether a kernel needs the parameters to be single numbers."""
        self._variables, self._parameters, self._names, self._constants = variables, parameters, names, constants
        self._is_guarded, self._is_wide = is_guarded, is_guarded and (bool(parameters) or len(variables) > 1)
        self._bound: dict[sp.Symbol, sp.Symbol] = {}
        self._counts: dict[sp.Symbol, int] = {}
        self._known: dict[object, sp.Expr] = {}

    def _assign(self, key: object, wish: str, value: Callable[[], sp.Expr], about: sp.Expr | None = None) -> sp.Expr:
        if key not in self._known:
            code, text = value(), "" if about is None else text_of(about)
            self._known[key] = name = self._names.new(wish)
            self.assignments.append(Assignment(name, code, text if len(text) < 60 and text != name.name else ""))
        return self._known[key]

    def _local(self, symbols: Sequence[sp.Symbol], body: sp.Expr, count: int = 0) -> list[sp.Expr]:
        """The identifiers of bound symbols, and the code of `body`. With a count, the symbol is an index."""
        outer = dict(self._bound), dict(self._counts)
        for symbol in symbols:
            if (symbol, "bound") not in self._known:
                self._known[symbol, "bound"] = self._variables.get(symbol) or self._names.new(symbol.name)
            self._bound[symbol] = self._known[symbol, "bound"]
            self._counts |= {symbol: count} if count else {}
        try:
            return [*(self._bound[symbol] for symbol in symbols), self.code(body)]
        finally:
            self._bound, self._counts = outer

    def _function(self, symbols: Sequence[sp.Symbol], body: sp.Expr, wish: str) -> sp.Expr:
        code = Code.of(f"lambda {', '.join(['{}'] * len(symbols))}: {{}}", *self._local(symbols, body))
        return code if (body.free_symbols - set(symbols)) & set(self._bound) else self._assign(code, wish, lambda: code)

    def _number(self, expr: sp.Expr) -> sp.Expr:
        if expr.is_Integer and abs(expr) < 2**53:
            return expr if expr >= 0 else _product(sp.S.NegativeOne, -expr)
        return (
            self._constants.wide(expr)
            if self._is_wide and not _is_decimal(expr)
            else _signed(self._constants.double(expr))
        )

    def _constant(self, expr: sp.Expr) -> sp.Expr:
        """A product keeps the names of its factors, since it loses nothing by their rounding."""
        return self._mul(expr) if self._is_product_of_names(expr) else self._named_number(expr)

    def _named_number(self, expr: sp.Expr) -> sp.Expr:
        if not expr.has(Use) and not (self._is_wide and not _is_decimal(expr)):
            return self._number(expr)
        wish = self._wish(expr) if isinstance(expr, Use) and expr.definition.name else "k"
        return self._assign(expr, wish, lambda: self._number(expr), expr)

    def _is_product_of_names(self, expr: sp.Expr) -> bool:
        bases = [factor.base if factor.is_Pow and factor.exp == -1 else factor for factor in sp.Mul.make_args(expr)]
        is_short = (
            (expr.is_Mul or expr.is_Pow) and len(bases) < 4 and all(isinstance(b, Use | sp.Integer) for b in bases)
        )
        return is_short and expr.has(Use) and all(1e-40 < abs(self._constants.double(base)) < 1e40 for base in bases)

    def _wish(self, use: Use) -> str:
        d, arguments = use.definition, use.arguments
        shown = [a for k, a in enumerate(arguments) if (a.is_Integer if d.indexed and not k else self._is_plain(a))]
        return "_".join(["d" * d.primes + d.name, *map(str, shown)])

    def _is_plain(self, argument: sp.Expr) -> bool:
        return bool(argument.free_symbols and argument.free_symbols <= set(self._parameters) and not argument.has(Use))

    def code(self, expr: sp.Basic) -> sp.Expr:
        if expr in self._counts:
            return Code.of("({} + 1)", self._bound[expr])
        if expr.is_Symbol:
            return self._bound.get(expr) or self._variables.get(expr) or self._parameters[expr]
        if expr in (sp.oo, -sp.oo, sp.true, sp.false):
            return literal(bool(expr)) if expr in (sp.true, sp.false) else _signed(float(expr))
        if isinstance(expr, sp.Tuple):
            return sp.Tuple(*map(self.code, expr))
        if not isinstance(expr, sp.Expr):
            return self._operation(expr)
        symbols = expr.free_symbols
        if not symbols:
            return self._constant(expr)
        bound = symbols & set(self._bound)
        is_named = isinstance(expr, Use) and bool(expr.definition.name)
        if (
            len(bound) == 1
            and bound <= set(self._counts)
            and (is_named or symbols == bound)
            and not self._is_split(expr)
        ):
            return self._member(expr, *bound)
        if not bound and is_named:
            return self._assign(expr, self._wish(expr), lambda: self._operation(expr))
        if not bound and self._bound and not (expr.is_Mul and len(expr.args) == 2 and expr.args[0] == -1):
            code = self._operation(expr)  # it is the same in every turn of a loop
            return code if code.is_Symbol else self._assign(expr, "k", lambda: code)
        return self._operation(expr)

    @staticmethod
    def _is_split(expr: sp.Expr) -> bool:
        return bool(expr.is_Pow and expr.exp == -1) or bool(expr.is_Mul and expr.args[0] == -1 and len(expr.args) == 2)

    def _member(self, expr: sp.Expr, index: sp.Symbol) -> sp.Expr:
        """An item of the list of all values of an expression in one index."""
        count, is_named = self._counts[index], isinstance(expr, Use) and expr.definition.name

        def values() -> sp.Expr:
            if expr.free_symbols == {index}:
                return sp.Tuple(*(self._number(substitute(expr, {index: sp.S(k + 1)})) for k in range(count)))
            return Code.of(f"[{{}} for {{}} in range({count})]", self._operation(expr), self._bound[index])

        key = substitute(expr, {index: sp.Symbol("index")}), count
        about = expr if expr.free_symbols == {index} else None
        return Code.of(
            "{}[{}]", self._assign(key, self._wish(expr) if is_named else "k", values, about), self._bound[index]
        )

    def _operation(self, expr: sp.Basic) -> sp.Expr:
        if isinstance(expr, Use):
            return self.code(expr.unfold(stable=True))
        if isinstance(expr, Shown):
            return self.code(expr.args[1])
        if expr.is_Add or isinstance(expr, SumOver | RealPart):
            return self._stable_sum(expr)
        if expr.is_Mul or (expr.is_Pow and expr.exp.is_Rational and expr.exp < 0):
            return self._mul(expr)
        if expr.is_Pow:
            exponent = expr.exp if expr.exp == sp.S.Half else self.code(expr.exp)
            return sp.Pow(self.code(expr.base), exponent, evaluate=False)
        if isinstance(expr, Over):
            return self._loop(expr)
        if isinstance(expr, sp.Rel):
            return expr.func(*map(self.code, expr.args), evaluate=False)
        if isinstance(expr, sp.Piecewise):
            branches = [(self.code(where), self.code(value), where) for value, where in expr.args]
            result = literal(float("nan"))
            for condition, value, where in reversed(branches):
                result = (
                    value
                    if where == sp.true
                    else Code.call("np.where", condition, self._short(value), self._short(result))
                )
            return result
        if isinstance(expr, sp.Heaviside):
            u, at_zero = expr.args
            return self.code(sp.Piecewise((1, u > 0), (0, u < 0), (at_zero, True), evaluate=False))
        if isinstance(expr, sp.coth | sp.cot):
            return _inverse((sp.tanh if isinstance(expr, sp.coth) else sp.tan)(self.code(expr.args[0]), evaluate=False))
        if expr.func in _FOLDS:
            return folded(_FOLDS[expr.func], [self.code(part) for part in expr.args])
        if expr.func in _CALLS:
            return Code.call(_CALLS[expr.func], *map(self.code, expr.args))
        if isinstance(expr, _IN_NUMPY):
            return expr.func(self.code(expr.args[0]), evaluate=False)
        return self._kernel(expr)

    def _short(self, code: sp.Expr, wish: str = "branch", nodes: int = 12) -> sp.Expr:
        """Long code gets a line of its own, and is then computed once."""
        is_short = self._bound or sum(1 for _ in sp.preorder_traversal(code)) < nodes
        return code if is_short else self._assign(code, wish, lambda: code)

    def _mul(self, expr: sp.Expr) -> sp.Expr:
        """Constants come first, and those without a name as one number."""
        number, rest = expr.as_coeff_Mul(rational=True)
        factors = sorted(sp.Mul.make_args(rest), key=lambda f: bool(f.free_symbols - set(self._parameters)))
        constants = [f for f in factors if not f.free_symbols]
        whole = sp.Mul(abs(number), *constants)
        parts = [sp.sign(number)]
        if (constants and not self._is_product_of_names(whole) and not isinstance(whole, Use)) or max(
            abs(number.p), number.q
        ) > 1e6:
            parts, factors, number = (
                [*parts, self._named_number(whole)],
                [f for f in factors if f not in constants],
                sp.S.One,
            )
        for factor in factors:
            is_divisor = factor.is_Pow and factor.exp.is_Rational and factor.exp < 0
            code = self.code(factor.base**-factor.exp if is_divisor else factor)
            code = code if code.is_Mul or code.is_Pow else self._short(code, "part", 24)
            parts.append(_inverse(code) if is_divisor else code)
        return _product(sp.S(abs(number.p)), *parts, sp.S.One if number.q == 1 else _inverse(sp.S(number.q)))

    def _sum(self, expr: sp.Expr) -> sp.Expr:
        """The terms that do not depend on the variables are added first, for they may cancel among themselves."""
        if not expr.is_Add:
            return self._loop(expr) if isinstance(expr, Over) else Code.call("np.real", self._sum_or_code(expr.args[0]))
        if len(expr.args) == 2:
            for one, other in (expr.args, expr.args[::-1]):
                if isinstance(ratio := -other / one, sp.exp):
                    return _product(self.code(-one), Code.call("np.expm1", self.code(ratio.args[0])))
        numbers = sp.Add(*(term for term in expr.args if not term.free_symbols))
        steady = [term for term in expr.args if term.free_symbols and term.free_symbols <= set(self._parameters)]
        moving = [term for term in expr.args if term.free_symbols and term not in steady]
        steady += [numbers] if numbers != 0 else []
        codes = [self.code(term) for term in moving]
        codes += [Code.of("({})", self.code(sp.Add(*steady)))] if moving and steady[1:] else map(self.code, steady)
        return sp.Add._from_args(sorted(codes, key=lambda code: code.is_Mul and code.args[0] == -1), True)

    def _sum_or_code(self, expr: sp.Expr) -> sp.Expr:
        return self._sum(expr) if expr.is_Add or isinstance(expr, SumOver) else self.code(expr)

    def _stable_sum(self, expr: sp.Expr) -> sp.Expr:
        """A sum of exponentials in one variable gets series where its terms cancel."""
        plain, symbols = self._sum(expr), expr.free_symbols
        if not self._is_guarded or self._is_wide or len(symbols) != 1 or symbols & set(self._counts):
            return plain
        (variable,) = symbols
        if expr.is_polynomial(variable) and not expr.has(Use, Over):
            return plain
        for origin in _origins(expr, variable):
            for limit, groups in reversed(self._ranges(expr, variable, origin)):
                terms = self._assign(repr(groups), "series", lambda groups=groups: literal(groups))  # type: ignore[misc]
                plain = Code.call("_series", self.code(variable - origin), literal(limit), terms, self._short(plain))
        return plain

    def _ranges(self, expr: sp.Expr, variable: sp.Symbol, origin: sp.Expr) -> list[Range]:
        value = self._constants.enclosure
        for bits in PRECISIONS:
            try:
                with precision(bits), suppress(Inexact):
                    return stable_ranges(exponential_terms(expr, variable, value(origin), value, stable=True))
            except (NoTerms, Undefined):
                break
        return []

    def _loop(self, expr: Over) -> sp.Expr:
        _, count, skip = expr.args
        index, term = self._local([expr.index], expr.term, int(count))
        loop, skipped = f"{{1}} for {{0}} in range({count})", [self._rank(skip)] * (skip != 0)
        function = "sum" if isinstance(expr, SumOver) else "_product"
        return Code.of(f"{function}({loop}{' if {0} != {2}' * len(skipped)})", index, term, *skipped)

    def _rank(self, rank: sp.Expr) -> sp.Expr:
        """A whole number that counts from 1, as a Python index."""
        python = sp.expand(rank.xreplace({i: self._bound[i] + 1 for i in self._counts}) - 1)
        return Code.of("int({})", sp.Add(python, sp.S.Half, evaluate=False)) if python.has(sp.floor) else python

    def _kernel(self, expr: sp.Basic) -> sp.Expr:
        if expr.func in _ON_DOUBLES:
            self.takes_one_set |= isinstance(expr, MittagLeffler)
            if isinstance(expr, MittagLeffler) and sp.Tuple(*expr.args[:2]).free_symbols - set(self._parameters):
                raise NoKernel("NumPy has no Mittag-Leffler function of a varying order")
            name, arguments = _ON_DOUBLES[expr.func], map(self.code, expr.args)
            return Code.call("_through", Code.of(name), *arguments) if self._is_guarded else Code.call(name, *arguments)
        if isinstance(expr, Fitted):
            return Code.call("_fit", self.code(expr.args[0]))
        if isinstance(expr, PolyRoot):
            rank, coefficients = expr.args
            if rank == 1 and not any(p is sp.I or isinstance(p, PolyRoot) or _is_root(p) for p in walk(coefficients)):
                return Code.call("_largest_root", *self.code(coefficients))
            return self._item(rank, coefficients, "roots", "_roots")
        if isinstance(expr, LinearSolve):
            return self._item(expr.args[0], expr.dense(), "C", "_eliminate" if self._is_wide else "_solve")
        if isinstance(expr, Crossing):
            f, low, high = expr.args
            return Code.call(
                "_crossing", self._function(f.variables, f.expr, "equation"), self.code(low), self.code(high)
            )
        if isinstance(expr, sp.Integral) and len(expr.limits) == 1:
            return self._integral(expr.function, *expr.limits[0])
        if isinstance(expr, Riccati):
            return self._riccati(*expr.args)
        raise NoKernel(f"NumPy has no {type(expr).__name__}")

    def _item(self, rank: sp.Expr, arguments: sp.Tuple, wish: str, kernel: str) -> sp.Expr:
        """One of the results of a kernel, which is called once for all of them."""
        call = Code.call(kernel, *self.code(arguments))
        found = call if arguments.free_symbols & set(self._bound) else self._assign(arguments, wish, lambda: call)
        return Code.of("{}[{}]", found, self._rank(rank))

    def _integral(self, integrand: sp.Expr, y: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        self.takes_one_set = True
        breaks = sp.Tuple(*breakpoints(integrand, y))
        factors = sp.Mul.make_args(integrand)
        outside, integrand = (sp.Mul(*(f for f in factors if f.has(y) == inside)) for inside in (False, True))
        others = sorted(integrand.free_symbols - {y, *self._parameters, *self._counts}, key=str)
        pieces = (
            [(0, high, 1), (0, low, -1)]
            if low is -sp.oo and high is sp.oo
            else [(high, low, -1) if low is -sp.oo else (low, high, 1)]
        )
        function = self._function([y, *others], integrand, "integrand")
        calls = [
            _product(sp.S(sign), Code.call("_integrate", function, *map(self.code, (sp.S(a), b, breaks, *others))))
            for a, b, sign in pieces
        ]
        return _product(self.code(outside), sp.Add._from_args(calls, True))

    def _riccati(self, equation: sp.Lambda, barrier: sp.Expr, kinks: sp.Tuple, *arguments: sp.Expr) -> sp.Expr:
        """The equation is a function of plain doubles, so it takes the parameters as arguments."""
        self.takes_one_set = True
        parameters = sorted(equation.free_symbols, key=str)
        if set(parameters) - set(self._parameters):
            raise NoKernel("an equation depends on a variable")

        def function() -> sp.Expr:
            inner = Lowering(self._variables, {}, self._names, self._constants, is_guarded=True)
            inner._known = {(p, "bound"): self._parameters[p] for p in parameters}
            code = inner._function([*equation.variables, *parameters], equation.expr, "equation")
            self.assignments += inner.assignments
            return code

        if equation not in self._known:
            self._known[equation] = function()
        return Code.call(
            "_riccati", self._known[equation], *map(self.code, (sp.Tuple(*parameters), barrier, kinks, *arguments))
        )


def _is_decimal(number: sp.Expr) -> bool:
    """Whether it is the shortest decimal of a float."""
    return bool(
        number.is_Rational and abs(number) < 1e300 and Fraction(repr(float(number))) == Fraction(number.p, number.q)
    )


def _is_root(part: sp.Basic) -> bool:
    return bool(part.is_Pow and not part.exp.is_Integer and not part.is_positive)


def _origins(expr: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    """The zeros of the linear forms in which a sum is written, and else 0."""
    found: dict[sp.Expr, None] = {}
    waiting = list(expr.args)
    for part in waiting:
        if part.has(variable) and len(found) < 3:
            is_plain = isinstance(part, sp.exp) and not (part.exp / variable).has(variable)
            zero = linear_zero(part, variable) if part.is_Add else sp.S.Zero if is_plain else None
            found |= {} if zero is None or zero.free_symbols else {zero: None}
            waiting += [part.unfold(stable=True)] if isinstance(part, Use) else part.args if zero is None else []
    return list(found) or [sp.S.Zero]
