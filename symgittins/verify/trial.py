"""An identity on one model: its sides as they were read, and all that is assumed of its symbols."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import lru_cache

import sympy as sp

from symgittins.errors import InputError
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.printing import latex_of, text_of
from symgittins.expressions.special import Slope
from symgittins.expressions.substitution import substitute
from symgittins.models.process import Process
from symgittins.verify.assumptions import Assumptions
from symgittins.verify.calls import Call, LimitOf, ProcessFunction
from symgittins.verify.identity import Identity, Model
from symgittins.verify.language import Language, plain_symbols
from symgittins.verify.process_functions import call

_LATEX = {"<=": r"\le", ">=": r"\ge"}


def _calls(expr: sp.Basic) -> set[Call]:
    """In a derivative or a finite limit, they are taken at its point."""
    if isinstance(expr, Slope | LimitOf) and expr.args[1] is not sp.oo:
        function, point = expr.args[:2]
        return _calls(point) | {substitute(part, {function.variables[0]: point}) for part in _calls(function.expr)}
    return set().union(*map(_calls, expr.args), [expr] * isinstance(expr, Call))


def _required(expr: sp.Basic) -> list[Condition]:
    """What the calls in an expression require. Conditions on bound variables are left out."""
    found = []
    for part in _calls(expr):
        conditions = [*(part.function.requires(*part.arguments) if part.function.requires else ()), part.tilt >= 0]
        if not part.drift.is_nonnegative and part.name != "psi":  # the process must still move up
            conditions.append(1 + part.drift * call("W", sp.S.Zero).given(part.parameters) > 0)
        for condition in map(sp.S, conditions):
            if (condition.free_symbols or condition.has(Call)) and condition.free_symbols <= expr.free_symbols:
                found.append(condition)
    return sorted(found, key=str)


@lru_cache(maxsize=8)
def _shown(lhs: sp.Expr, relation: str, rhs: sp.Expr) -> tuple[str, str]:
    text = f"{text_of(lhs)} {relation} {text_of(rhs)}"
    return text, f"{latex_of(lhs)} {_LATEX.get(relation, relation)} {latex_of(rhs)}"


class Trial:
    """`values` and the equations among the conditions are substituted into the sides and the `process`.

    The other conditions become `assumptions`, together with what the process and the functions require. `family` is the
    process before any substitution, and `parameters` are the values that make it `process`.
    `extra` are functions that the sides may use
    besides those of `check`.
    """

    def __init__(
        self,
        identity: Identity,
        model: Model,
        extra: Sequence[ProcessFunction] = (),
        values: Mapping[sp.Symbol, sp.Expr] | None = None,
    ) -> None:
        self.identity = identity
        self.family: Process | None = None
        if model is not None:
            process = Process.read(model)
            self.family = process.subs({symbol.name: sp.Symbol(symbol.name) for symbol in process.free_symbols})
        self.process = self.family
        self.parameters = {symbol.name: symbol for symbol in (self.family.free_symbols if self.family else ())}
        self.language = language = Language(identity.let, self.family.free_symbols if self.family else (), extra)
        stated = [condition for text in identity.where for condition in language.conditions(text)]
        lhs, rhs = language.side(identity.lhs), language.side(identity.rhs)
        self._as_read = lhs, identity.relation, rhs

        self.equations: list[str] = []
        claim = self._given(sp.Tuple(lhs, rhs, *stated), dict(values or {}))
        while equations := [part for part in claim if isinstance(part, sp.Eq)]:
            claim = self._eliminate(claim, equations[0])
        self.lhs, self.rhs, *stated = claim
        if sp.false in stated:
            given = "".join(f" for {symbol} = {value}" for symbol, value in (values or {}).items())
            raise InputError(f"the conditions {', '.join(map(str, identity.where))} never hold{given}. Check them")
        self.stated = [c for c in stated if c.is_Symbol or (c is not sp.true and not isinstance(c, sp.Expr))]

        symbols = set(claim.free_symbols)
        self.of_process: list[sp.Rel] = []
        if self.process is not None:
            symbols |= self.process.free_symbols
            self.of_process = [plain_symbols(c) for c in self.process.conditions if isinstance(c, sp.Rel)]
        implied = [*self.of_process, *_required(sp.Tuple(self.lhs, self.rhs))]
        self.assumptions = Assumptions.of(symbols, self.stated, implied, identity.whole)

    @property
    def text(self) -> str:
        return _shown(*self._as_read)[0]

    @property
    def latex(self) -> str:
        return _shown(*self._as_read)[1]

    def on(self, model: Model, extra: Sequence[ProcessFunction]) -> "Trial":
        """The same identity on another model. It is read again only if a model has symbols."""
        process = None if model is None else Process.read(model)
        if any(part is not None and part.free_symbols for part in (process, self.family)):
            return Trial(self.identity, process, extra)
        other = copy(self)
        other.family = other.process = process
        return other

    def _given(self, claim: sp.Tuple, values: dict[sp.Symbol, sp.Expr]) -> sp.Tuple:
        if self.process is not None and values.keys() & self.process.free_symbols:
            self.process = self.process.subs({symbol.name: value for symbol, value in values.items()})
        self.parameters = {name: substitute(value, values) for name, value in self.parameters.items()}
        return substitute(claim, values)

    def _eliminate(self, claim: sp.Tuple, equation: sp.Eq) -> sp.Tuple:
        """The sides and the other conditions, with the symbol that the equation gives replaced by its value."""
        for symbol, value in ((equation.lhs, equation.rhs), (equation.rhs, equation.lhs)):
            if symbol.is_Symbol and not value.has(symbol):
                self.equations.append(f"{symbol} = {text_of(value)}")
                return self._given(sp.Tuple(*(part for part in claim if part is not equation)), {symbol: value})
        raise InputError(f"the condition {text_of(equation)} must have one symbol alone on a side. Solve it first")

    def edges(self) -> Iterator[tuple[list[Condition], Identity]]:
        """The identity at each value of a parameter that the user allows and the formulas for symbols do not.

        With it come the conditions that exclude that value, such as sigma**2 > 0.
        """
        for symbol in sorted(self.assumptions.signed, key=str):
            own = [c for c in self.of_process if c.free_symbols == {symbol} and isinstance(c, sp.Gt | sp.Lt)]
            gaps = [gap for c in own if (gap := c.gts - c.lts).is_polynomial(symbol)]
            for value in sorted({root for gap in gaps for root in sp.roots(gap, symbol) if root.is_real}):
                edge = replace(self.identity, where=(*self.identity.where, sp.Eq(symbol, value)))
                with suppress(InputError):
                    Trial(edge, self.family)
                    yield [c for c in own if (c.gts - c.lts).xreplace({symbol: value}) == 0], edge
