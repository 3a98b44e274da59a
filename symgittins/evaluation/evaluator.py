"""Evaluate an expression in ball arithmetic.

The expression is compiled to a graph in which equal parts are one node. A node is recomputed only when a variable
that it depends on, or the precision, has changed: roots are found once, and not once per point or quadrature node.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import count
from operator import neg
from typing import Any

import mpmath
import sympy as sp

from symgittins.errors import InputError, brief
from symgittins.evaluation.integrals import definite_integral
from symgittins.evaluation.kinks import breakpoints, curved_switches
from symgittins.expressions.definitions import Use, walk
from symgittins.expressions.indexed_sums import Over
from symgittins.expressions.operations import constant, operation
from symgittins.expressions.special import Special
from symgittins.numerics.ball import Ball, Undefined
from symgittins.numerics.digits import certain
from symgittins.numerics.precision import mp


class _Node:
    """`compute` with a memory of its last result. `inputs` are the variables that it depends on."""

    __slots__ = ("bits", "compute", "inputs", "seen", "value")

    def __init__(self, compute: Callable[[], Any], inputs: Sequence[_Node]) -> None:
        self.compute = compute
        self.inputs: tuple[Any, ...] = tuple(inputs)
        self.bits = 0
        self.seen: Any = None
        self.value: Any = None

    def __call__(self) -> Any:
        inputs = self.inputs
        now = inputs[0].value if len(inputs) == 1 else inputs and [variable.value for variable in inputs]
        if self.bits != mp._prec or now != self.seen:  # balls compare by identity
            self.value = self.compute()
            self.bits, self.seen = mp._prec, now
        return self.value


_NUMBERS = count()


class _Variable(_Node):
    """A higher `number` means that it is bound further inside, and so changes more often."""

    def __init__(self) -> None:
        self.inputs, self.value = (self,), None
        self.number = next(_NUMBERS)

    def __call__(self) -> Any:
        return self.value


class Closure:
    """A Lambda as a function of balls. What is put in `memo` lasts as long as the function stays the same."""

    def __init__(self, variables: Sequence[_Node], body: _Node, is_costly: bool = False) -> None:
        self._variables, self._body, self.is_costly = variables, body, is_costly
        self.memo: dict[Any, Any] = {}

    def __call__(self, *arguments: Ball) -> Any:
        for variable, argument in zip(self._variables, arguments, strict=True):
            variable.value = argument
        return self._body()


def _inputs(parts: Sequence[_Node], without: Sequence[_Node] = ()) -> list[Any]:
    return [v for v in dict.fromkeys(v for part in parts for v in part.inputs) if v not in without]


def _calling(function: Callable[..., Any], *parts: _Node) -> Callable[[], Any]:
    if len(parts) == 2:
        first, second = parts
        return lambda: function(first(), second())
    return lambda: function(*[part() for part in parts])


Scope = dict[Any, _Node]
"""The nodes of the symbols in force, and of every expression compiled under them so far."""


class Evaluator:
    """An expression as a function of balls, at the working precision. Call it under `precision`.

    >>> from symgittins.numerics.digits import certain
    >>> certain(Evaluator(sp.exp(sp.Rational(1, 10**30)) - 1), 10)
    1.000000000e-30
    """

    def __init__(self, expr: sp.Basic, variables: Sequence[sp.Symbol] = ()) -> None:
        self.costly = False
        self._shared: dict[Any, _Node] = {}
        cells: list[_Node] = [_Variable() for _ in variables]
        self._scope = dict(zip(variables, cells, strict=True))
        self._function = Closure(cells, self._compile(expr, self._scope))

    def __call__(self, *arguments: Ball) -> Any:
        return self._function(*arguments)

    def part(self, expr: sp.Basic) -> Callable[[], Any]:
        """Another constant expression, which shares its roots and other parts with this one."""
        return self._compile(expr, self._scope)

    def _compile(self, expr: Any, scope: Scope) -> _Node:
        node = scope.get(expr)
        if node is None:
            node = scope[expr] = self._build(expr, scope)
        return node

    def _share(self, key: Any, make: Callable[[], _Node]) -> _Node:
        if key not in self._shared:
            self._shared[key] = make()
        return self._shared[key]

    def _apply(self, head: Any, function: Callable[..., Any], parts: Sequence[_Node]) -> _Node:
        if head in (sp.Add, sp.Mul) and len(parts) > 2:  # what stays the same in the innermost loop is one node
            innermost = max(_inputs(parts), key=lambda variable: variable.number, default=None)
            steady = [part for part in parts if innermost not in part.inputs]
            if 1 < len(steady) < len(parts):
                parts = [self._apply(head, function, steady), *(part for part in parts if innermost in part.inputs)]
        return self._share((head, *parts), lambda: _Node(_calling(function, *parts), _inputs(parts)))

    def _build(self, expr: Any, scope: Scope) -> _Node:
        if expr.is_Symbol:
            raise InputError(f"{expr} has no value. Give it a number")
        if expr.is_Atom:
            if expr in (sp.nan, sp.zoo):
                return _Node(lambda: Ball.of(0).inverse(), ())
            return self._share(expr, lambda: _Node(lambda: constant(expr), ()))
        if isinstance(expr, Use):
            if {sp.oo, -sp.oo} & set(expr.args):
                raise InputError(f"{brief(expr)} is taken at infinity. Give it a finite argument")
            values = {s: s for s in sorted(expr.definition.free_symbols, key=str)} | expr.values
            inner = {symbol: self._compile(value, scope) for symbol, value in values.items()}
            return self._share((expr.args[0], *inner.values()), lambda: self._compile(expr.definition.body, inner))
        if isinstance(expr, Over):
            return self._unrolled(expr, scope)
        if isinstance(expr, sp.Lambda):
            return self._closure(expr.variables, expr.expr, scope)
        if isinstance(expr, sp.Integral):
            return self._integral(expr.function, expr.limits, scope)
        if isinstance(expr, sp.Piecewise):
            return self._cases([(self._compile(e, scope), self._compile(c, scope)) for e, c in expr.args])
        if {sp.oo, -sp.oo} & set(expr.args) and not isinstance(expr, Special | sp.Tuple):
            raise InputError(f"{brief(expr)} is not finite. Use oo only as a limit of an integral, or in W(q, oo)")
        if expr.is_Mul and expr.args[0] == -1:  # exact, where a product would add to the error
            return self._apply(neg, neg, [self._compile(sp.Mul._from_args(expr.args[1:]), scope)])
        function = operation(expr.func)
        if function is None:
            raise InputError(f"{brief(expr)} cannot be evaluated: {type(expr).__name__} is not a supported function")
        self.costly |= isinstance(expr, Special) and expr.costly
        return self._apply(expr.func, function, [self._compile(part, scope) for part in expr.args])

    @staticmethod
    def _symbols(scope: Scope) -> Scope:
        return {key: node for key, node in scope.items() if key.is_Symbol}

    def _unrolled(self, expr: Over, scope: Scope) -> _Node:
        skip, symbols = self._compile(expr.args[2], scope)().exact, self._symbols(scope)
        indices = [self._compile(sp.Integer(k), scope) for k in range(1, expr.args[1] + 1) if k != skip]
        parts = [self._compile(expr.term, {**symbols, expr.index: index}) for index in indices]
        combine = operation(expr.combine)
        assert combine is not None
        return self._apply(expr.combine, combine, parts)

    def _closure(self, variables: Sequence[sp.Symbol], body: Any, scope: Scope) -> _Node:
        """`body` is an expression, or a function that compiles one in the scope that it is given."""
        cells: list[_Node] = [_Variable() for _ in variables]
        inner = self._symbols(scope) | dict(zip(variables, cells, strict=True))

        def make() -> _Node:
            node = self._compile(body, inner) if isinstance(body, sp.Basic) else body(inner)
            costly = isinstance(body, sp.Basic) and any(getattr(part, "costly", False) for part in walk(body))
            return _Node(lambda: Closure(cells, node, costly), _inputs([node], without=cells))

        if not isinstance(body, sp.Basic):
            return make()
        outer = sorted(body.free_symbols - set(variables), key=str)
        return self._share((tuple(variables), body, *(scope.get(symbol) for symbol in outer)), make)

    def _integral(self, integrand: sp.Expr, ranges: Sequence[Any], scope: Scope) -> _Node:
        if len(ranges[-1]) != 3:
            raise InputError(f"the integral of {brief(integrand)} has no limits. Write Integral(f, (y, a, b))")
        self.costly = True
        variable, low, high = ranges[-1]
        inner = [v for v, *_ in ranges[:-1]]
        body = (lambda within: self._integral(integrand, ranges[:-1], within)) if inner else integrand
        breaks = sp.Tuple(*(point for point in breakpoints(integrand, variable) if not point.has(*inner)))
        parts = [self._closure([variable], body, scope), *(self._compile(e, scope) for e in (low, high, breaks))]
        curved = [
            self._closure([variable], s, scope) for s in curved_switches(integrand, variable) if not s.has(*inner)
        ]
        return self._apply(sp.Integral, definite_integral, parts + curved)

    @staticmethod
    def _cases(cases: list[tuple[_Node, _Node]]) -> _Node:
        def choose() -> Any:
            for value, condition in cases:
                if condition():
                    return value()
            raise Undefined("none of its cases applies")

        return _Node(choose, _inputs([node for case in cases for node in case]))


def digits_of(expr: sp.Expr, digits: int) -> mpmath.mpf:
    """The value of a constant expression, to so many right digits."""
    evaluator = Evaluator(expr)
    return certain(evaluator, digits, costly=evaluator.costly)


Special.digits_of = digits_of
