"""Evaluate an expression in ball arithmetic.

The expression is compiled to a graph in which equal parts are one node. A node is recomputed only when a variable
that it depends on, or the precision, has changed: roots are found once, and not once per point or quadrature node.
The same graph can be built for a variable that is a complex box or an asymptotic expansion.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, lru_cache, partial
from itertools import count
from operator import is_
from typing import Any, TypeAlias

import mpmath
import sympy as sp
from flint import ctx

from symgittins.errors import InputError, brief
from symgittins.evaluation.integrals import definite_integral
from symgittins.evaluation.integrands import ANCHOR, on_one_piece
from symgittins.evaluation.kinks import breakpoints, curved_switches
from symgittins.expressions.definitions import Use, walk
from symgittins.expressions.equations import LinearSolve
from symgittins.expressions.indexed_sums import Over
from symgittins.expressions.operations import Argument, constant, operation
from symgittins.expressions.roots import PolyRoot
from symgittins.expressions.special import Closure, Special
from symgittins.expressions.transforms import Shown
from symgittins.numerics.ball import ZERO, Ball, Inexact, Undefined, Unsupported, hull
from symgittins.numerics.certified.elementary import inverse
from symgittins.numerics.digits import certain
from symgittins.numerics.precision import exclusive
from symgittins.numerics.standing import note, recording


class _Node:
    """`compute` with a memory of its last result. `inputs` are the variables that it depends on."""

    __slots__ = ("bits", "compute", "inputs", "seen", "value")

    def __init__(self, compute: Callable[[], Any], inputs: Sequence[_Variable]) -> None:
        self.compute = compute
        self.inputs = tuple(inputs)
        self.bits = 0
        self.seen: Any = None
        self.value: Any = None

    def __call__(self) -> Any:
        inputs = self.inputs
        if len(inputs) == 1:
            now = inputs[0].value
            is_same = now is self.seen
        else:
            now = [variable.value for variable in inputs]
            is_same = self.bits > 0 and all(map(is_, now, self.seen))
        if not is_same or self.bits != ctx.prec:
            self.value = self.compute()
            self.bits, self.seen = ctx.prec, now
        return self.value


class _Recorded(_Node):
    """A node whose value may rest on an estimate. It says so again whenever that value is used."""

    __slots__ = ("reasons",)

    def __init__(self, compute: Callable[[], Any], inputs: Sequence[_Variable], reason: str | None = None) -> None:
        def recorded() -> Any:
            with recording() as reasons:
                value = compute()
            self.reasons = reasons | {reason} if reason else reasons
            return value

        super().__init__(recorded, inputs)

    def __call__(self) -> Any:
        value = super().__call__()
        note(self.reasons)
        return value


_NUMBERS = count()


class _Variable(_Node):
    """A higher `number` means that it is bound further inside, and so changes more often."""

    def __init__(self, kind: Argument = Argument.BALL) -> None:
        self.inputs, self.value = (self,), None
        self.number, self.kind = next(_NUMBERS), kind

    def __call__(self) -> Any:
        return self.value


Scope = dict[Any, _Node]
"""The nodes of the symbols in force, and of every expression compiled under them so far."""

Body: TypeAlias = sp.Basic | Callable[[Scope], _Node]
"""An expression, or a function that compiles one in the scope that it is given."""


def _inputs(parts: Sequence[_Node], without: Sequence[_Node] = ()) -> list[_Variable]:
    return [v for v in dict.fromkeys(v for part in parts for v in part.inputs) if v not in without]


def _kind(parts: Sequence[_Node]) -> Argument:
    return next((v.kind for v in _inputs(parts) if v.kind is not Argument.BALL), Argument.BALL)


def _node(compute: Callable[[], Any], parts: Sequence[_Node], without: Sequence[_Node] = ()) -> _Node:
    make = _Recorded if any(isinstance(part, _Recorded) for part in parts) else _Node
    return make(compute, _inputs(parts, without))


def _calling(function: Callable[..., Any], *parts: _Node) -> Callable[[], Any]:
    if len(parts) == 1:
        (only,) = parts
        return lambda: function(only())
    if len(parts) == 2:
        first, second = parts
        return lambda: function(first(), second())
    return lambda: function(*[part() for part in parts])


def _function(cells: Sequence[_Variable], body: _Node) -> Callable[..., Any]:
    def call(*arguments: Any) -> Any:
        for cell, argument in zip(cells, arguments, strict=True):
            cell.value = argument
        return body()

    return call


def _refuse(head: type) -> None:
    raise Unsupported(f"{head.__name__} has no rigorous bound here")


class Evaluator:
    """An expression as a function of balls, at the working precision. Call it under `precision`.

    `costly` says whether it holds an integral or a numerical method.

    >>> certain(Evaluator(sp.exp(sp.Rational(1, 10**30)) - 1), 10)
    1.000000000e-30
    """

    def __init__(self, expr: sp.Basic, variables: Sequence[sp.Symbol] = (), kind: Argument = Argument.BALL) -> None:
        """`kind` is that of the first variable."""
        self.costly = False
        self._shared: dict[Any, _Node] = {}
        self._loops: dict[Any, dict[_Node, Scope]] = {}
        self._tables: dict[int, tuple[sp.Basic, list[sp.Symbol]]] = {}
        cells, self._scope = self._bind(variables, {}, kind)
        self._function = _function(cells, self._compile(expr, self._scope))

    def __call__(self, *arguments: Any) -> Any:
        return self._function(*arguments)

    def part(self, expr: sp.Basic) -> Callable[[], Any]:
        """Another constant expression, which shares its roots and other parts with this one."""
        return self._compile(expr, self._scope)

    @staticmethod
    def _symbols(scope: Scope) -> Scope:
        return {key: node for key, node in scope.items() if key.is_Symbol}

    def _bind(self, variables: Sequence[sp.Symbol], scope: Scope, kind: Argument) -> tuple[list[_Variable], Scope]:
        cells = [_Variable() for _ in variables[1:]]
        if variables:
            cells.insert(0, _Variable(kind))
        return cells, self._symbols(scope) | dict(zip(variables, cells, strict=True))

    def _compile(self, expr: sp.Basic, scope: Scope) -> _Node:
        node = scope.get(expr)
        if node is None:
            node = scope[expr] = self._build(expr, scope)
        return node

    def _share(self, key: Any, make: Callable[[], _Node]) -> _Node:
        if key not in self._shared:
            self._shared[key] = make()
        return self._shared[key]

    def _apply(self, head: type, parts: Sequence[_Node]) -> _Node:
        if head in (sp.Add, sp.Mul) and len(parts) > 2:  # what stays the same in the innermost loop is one node
            innermost = max(_inputs(parts), key=lambda variable: variable.number, default=None)
            steady = [part for part in parts if innermost not in part.inputs]
            if 1 < len(steady) < len(parts):
                parts = [self._apply(head, steady), *(part for part in parts if innermost in part.inputs)]

        def make() -> _Node:
            kind = _kind(parts)
            function = definite_integral if head is sp.Integral and kind is Argument.BALL else operation(head, kind)
            if function is None:
                return _node(partial(_refuse, head), parts)
            if head is sp.Integral or (issubclass(head, Special) and (head.estimate or head.is_recorded)):
                return _Recorded(_calling(function, *parts), _inputs(parts), getattr(head, "estimate", None))
            return _node(_calling(function, *parts), parts)

        return self._share((head, *parts), make)

    def _build(self, expr: sp.Basic, scope: Scope) -> _Node:
        if expr.is_Symbol:
            raise InputError(f"{expr} has no value. Give it a number")
        if expr.is_Atom:
            if expr in (sp.nan, sp.zoo):
                return _Node(lambda: inverse(ZERO), ())
            return self._share(expr, lambda: _Node(lambda: constant(expr), ()))
        if isinstance(expr, Use):
            if {sp.oo, -sp.oo} & set(expr.args):
                raise InputError(f"{brief(expr)} is taken at infinity. Give it a finite argument")
            values = {s: s for s in sorted(expr.definition.free_symbols, key=str)} | expr.values
            inner = {symbol: self._compile(value, scope) for symbol, value in values.items()}
            return self._share((expr.args[0], *inner.values()), lambda: self._compile(expr.definition.body, inner))
        if isinstance(expr, Shown):
            return self._compile(expr.args[1], scope)
        if isinstance(expr, Over):
            return self._unrolled(expr, scope)
        if isinstance(expr, sp.Lambda):
            return self._closure(expr.variables, expr.expr, scope)
        if isinstance(expr, sp.Integral):
            return self._integral(expr.function, expr.limits, scope)
        if isinstance(expr, sp.ITE):  # the branch that is not taken may have no value
            condition, then, otherwise = (self._compile(part, scope) for part in expr.args)
            return self._cases([(then, condition), (otherwise, self._compile(sp.true, scope))])
        if isinstance(expr, sp.Piecewise):
            return self._cases([(self._compile(e, scope), self._compile(c, scope)) for e, c in expr.args])
        if {sp.oo, -sp.oo} & set(expr.args) and not isinstance(expr, Special | sp.Tuple):
            raise InputError(f"{brief(expr)} is not finite. Use oo only as a limit of an integral, or in W(q, oo)")
        if operation(expr.func) is None:
            raise InputError(f"{brief(expr)} cannot be evaluated: {type(expr).__name__} is not a supported function")
        self.costly |= isinstance(expr, Special) and expr.costly
        compiled = self._table if isinstance(expr, PolyRoot | LinearSolve) else self._compile
        return self._apply(expr.func, [compiled(part, scope) for part in expr.args])

    def _table(self, expr: sp.Basic, scope: Scope) -> _Node:
        """For an argument that many members of a family share, each of which has a scope of its own."""
        if id(expr) not in self._tables:  # SymPy would hash a Tuple anew each time
            self._tables[id(expr)] = expr, list(expr.free_symbols)
        return self._share((id(expr), *map(scope.get, self._tables[id(expr)][1])), lambda: self._compile(expr, scope))

    def _unrolled(self, expr: Over, scope: Scope) -> _Node:
        skip, symbols = self._compile(expr.args[2], scope)(), self._symbols(scope)
        indices = [self._compile(sp.Integer(k), scope) for k in range(1, expr.args[1] + 1) if k != skip]
        scopes = self._loops.setdefault((expr.index, *symbols.items()), {})  # sums over one family share their parts
        inner = (scopes.setdefault(index, {**symbols, expr.index: index}) for index in indices)
        return self._apply(expr.combine, [self._compile(expr.term, each) for each in inner])

    def _closure(self, variables: Sequence[sp.Symbol], body: Body, scope: Scope) -> _Node:
        def build(kind: Argument) -> tuple[list[_Variable], _Node]:
            cells, inner = self._bind(variables, scope, kind)
            return cells, self._compile(body, inner) if isinstance(body, sp.Basic) else body(inner)

        def make() -> _Node:
            cells, node = build(Argument.BALL)
            other = cache(lambda kind: _function(*build(kind)))
            is_costly = isinstance(body, sp.Basic) and any(getattr(part, "costly", False) for part in walk(body))
            is_whole = isinstance(body, sp.Basic) and body.free_symbols <= set(variables)
            closure = partial(
                Closure,
                _function(cells, node),
                lambda *arguments: other(Argument.BOX)(*arguments),
                lambda *arguments: other(Argument.EXPANSION)(*arguments),
                is_costly,
                sp.Tuple(*variables, body) if is_whole else None,
            )
            return _node(closure, [node], without=cells)

        if not isinstance(body, sp.Basic):
            return make()
        outer = sorted(body.free_symbols - set(variables), key=str)
        return self._share((tuple(variables), body, *(scope.get(symbol) for symbol in outer)), make)

    def _integral(self, integrand: sp.Expr, ranges: Sequence[sp.Tuple], scope: Scope) -> _Node:
        if len(ranges[-1]) != 3:
            raise InputError(f"the integral of {brief(integrand)} has no limits. Write Integral(f, (y, a, b))")
        self.costly = True
        variable, low, high = ranges[-1]
        inner = [v for v, *_ in ranges[:-1]]
        body = (lambda within: self._integral(integrand, ranges[:-1], within)) if inner else integrand
        smooth = None if inner else on_one_piece(integrand, variable)
        breaks = sp.Tuple(*(point for point in breakpoints(integrand, variable) if not point.has(*inner)))
        parts = [
            self._closure([variable], body, scope),
            self._compile(sp.false, scope) if smooth is None else self._closure([variable, ANCHOR], smooth, scope),
            *(self._compile(part, scope) for part in (low, high, breaks)),
            *(self._closure([variable], s, scope) for s in curved_switches(integrand, variable) if not s.has(*inner)),
        ]
        return self._apply(sp.Integral, parts)

    @staticmethod
    def _cases(cases: list[tuple[_Node, _Node]]) -> _Node:
        """On a ball, the result covers every branch that may apply."""
        parts = [node for case in cases for node in case]
        may_blend = _kind(parts) is Argument.BALL

        def choose(first: int = 0) -> Any:
            for k in range(first, len(cases)):
                value, condition = cases[k]
                try:
                    holds = condition()
                except Inexact as doubt:
                    if not may_blend:
                        raise
                    try:
                        either = value(), choose(k + 1)
                    except Undefined:
                        raise doubt from None
                    if not all(isinstance(branch, Ball) for branch in either):
                        raise
                    return hull(*either)
                if holds:
                    return value()
            raise Undefined("none of its cases applies")

        return _node(choose, parts)


@exclusive()
def digits_of(expr: sp.Expr, digits: int) -> mpmath.mpf:
    """The value of a constant expression, to so many right digits."""
    evaluator = Evaluator(expr)
    try:
        return certain(evaluator, digits, costly=evaluator.costly)
    except Undefined as error:
        raise InputError(f"{brief(expr)} has no value: {error}") from error


@lru_cache(maxsize=256)
def _for_evalf(expr: sp.Expr, digits: int) -> mpmath.mpf:
    """SymPy asks for one part again and again, with a few more digits each time."""
    return _for_evalf(expr, digits + 1) if digits % 8 else digits_of(expr, digits)


Special.digits_of = _for_evalf
