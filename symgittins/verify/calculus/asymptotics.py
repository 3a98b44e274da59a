"""Limits as a place or a level grows. Each inverse becomes its residues and a remainder, and the largest term decides.

For q > 0, W(q, x) is Φ'(q) exp(Φ(q) x) less a potential density. That is integrable, at most Φ'(q), and tends to 0.
"""

import math
from collections import defaultdict
from collections.abc import Callable

import sympy as sp

from symgittins.verify.calculus.exponent import W0, Phi, Psi
from symgittins.verify.calculus.inverses import VARIABLES, Bromwich, Inverses
from symgittins.verify.calculus.kernels import expression
from symgittins.verify.provers.leading_terms import Growth
from symgittins.verify.provers.zero_test import GiveUp


class Asymptotics:
    """The limit of one expression as y grows.

    `root(level, drift)` gives Φ, and `shows` says whether an expression is known to be positive. `divide` is told of
    the leading coefficient, on which the limit stands or falls. With `power`, the jumps are taken to have the moments
    that make each remainder o(1/y**power), and `used_moments` lists their orders. With None, no moment is used.
    """

    def __init__(
        self,
        inverses: Inverses,
        y: sp.Symbol,
        root: Callable[[sp.Expr, sp.Expr], sp.Expr],
        shows: Callable[[sp.Expr], bool],
        divide: Callable[[sp.Expr], None],
        power: float | None,
    ) -> None:
        self._inverses, self._y, self._root, self._shows, self._power = inverses, y, root, shows, power
        self._divide = divide
        self.used_moments: set[float] = set()
        self._vanishing: dict[Bromwich, sp.Symbol] = defaultdict(sp.Dummy)
        self._slow: dict[Bromwich, sp.Symbol] = defaultdict(sp.Dummy)
        """The logarithms of the remainders: those that tend to 0, and those that stay below every exponential."""

    def _poles(self, inverse: Bromwich, t: sp.Symbol) -> tuple[sp.Expr, int, sp.Expr, int]:
        """The factor ψ(t) + dt - q with its order, and the fixed pole in t with its order, which may be 0."""
        algebra = self._inverses.algebra(inverse.places)
        own = {f: -power for f, power in inverse.monomial if f.free_symbols & set(VARIABLES) == {t}}
        with_psi = [f for f in own if isinstance(algebra.leader(f), Psi)]
        if [algebra.leader(f) for f in with_psi] != [Psi(t, 0)]:
            raise GiveUp
        order = own.pop(with_psi[0])
        pole, times = next(((algebra.zero(f, t), k) for f, k in own.items() if k > 0), (sp.S.Zero, 0))
        return with_psi[0], order, pole, times

    def _far(self, inverse: Bromwich) -> sp.Expr:
        """As one place grows. Its line is made the innermost, and moved left to the imaginary axis."""
        inverses, kernel, places = self._inverses, inverse.kernel, inverse.places
        t, *others = (t for t, x in places.items() if x.has(self._y))
        x, rest = places[t], {s: place for s, place in places.items() if s != t}
        if others or kernel.has(self._y) or x.diff(self._y).has(self._y) or inverses.roughness(inverse) > 1:
            raise GiveUp
        if inverses.sign(x.diff(self._y)) <= 0:  # the place stands still if its coefficient is 0
            raise GiveUp
        factor, order, pole, times = self._poles(inverse, t)
        algebra = inverses.algebra([t, *rest])
        drift, level = algebra.parts(factor).get(t, sp.S.Zero), -algebra.parts(factor).get(sp.S.One, sp.S.Zero)
        root, regular = self._root(level, drift), kernel * (t - pole) ** times

        def residue(regular: sp.Expr, point: sp.Expr, order: int) -> sp.Expr:
            return sp.exp(sp.expand(point * x)) * inverses.value(algebra.residue(regular, t, point, order, x), rest)

        total = [self._expanded(inverses.crossed(kernel, places, [t, *rest]), self._far)]
        is_regular = inverses.sign(level) > 0 or (kernel == 1 / factor and self._shows(Psi(0, 1) + drift))
        if not is_regular:
            total.append(sp.exp(sp.expand(root * x) + self._slow[inverse]))
            return sp.Add(
                *total, *([residue(regular, pole, times)] if times and inverses.sign(pole - root) > 0 else [])
            )
        is_double = bool(times) and inverses.vanishes(pole - root)
        depth = order + times * is_double
        series = drift + sp.Add(*(Psi(root, n + 1) * (t - root) ** n / math.factorial(n + 1) for n in range(depth)))
        total.append(residue((regular if is_double else kernel) * factor**order / series**order, root, depth))
        side = inverses.sign(pole) if times and not is_double else -1
        # The remainder is like the tail of the jumps, integrated once for each further pole at 0.
        integrations = times - 1 if side == 0 else int(level == 0 and bool(self._power))
        if integrations and self._power is None:
            return sp.Add(*total, sp.exp(self._slow[inverse]))
        self.used_moments |= {integrations + (self._power or 0)} - {0}
        if side >= 0:
            total.append(residue(regular, pole, times))
        if self._power == math.inf:
            return sp.Add(*total)
        return sp.Add(*total, sp.exp(self._vanishing[inverse]) / self._y ** (self._power or 0))

    def _high(self, inverse: Bromwich) -> sp.Expr:
        """As the level grows, all but the residue at Φ is bounded."""
        (t, x), *others = inverse.places.items()
        factor, order, pole, _ = self._poles(inverse, t)
        level = Psi(t, 0) - factor
        if others or order > 1 or self._inverses.roughness(inverse) or level.has(t) or sp.Tuple(x, pole).has(self._y):
            raise GiveUp
        root = Phi(level, 0)
        rest = expression(inverse.monomial - {(factor, -1)}).xreplace({t: root})
        return rest * sp.exp(sp.expand(root * x)) / Psi(root, 1) + sp.exp(self._slow[inverse])

    def _expanded(self, expr: sp.Expr, rule: Callable[[Bromwich], sp.Expr]) -> sp.Expr:
        return expr.xreplace({part: rule(part) for part in sp.ordered(expr.atoms(Bromwich)) if part.has(self._y)})

    def _by_ratio(self, expr: sp.Expr) -> sp.Expr | None:
        """For a rational function of y and ψ(y), or of y and Φ(y): the ratio u = θ/ψ(θ) tends to W(0)."""
        y, u = self._y, sp.Dummy()
        moving = {part for part in expr.atoms(sp.Function) if part.has(y)}
        if moving not in ({Psi(y, 0)}, {Phi(y, 0)}) or any(
            p.has(y) and not p.exp.is_Integer for p in expr.atoms(sp.Pow)
        ):
            return None
        ratio = sp.cancel(expr.xreplace({Psi(y, 0): y / u, Phi(y, 0): y * u}))
        top, bottom = (sp.Poly(part, y) for part in sp.fraction(ratio))
        divisor = bottom.LC().xreplace({u: W0})
        if top.degree() > bottom.degree() or divisor.xreplace({W0: sp.S.Zero}) == 0:
            return None
        self._divide(divisor)
        return top.nth(bottom.degree()).xreplace({u: W0}) / divisor

    def limit(self, expr: sp.Expr) -> sp.Expr:
        y = self._y
        if (found := self._by_ratio(expr)) is not None:
            return found
        if not any(part.kernel.has(y) for part in expr.atoms(Bromwich)) and not any(p.has(y) for p in expr.atoms(Phi)):
            return self._leading(self._expanded(expr, self._far), y, {y: (1, 1)})
        expr = self._expanded(expr, self._high)
        root, *others = (part for part in expr.atoms(Phi) if part.has(y))
        slope = root.args[0].diff(y)
        if others or root.args[1] != 0 or slope.has(y) or not self._shows(slope):
            raise GiveUp
        phi, steepness = sp.Dummy(), sp.Dummy()  # the level is between multiples of Φ and Φ², and ψ'(Φ) is like level/Φ
        expr = expr.xreplace({Psi(root, 1): steepness, root: phi})
        return self._leading(expr, phi, {phi: (1, 1), y: (1, 2), steepness: (0, 1)})

    def _leading(self, expr: sp.Expr, driver: sp.Symbol, degrees: dict[sp.Symbol, tuple[int, int]]) -> sp.Expr:
        inverses = self._inverses
        growth = Growth(inverses.sign, inverses.vanishes, self._vanishing.values(), self._slow.values())
        top, bottom = growth.leading(expr, driver, degrees)
        self._divide(bottom)
        return top / bottom
