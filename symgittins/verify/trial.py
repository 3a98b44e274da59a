"""An identity on one model: its sides as they were read, and all that is assumed of its symbols."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import lru_cache

import sympy as sp

from symgittins.errors import InputError, brief
from symgittins.evaluation.kinks import linear_zero
from symgittins.evaluation.plain import plain
from symgittins.evaluation.signs import sign
from symgittins.expressions.assumptions import Condition, Unverified
from symgittins.expressions.definitions import inline
from symgittins.expressions.printing import latex_of, text_of
from symgittins.expressions.special import Slope
from symgittins.expressions.substitution import substitute
from symgittins.formula import Formula
from symgittins.models.process import Process
from symgittins.models.processes.spectrally_negative import is_general
from symgittins.verify.assumptions import Assumptions, solved, without_phi
from symgittins.verify.calls import Call, LimitOf, ProcessFunction, as_lambda, with_values_kept
from symgittins.verify.identity import Identity, Model
from symgittins.verify.language import Language, plain_symbols
from symgittins.verify.process_functions import call
from symgittins.verify.realization import realize
from symgittins.verify.side_conditions import Finite, Smooth

_LATEX = {"<=": r"\le", ">=": r"\ge"}


def calls_in(expr: sp.Basic) -> set[Call]:
    """In a derivative or a finite limit, they are taken at its point, and in an integral at its finite ends too."""
    if isinstance(expr, Slope | LimitOf) and expr.args[1] is not sp.oo:
        function, point = expr.args[:2]
        return calls_in(point) | {substitute(c, {function.variables[0]: point}) for c in calls_in(function.expr)}
    found = set().union(*map(calls_in, expr.args), [expr] * isinstance(expr, Call))
    if isinstance(expr, sp.Integral):
        y, *ends = expr.limits[0]
        found |= {substitute(c, {y: end}) for c in found if c.has(y) for end in ends if abs(end) is not sp.oo}
    return found


def _required(expr: sp.Basic) -> list[Condition]:
    """What the calls in an expression require. Conditions on bound variables are left out.

    The point of a limit, or the end of an integral, may be a rate 0 that is itself not allowed.
    """
    found = []
    for part in (part for part in calls_in(expr) if not part.has(sp.zoo, sp.nan)):
        conditions = [*(part.function.requires(*part.arguments) if part.function.requires else ()), part.tilt >= 0]
        if not part.drift.is_nonnegative and part.name != "psi":  # the process must still move up
            conditions.append(1 + part.drift * call("W", sp.S.Zero).given(part.parameters) > 0)
        for condition in map(sp.S, conditions):
            if (condition.free_symbols or condition.has(Call)) and condition.free_symbols <= expr.free_symbols:
                found.append(condition)
            elif condition is sp.false and not expr.has(sp.Piecewise) and (expr.has(part) or 0 not in part.arguments):
                raise InputError(
                    f"{brief(text_of(part))} has an argument out of range. "
                    "Levels and tilts must not be negative, an arm needs positive rates, and Zscript a <= 0"
                )
    return sorted(set(found), key=str)


def _assumed_by(formula: Formula) -> Iterator[sp.Basic]:
    """It is defined only where these hold. A bound on one symbol alone is among the user's conditions already."""
    for condition in (*formula._conditions, *formula._domain):
        if not isinstance(condition, sp.Rel):
            yield from [condition] * isinstance(condition, Unverified | Finite | Smooth)
        elif not (condition.lhs.is_Symbol and condition.rhs.is_Atom):
            yield plain_symbols(condition.func(plain(condition.lhs - condition.rhs), 0, evaluate=False))


@lru_cache(maxsize=8)
def _shown(lhs: sp.Expr, relation: str, rhs: sp.Expr) -> tuple[str, str]:
    text = f"{text_of(lhs)} {relation} {text_of(rhs)}"
    return text, f"{latex_of(lhs)} {_LATEX.get(relation, relation)} {latex_of(rhs)}"


class Trial:
    """`values`, and the equations that can be solved for a symbol, are substituted into the sides and the `process`.

    The other conditions become `assumptions`, together with what the process and the functions require. `family` is the
    process before any substitution, and `parameters` are the values that make it `process`. `extra` are functions
    that the sides may use besides those of `check`.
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
        brought = [c for side in (identity.lhs, identity.rhs) if isinstance(side, Formula) for c in _assumed_by(side)]
        stated += [c for c in brought if not isinstance(c, Unverified)]
        self.in_words = [str(c) for c in brought if isinstance(c, Unverified)]
        self._as_read = lhs, identity.relation, rhs

        self.solutions: dict[sp.Symbol, sp.Expr] = {}
        claim = self._eliminated(self._given(sp.Tuple(lhs, rhs, *stated), dict(values or {})))
        signed = Assumptions.of((), stated, []).signed
        rates = [v for s, v in self.solutions.items() if s not in signed and isinstance(v, Call) and v.name == "psi"]
        self.lhs, self.rhs, *stated = claim
        stated += [rate > 0 for rate in rates]  # q = ψ(θ) leaves q positive
        if sp.false in stated:
            given = "".join(f" for {symbol} = {value}" for symbol, value in (values or {}).items())
            raise InputError(f"the conditions {', '.join(map(str, identity.where))} never hold{given}. Check them")
        self.stated = [c for c in map(sp.S, stated) if c.is_Symbol or (c is not sp.true and not isinstance(c, sp.Expr))]

        symbols = set(claim.free_symbols)
        self.of_process: list[sp.Rel] = []
        if self.process is not None:
            symbols |= self.process.free_symbols
            self.of_process = [plain_symbols(c) for c in self.process.conditions if isinstance(c, sp.Rel)]
        implied = [*self.of_process, *_required(sp.Tuple(self.lhs, self.rhs))]
        self.assumptions = Assumptions.of(symbols, self.stated, implied, identity.whole)

    @property
    def claim(self) -> sp.Tuple:
        """The two sides. If the identity has a `limit`, the left one is taken in it."""
        if (limit := self.identity.limit) is None:
            return sp.Tuple(self.lhs, self.rhs)
        return sp.Tuple(LimitOf(as_lambda(self.lhs, sp.Symbol(limit.variable)), sp.S(limit.to)), self.rhs)

    @property
    def text(self) -> str:
        return _shown(*self._as_read)[0]

    @property
    def latex(self) -> str:
        return _shown(*self._as_read)[1]

    def for_its_process(self, expr: sp.Basic) -> sp.Basic:
        """With each call taken at the parameters of this trial."""
        return Call.everywhere(expr, lambda call: call.given(self.parameters))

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
        try:
            sides = (with_values_kept(side, values) if values else side for side in claim[:2])
            return sp.Tuple(*sides, *(substitute(condition, values) for condition in claim[2:]))
        except TypeError as error:  # SymPy refuses to compare 1/0
            given = ", ".join(f"{symbol} = {text_of(value)}" for symbol, value in values.items())
            raise InputError(f"a condition has no meaning for {given}. Choose other values") from error

    def _solution(self, equation: sp.Eq) -> tuple[sp.Symbol, sp.Expr] | None:
        """For a named process, the equation may be one for a parameter, as ψ'(0) = 0 is."""
        for symbol, value in ((equation.lhs, equation.rhs), (equation.rhs, equation.lhs)):
            if symbol.is_Symbol and not value.has(symbol):
                return symbol, value
        gap = equation.lhs - equation.rhs
        if (found := solved(gap, gap.free_symbols)) or self.process is None or is_general(self.process):
            return found
        gap = inline(realize(without_phi(gap), self.family))
        for symbol in sorted(gap.free_symbols, key=str):
            if (zero := linear_zero(gap, symbol)) is not None and sign(gap.diff(symbol)):
                return symbol, zero
        return None

    def _eliminated(self, claim: sp.Tuple) -> sp.Tuple:
        """The sides and the conditions, with each symbol that an equation gives replaced by its value."""
        for equation in claim[2:]:
            if isinstance(equation, sp.Eq) and (found := self._solution(equation)) is not None:
                self.solutions = self.solutions | dict([found])
                rest = sp.Tuple(*claim[:2], *(part for part in claim[2:] if part is not equation))
                return self._eliminated(self._given(rest, dict([found])))
        return claim

    def within(self, conditions: Sequence[sp.Basic]) -> "Trial":
        """The same under more conditions, which cannot widen it. An InputError says that nothing is left."""
        other = copy(self)
        claim = other._eliminated(sp.Tuple(self.lhs, self.rhs, *conditions, *self.assumptions.conditions))
        other.lhs, other.rhs, *kept = claim
        if sp.false in kept:
            raise InputError("the conditions never hold")
        symbols = tuple(s for s in self.assumptions.symbols if s not in other.solutions)
        if any(not other.solutions[s].is_integer for s in self.assumptions.whole & other.solutions.keys()):
            raise InputError("a symbol is not known to be whole")
        other.assumptions = replace(
            self.assumptions, symbols=symbols, conditions=tuple(c for c in kept if c is not sp.true)
        )
        return other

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
