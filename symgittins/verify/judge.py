"""The one tester for every identity: an exact reduction, then seeded points."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import Any

import sympy as sp

from symgittins.errors import InputError
from symgittins.evaluation.kinks import switches
from symgittins.evaluation.singularities import factors
from symgittins.expressions.definitions import walk
from symgittins.expressions.printing import latex_of
from symgittins.expressions.roots import Crossing
from symgittins.expressions.special import Pending
from symgittins.expressions.substitution import substitute
from symgittins.models.process import Process
from symgittins.numerics.precision import exclusive, mp
from symgittins.parsing.reader import Vocabulary
from symgittins.verify.assumptions import Assumptions, Point, Sampler
from symgittins.verify.comparison import SKIPPED, Sides
from symgittins.verify.identity import Identity, Limit
from symgittins.verify.language import Call, Slope, plain_symbols, read_conditions, read_side
from symgittins.verify.process_functions import Meaning, implied_conditions, realize
from symgittins.verify.provers.rational_exponent import proves
from symgittins.verify.verdict import CHECKED, PROVED, REFUTED, UNDECIDED, Verdict

_FAR = 10**80
"""Where a limit is compared: far enough for 30 digits, if the gap closes like an inverse square root."""


@dataclass(frozen=True)
class Dialect:
    """Further functions: how they are read, and what they mean."""

    vocabulary: Vocabulary = field(default_factory=dict)
    meanings: Mapping[str, Meaning] = field(default_factory=dict)


def _decimal(value: Fraction) -> str:
    text = repr(float(value)).removesuffix(".0")
    return text if Fraction(text) == value else str(value)


def _place(process: Process | None, point: Mapping[str, str]) -> str:
    return ", ".join([*([str(process)] if process else []), *(f"{name} = {value}" for name, value in point.items())])


class Trial:
    """An identity, read, on one process."""

    def __init__(self, identity: Identity, model: Any, dialect: Dialect) -> None:
        self.identity, self.dialect = identity, dialect
        process = None if model is None else Process.read(model)
        self.process = process and process.subs({s.name: sp.Symbol(s.name) for s in process.free_symbols})
        stated = [condition for text in identity.where for condition in read_conditions(text)]
        whole = sp.Tuple(*(read_side(side, dialect.vocabulary) for side in (identity.lhs, identity.rhs)), *stated)
        self.latex = " = ".join(map(latex_of, whole[:2]))
        self.equations: list[str] = []
        while (equation := next((c for c in whole[2:] if isinstance(c, sp.Eq)), None)) is not None:
            whole = self._eliminate(whole, equation)
        self.lhs, self.rhs, *stated = whole
        if sp.false in stated:
            raise InputError(f"the conditions {', '.join(map(str, identity.where))} never hold. Check them")
        implied = [plain_symbols(c) for c in (self.process.conditions if self.process else ()) if isinstance(c, sp.Rel)]
        symbols = whole.free_symbols | (self.process.free_symbols if self.process else set())
        stated = [condition for condition in stated if condition is not sp.true]
        self.assumptions = Assumptions.of(symbols, stated, implied + implied_conditions(sp.Tuple(self.lhs, self.rhs)))

    def _eliminate(self, whole: sp.Tuple, equation: sp.Eq) -> sp.Tuple:
        for symbol, value in (equation.args, equation.args[::-1]):
            if symbol.is_Symbol and not value.has(symbol):
                if self.process and symbol in self.process.free_symbols:
                    self.process = self.process.subs({symbol.name: value})
                self.equations.append(f"{symbol} = {value}")
                return substitute(sp.Tuple(*(part for part in whole if part is not equation)), {symbol: value})
        raise InputError(
            f"the condition {equation.lhs} = {equation.rhs} must have one symbol alone on a side. Solve it first"
        )

    def proves(self) -> bool:
        return proves(self.lhs, self.rhs, self.process, self.assumptions, self.identity.limit)

    def _order(self, sides: Sides, point: Point, limit: Limit) -> float:
        """The power at which the gap closes, between 1e10 and 1e12 (or their inverses)."""
        way = 1 if limit.to == "oo" else -1
        near, far = (
            sides.gap([*(point | {sp.Symbol(limit.variable): Fraction(10) ** (way * k)}).values()]) for k in (10, 12)
        )
        return float(mp.log10(near / far)) / 2 if near and far else math.inf

    def _sides_at(self, point: Point) -> Sides:
        values = {symbol: sp.S(value) for symbol, value in point.items()}
        process = self.process and self.process.subs({symbol.name: value for symbol, value in values.items()})
        lhs, rhs = (realize(substitute(side, values), process, self.dialect.meanings) for side in (self.lhs, self.rhs))
        return Sides(lhs, rhs, self.assumptions.symbols, self.identity.digits, self.identity.limit is None)

    def _features(self, *realized: sp.Expr) -> list[sp.Expr]:
        """Expressions at whose zeros the identity may start to fail."""
        written = sp.Tuple(self.lhs, self.rhs)
        radicands = [power.base for power in written.atoms(sp.Pow) if not power.exp.is_Integer]
        rates = [
            node.args[0].diff(whole.variables[0])
            for whole in written.atoms(sp.Integral)
            for node in whole.function.atoms(sp.exp)
            if whole.limits[0].has(sp.oo, -sp.oo) and not node.has(Call, Slope)
        ]
        parts = {
            part
            for e in (*radicands, *rates)
            if not e.has(Call, Slope)
            for s in e.free_symbols
            for part in factors(e, s)
        }
        parts |= {
            part for e in switches(written) if not e.has(Call, Slope) for s in e.free_symbols for part in factors(e, s)
        }
        found = [*switches(sp.Tuple(*realized)), *sorted(parts, key=str)]
        return [part for part in found if part.free_symbols <= set(self.assumptions.symbols)]

    def compare(self, seed: int) -> tuple[Verdict, str]:
        """The verdict of the points, and a remark on the rate of convergence."""
        identity, limit, meaning = (
            self.identity,
            self.identity.limit,
            partial(realize, process=self.process, extra=self.dialect.meanings),
        )
        lhs, rhs = meaning(self.lhs), meaning(self.rhs)
        sides = Sides(lhs, rhs, self.assumptions.symbols, identity.digits, limit is None)
        anew = any(isinstance(part, Pending | Crossing) for side in (lhs, rhs) for part in walk(side))
        near = [condition for text in identity.near for condition in read_conditions(text)]
        sampler = Sampler(replace(self.assumptions, conditions=(*self.assumptions.conditions, *near)), meaning, seed)
        count, spread = (identity.points, identity.spread)
        if not identity.points:  # a user's formula: as many as its cost allows
            count, spread = (8, 2.0) if sides.values.costly else (40, 3.0)
        words = (*self.equations, *self.assumptions.in_words())
        verdict, remark = (
            Verdict(identity.name, identity.statement, CHECKED, "", words, identity.digits, latex=self.latex),
            "",
        )
        points = [
            sampler.draw(min(spread, 0.7 + k * spread / 4), on_edge=k == 1)
            for k in range(count if sampler.symbols else 1)
        ]
        points += (
            []
            if identity.points
            else sampler.around(self._features(lhs, rhs), points[0], not sp.Tuple(self.lhs, self.rhs).has(Slope))
        )
        for k, point in enumerate(points):
            if limit:
                point[sp.Symbol(limit.variable)] = Fraction(_FAR if limit.to == "oo" else Fraction(1, _FAR))
            if anew:  # which route applies, and on which line, depends on the numbers
                sides = self._sides_at(point)
            outcome, shown = sides.compare([*point.values()]), {s.name: _decimal(value) for s, value in point.items()}
            named = {"process": str(self.process)} if self.process else {}
            if outcome.status == REFUTED:
                example = named | {"point": shown, "lhs": outcome.lhs, "rhs": outcome.rhs}
                method = f"the sides differ{' at ' if named or shown else ''}{_place(self.process, shown)}"
                return replace(
                    verdict, status=REFUTED, method=method, digits=None, points=(), counterexample=example
                ), ""
            if outcome.status == CHECKED:
                verdict = replace(verdict, points=(*verdict.points, named | shown))
            elif k >= count and "diverges" not in outcome.reason:
                continue  # a point at a switch may well be a removable singularity
            elif verdict.status != UNDECIDED and (outcome.status != SKIPPED or k < 3 or 2 * len(verdict.points) < k):
                verdict = replace(
                    verdict, status=UNDECIDED, method=f"{outcome.reason} (at {_place(self.process, shown)})"
                )
            if limit and not k and (stated := limit.orders.get(str(self.process))) and verdict:
                order = self._order(sides, point, limit)
                remark = f"order {order:.4f} for {self.process}"
                if abs(order - stated) > 0.01:
                    example = named | {"point": shown, "lhs": f"order {order:.4f}", "rhs": f"order {stated}"}
                    return replace(
                        verdict, status=REFUTED, method=f"the gap closes at {remark}", counterexample=example
                    ), ""
        return verdict, remark


@exclusive()
def judge(identity: Identity, dialect: Dialect, seed: int = 0) -> Verdict:
    """A proof counts only if no point contradicts it, and a point that cannot be computed is never a pass."""
    results = []
    for model in identity.check_on:
        results.append(Trial(identity, model, dialect).compare(seed))
        if results[-1][0].status == REFUTED:
            return results[-1][0]
    verdicts, orders = [verdict for verdict, _ in results], [remark for _, remark in results if remark]
    points = tuple(point for verdict in verdicts for point in verdict.points)
    proved = bool(points and identity.prove_on) and all(Trial(identity, m, dialect).proves() for m in identity.prove_on)
    failed = next((verdict for verdict in verdicts if not verdict), None)
    if failed is not None and not proved:
        return replace(failed, points=points)

    def models(names: tuple[Any, ...]) -> str:
        return "" if names == (None,) else f" for {', '.join(map(str, names))}"

    steps = [f"reduced exactly to zero{models(identity.prove_on)}"] if proved else []
    steps.append(
        f"agrees to {identity.digits} digits at {len(points)} point{'s' * (len(points) > 1)}{models(identity.check_on)}"
    )
    steps += [f"the gap closes at {', '.join(orders)}"] if orders else []
    method = "; ".join([*steps, *([identity.how] if identity.how else [])])
    return replace(verdicts[0], status=PROVED if proved else CHECKED, method=method, points=points)
