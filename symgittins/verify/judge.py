"""Judge an Identity: compare its sides at seeded points on each model, then try to prove it.

One point at which the sides differ refutes it. Agreement at the points makes it 'checked', which is no proof. It is
'proved' if its difference also reduces exactly to zero on every model that it names for that purpose.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

import mpmath
import sympy as sp

from symgittins.errors import InputError
from symgittins.evaluation.kinks import switches
from symgittins.evaluation.singularities import factors
from symgittins.expressions.definitions import walk
from symgittins.expressions.printing import latex_of
from symgittins.expressions.roots import Crossing
from symgittins.expressions.special import Slope
from symgittins.expressions.substitution import substitute
from symgittins.expressions.transforms import Abscissa
from symgittins.models.process import Process
from symgittins.numerics.precision import exclusive, mp
from symgittins.verify.assumptions import Assumptions, Point, Sampler
from symgittins.verify.calls import Call, ProcessFunction, implied_conditions, realize
from symgittins.verify.comparison import SKIPPED, Sides
from symgittins.verify.identity import Identity, Limit, Model
from symgittins.verify.language import plain_symbols, read_conditions, read_side
from symgittins.verify.provers.rational_exponent import proves
from symgittins.verify.verdict import CHECKED, PROVED, REFUTED, UNDECIDED, Verdict

_FAR = Fraction(10**80)
"""Where a limit is compared: far enough for 30 digits, if the gap closes like an inverse square root."""


def _decimal(value: Fraction) -> str:
    text = repr(float(value)).removesuffix(".0")
    return text if Fraction(text) == value else str(value)


def _place(process: Process | None, point: Mapping[str, str]) -> str:
    words = [] if process is None else [str(process)]
    words += [f"{name} = {value}" for name, value in point.items()]
    return ", ".join(words)


class Trial:
    """An identity on one model, read and ready to be compared at points or proved.

    Equations among its conditions are substituted into the sides and the process. The other conditions become
    `assumptions`, together with what the process and the functions require. `extra` are functions that the sides may
    use besides those of `check`.
    """

    def __init__(self, identity: Identity, model: Model, extra: Sequence[ProcessFunction] = ()) -> None:
        self.identity = identity
        self.process: Process | None = None
        if model is not None:
            process = Process.read(model)
            self.process = process.subs({symbol.name: sp.Symbol(symbol.name) for symbol in process.free_symbols})
        stated = [condition for text in identity.where for condition in read_conditions(text)]
        lhs, rhs = read_side(identity.lhs, extra), read_side(identity.rhs, extra)
        self.latex = f"{latex_of(lhs)} = {latex_of(rhs)}"

        self.equations: list[str] = []
        claim = sp.Tuple(lhs, rhs, *stated)
        while equations := [part for part in claim if isinstance(part, sp.Eq)]:
            claim = self._eliminate(claim, equations[0])
        self.lhs, self.rhs, *stated = claim
        if sp.false in stated:
            raise InputError(f"the conditions {', '.join(map(str, identity.where))} never hold. Check them")
        stated = [condition for condition in stated if condition is not sp.true]

        symbols = set(claim.free_symbols)
        implied = []
        if self.process is not None:
            symbols |= self.process.free_symbols
            implied += [plain_symbols(c) for c in self.process.conditions if isinstance(c, sp.Rel)]
        implied += implied_conditions(sp.Tuple(self.lhs, self.rhs))
        self.assumptions = Assumptions.of(symbols, stated, implied)

    def _eliminate(self, claim: sp.Tuple, equation: sp.Eq) -> sp.Tuple:
        """The sides and the other conditions, with the symbol that the equation gives replaced by its value."""
        for symbol, value in ((equation.lhs, equation.rhs), (equation.rhs, equation.lhs)):
            if symbol.is_Symbol and not value.has(symbol):
                if self.process is not None and symbol in self.process.free_symbols:
                    self.process = self.process.subs({symbol.name: value})
                self.equations.append(f"{symbol} = {value}")
                others = [part for part in claim if part is not equation]
                return substitute(sp.Tuple(*others), {symbol: value})
        raise InputError(
            f"the condition {equation.lhs} = {equation.rhs} must have one symbol alone on a side. Solve it first"
        )

    def proves(self) -> bool:
        """Whether the difference of the sides reduces exactly to zero. False says nothing about the identity."""
        return proves(self.lhs, self.rhs, self.process, self.assumptions, self.identity.limit)

    def _order(self, sides: Sides, point: Point, limit: Limit) -> float:
        """The power at which the gap closes, between 1e10 and 1e12 (or their inverses)."""

        def gap(decades: int) -> mpmath.mpf:
            value = Fraction(10) ** (decades if limit.to == "oo" else -decades)
            moved = point | {sp.Symbol(limit.variable): value}
            return sides.gap(list(moved.values()))

        near, far = gap(10), gap(12)
        if near == 0 or far == 0:
            return math.inf
        return float(mp.log10(near / far)) / 2

    def _sides(self, lhs: sp.Expr, rhs: sp.Expr) -> Sides:
        return Sides(lhs, rhs, self.assumptions.symbols, self.identity.digits, strict=self.identity.limit is None)

    def _sides_at(self, point: Point) -> Sides:
        """The sides, derived after the symbols have been given their values."""
        values = {symbol: sp.S(value) for symbol, value in point.items()}
        process = self.process
        if process is not None:
            process = process.subs({symbol.name: value for symbol, value in values.items()})
        lhs = realize(substitute(self.lhs, values), process)
        rhs = realize(substitute(self.rhs, values), process)
        return self._sides(lhs, rhs)

    def _features(self, lhs: sp.Expr, rhs: sp.Expr) -> list[sp.Expr]:
        """Expressions at whose zeros the identity may start to fail. The arguments are the realized sides.

        They come from the kinks, the radicands, and the exponential rates in integrals over a half-line.
        """
        written = sp.Tuple(self.lhs, self.rhs)
        suspects = list(switches(written))
        suspects += [power.base for power in written.atoms(sp.Pow) if not power.exp.is_Integer]
        for integral in written.atoms(sp.Integral):
            if integral.limits[0].has(sp.oo, -sp.oo):
                for exponential in integral.function.atoms(sp.exp):
                    if not exponential.has(Call, Slope):
                        suspects.append(exponential.args[0].diff(integral.variables[0]))
        parts: set[sp.Expr] = set()
        for suspect in suspects:
            if not suspect.has(Call, Slope):
                for symbol in suspect.free_symbols:
                    parts.update(factors(suspect, symbol))
        found = [*switches(sp.Tuple(lhs, rhs)), *sorted(parts, key=str)]
        return [part for part in found if part.free_symbols <= set(self.assumptions.symbols)]

    def _points(self, lhs: sp.Expr, rhs: sp.Expr, costly: bool, seed: int) -> tuple[list[Point], list[Point]]:
        """Random points, and points around the features of the realized sides."""
        identity = self.identity
        near = [condition for text in identity.near for condition in read_conditions(text)]
        narrowed = replace(self.assumptions, conditions=(*self.assumptions.conditions, *near))
        sampler = Sampler(narrowed, partial(realize, process=self.process), seed)
        if identity.points:
            count, spread = identity.points, identity.spread
        elif costly:
            count, spread = 8, 2.0
        else:
            count, spread = 40, 3.0
        if not sampler.symbols:
            count = 1
        drawn = [sampler.draw(min(spread, 0.7 + k * spread / 4), on_edge=k == 1) for k in range(count)]
        if identity.points:
            return drawn, []
        has_derivative = sp.Tuple(self.lhs, self.rhs).has(Slope)
        return drawn, sampler.around(self._features(lhs, rhs), drawn[0], on_them=not has_derivative)

    def compare(self, seed: int) -> tuple[Verdict, str]:
        """The verdict of the points, and a remark on the rate of convergence."""
        identity = self.identity
        limit = identity.limit
        lhs, rhs = realize(self.lhs, self.process), realize(self.rhs, self.process)
        sides = self._sides(lhs, rhs)
        # With these nodes, which route applies, and on which line it integrates, depends on the numbers.
        derive_anew = any(isinstance(part, Abscissa | Crossing) for side in (lhs, rhs) for part in walk(side))
        drawn, special = self._points(lhs, rhs, sides.values.costly, seed)

        assumed = (*self.equations, *self.assumptions.in_words())
        verdict = Verdict(identity.name, identity.statement, CHECKED, "", assumed, identity.digits, latex=self.latex)
        named = {} if self.process is None else {"process": str(self.process)}
        remark = ""
        for k, point in enumerate(drawn + special):
            if limit:
                point[sp.Symbol(limit.variable)] = _FAR if limit.to == "oo" else 1 / _FAR
            if derive_anew:
                sides = self._sides_at(point)
            outcome = sides.compare(list(point.values()))
            shown = {symbol.name: _decimal(value) for symbol, value in point.items()}
            place = _place(self.process, shown)

            if outcome.status == REFUTED:
                example = named | {"point": shown, "lhs": outcome.lhs, "rhs": outcome.rhs}
                method = f"the sides differ at {place}" if place else "the sides differ"
                refuted = replace(verdict, status=REFUTED, method=method, counterexample=example)
                return replace(refuted, digits=None, points=()), ""
            if outcome.status == CHECKED:
                verdict = replace(verdict, points=(*verdict.points, named | shown))
            elif k >= len(drawn) and "diverges" not in outcome.reason:
                continue  # a point at a switch may well be a removable singularity
            else:
                # Deep cancellation is excused after the first three points, if half of those so far have agreed.
                excused = outcome.status == SKIPPED and k >= 3 and 2 * len(verdict.points) >= k
                if verdict.status != UNDECIDED and not excused:
                    verdict = replace(verdict, status=UNDECIDED, method=f"{outcome.reason} (at {place})")

            if limit and k == 0 and verdict.status == CHECKED:
                claimed = limit.orders.get(str(self.process))
                if not claimed:
                    continue
                order = self._order(sides, point, limit)
                remark = f"order {order:.4f} for {self.process}"
                if abs(order - claimed) > 0.01:
                    example = named | {"point": shown, "lhs": f"order {order:.4f}", "rhs": f"order {claimed}"}
                    method = f"the gap closes at {remark}"
                    return replace(verdict, status=REFUTED, method=method, counterexample=example), ""
        return verdict, remark


def _for_models(models: tuple[Model, ...]) -> str:
    return "" if models == (None,) else f" for {', '.join(map(str, models))}"


def _method(identity: Identity, proved: bool, count: int, orders: list[str]) -> str:
    """In words, what was done for an identity that holds at `count` points."""
    steps = []
    if proved:
        steps.append(f"reduced exactly to zero{_for_models(identity.prove_on)}")
    points = "1 point" if count == 1 else f"{count} points"
    steps.append(f"agrees to {identity.digits} digits at {points}{_for_models(identity.check_on)}")
    if orders:
        steps.append(f"the gap closes at {', '.join(orders)}")
    if identity.how:
        steps.append(identity.how)
    return "; ".join(steps)


@exclusive()
def judge(identity: Identity, extra: Sequence[ProcessFunction] = (), seed: int = 0) -> Verdict:
    """The verdict on an identity whose sides may use the `extra` functions besides those of `check`.

    A proof counts only if no point contradicts it, and a point that cannot be computed is never a pass.
    """
    verdicts, orders = [], []
    for model in identity.check_on:
        verdict, remark = Trial(identity, model, extra).compare(seed)
        if verdict.status == REFUTED:
            return verdict
        verdicts.append(verdict)
        if remark:
            orders.append(remark)
    points = tuple(point for verdict in verdicts for point in verdict.points)

    proved = False
    if points and identity.prove_on:
        proved = all(Trial(identity, model, extra).proves() for model in identity.prove_on)
    undecided = [verdict for verdict in verdicts if verdict.status == UNDECIDED]
    if undecided and not proved:
        return replace(undecided[0], points=points)
    method = _method(identity, proved, len(points), orders)
    return replace(verdicts[0], status=PROVED if proved else CHECKED, method=method, points=points)
