"""Reduce a claim about every spectrally negative Lévy process to the normal form of the calculus."""

from collections.abc import Iterator
from functools import partial
from itertools import permutations

import sympy as sp

from symgittins.expressions.definitions import inline
from symgittins.expressions.substitution import integral
from symgittins.models.process import Process
from symgittins.models.processes.spectrally_negative import is_general
from symgittins.verify.calculus.asymptotics import Asymptotics
from symgittins.verify.calculus.exponent import W0, Phi, Psi, consequences
from symgittins.verify.calculus.inverses import VARIABLES, Bromwich, Inverses
from symgittins.verify.calculus.readable import Signs, readable
from symgittins.verify.calls import Call
from symgittins.verify.provers.cases import PRIMITIVES, Reducer, finite
from symgittins.verify.provers.exponentials import Algebra
from symgittins.verify.provers.inequalities import Facts
from symgittins.verify.provers.zero_test import GiveUp
from symgittins.verify.realization import realize


class GeneralReducer(Reducer):
    """For an unknown ψ. Drifts and tilts are written in that one ψ."""

    method = "by Laplace transforms"

    def __init__(self, family: Process | None, parameters: dict[str, sp.Expr]) -> None:
        super().__init__(Algebra({}, {}))
        self._family, self._parameters = family, parameters

    def opened(self, call: Call) -> sp.Expr | None:
        if call.parameters not in ({}, self._parameters):
            raise GiveUp  # it belongs to another process
        if call.name in PRIMITIVES or call.function.definition:
            return None
        if self._family is None or not is_general(self._family):
            raise GiveUp
        return inline(realize(call, self._family))

    def _inverses(self, facts: Facts) -> Inverses:
        return Inverses(partial(self.sign, facts=facts), partial(self.divide, facts=facts), self.algebra.vanishes)

    def readable(self, expr: sp.Expr, facts: Facts) -> sp.Expr:
        return readable(
            expr, Signs(lambda part, strict: self.shows(part, facts, strict), partial(self.divide, facts=facts))
        )

    # Signs

    def sign(self, expr: sp.Expr, facts: Facts) -> int:
        """Φ has the order of its levels."""
        for first, second in permutations(expr.atoms(Phi), 2) if len(expr.args) == 2 else ():
            if expr == first - second and first.args[1] == second.args[1]:
                return self.sign(first.args[0] - second.args[0], facts)
        return super().sign(expr, facts)

    def known(self, facts: Facts, expr: sp.Expr) -> Facts:
        whole = sp.Tuple(expr, *(fact for fact, _ in facts.known))
        if not whole.has(Phi, Psi, Bromwich, W0):
            return facts
        found = facts.given(W0, strict=False) if whole.has(W0) else facts

        def implies(part: sp.Expr, strict: bool) -> bool:
            return found.implies(part, strict)

        for fact, strict in consequences(whole, implies):
            found = found.given(fact, strict=strict)
        weights = [s for s in sp.ordered(expr.free_symbols) if s.is_positive and expr.is_Add][
            :4
        ]  # as in Z = 1 + q Wbar
        for fact, strict in self._of_inverses(sorted(expr.atoms(Bromwich), key=str), facts):
            found = found.given(fact, strict=strict)
            found = found.given(*(s * fact for s in weights), strict=False)
        return found

    def _of_inverses(self, inverses: list[Bromwich], facts: Facts) -> Iterator[tuple[sp.Expr, bool]]:
        """Convolutions of W with itself and with exponentials are positive. They grow with the level and the place."""
        t, shapes = VARIABLES[0], {}
        for inverse in inverses:
            algebra = self._inverses(facts).algebra(inverse.places)
            with_psi = [(f, k) for f, k in inverse.monomial if isinstance(algebra.leader(f), Psi)]
            levels = [-algebra.parts(f).get(sp.S.One, sp.S.Zero) for f, _ in with_psi]
            if not all(k < 0 and algebra.leader(f).args in {(s, 0) for s in VARIABLES} for f, k in with_psi):
                continue
            if not all(self.shows(level, facts, strict=False) for level in levels):
                continue
            if all(k < 0 for _, k in inverse.monomial):
                yield inverse, all(self.shows(x, facts) for x in inverse.places.values())
                if inverse.kernel == 1 / (Psi(t, 0) - levels[0]):
                    yield inverse - W0, False
                if len(levels) == 1:
                    shape = inverse.kernel.xreplace({with_psi[0][0]: with_psi[0][0] + levels[0]})
                    shapes[inverse] = shape, levels[0], inverse.places[t]
            elif len(with_psi) == 1 and inverse.kernel == t / with_psi[0][0]:
                yield inverse, False
        for (high, (shape, p, x)), (low, (other, q, y)) in permutations(shapes.items(), 2):
            if shape == other and self.shows(p - q, facts, strict=False) and self.shows(x - y, facts, strict=False):
                yield high - low, False

    # The functions

    def _root(self, level: sp.Expr, drift: sp.Expr, facts: Facts) -> sp.Expr:
        level = sp.expand(level)
        if not self.shows(level, facts, strict=False) and self.sign(level, facts) < 0:
            raise GiveUp
        if level == 0 and self.shows(Psi(0, 1) + drift, facts, strict=False):
            return sp.S.Zero
        for u in (value.args[0] for value in level.atoms(Psi)):
            if sp.expand(level - Psi(u, 0) - drift * u) == 0 and self.shows(u, facts):
                return u
        return Phi(level, drift)

    def _psi(self, u: sp.Expr, facts: Facts) -> sp.Expr:
        if not self.shows(u, facts, strict=False) and self.sign(u, facts) < 0:
            raise GiveUp
        return Psi(u, 0)

    def call(self, call: Call, facts: Facts) -> sp.Expr:
        (s, *state), drift, tilt = call.arguments, call.drift, call.tilt
        offset = self._psi(tilt, facts) + drift * tilt
        if call.name == "psi":
            return self._psi(s + tilt, facts) + drift * (s + tilt) - offset
        if call.name == "Phi":
            return self._root(s + offset, drift, facts) - tilt
        (x,), t = state, VARIABLES[0]
        if self.sign(x, facts) < 0:
            return sp.S.Zero
        kernel = (t - tilt if call.name == "dW" else 1) / (Psi(t, 0) + drift * t - s - offset)
        return self._noted(sp.exp(sp.expand(-tilt * x)) * self._inverses(facts).value(kernel, {t: x}), facts)

    def _noted(self, expr: sp.Expr, facts: Facts) -> sp.Expr:
        """Enter the smoothness and the moments without which the expression has no meaning."""
        for inverse in expr.atoms(Bromwich):
            if order := self._inverses(facts).roughness(inverse):
                self.conditions.add(f"W{chr(39) * order} is continuous where it is taken")
        for u, order in (value.args for value in expr.atoms(Psi)):
            if int(order) > isinstance(u, Phi) and not self.shows(u, facts):
                self.conditions.add(f"psi{chr(39) * order}(0) is finite")
        return expr

    # Derivatives, limits and integrals

    def derivative(self, expr: sp.Expr, t: sp.Symbol, facts: Facts) -> sp.Expr:
        return self._noted(self._inverses(facts).derivative(expr, t), facts)

    def moved(self, expr: sp.Expr, t: sp.Symbol, point: sp.Expr, facts: Facts) -> sp.Expr:
        def there(part: sp.Expr) -> sp.Expr:
            found = self._inverses(facts).moved(part, t, point)
            return finite(
                found, {r: self._root(r.args[0], r.args[1], facts) for r in found.atoms(Phi) if r.args[0] == 0}
            )

        for power in expr.atoms(sp.Pow):
            if power.exp.is_negative and power.base.has(t):
                self.divide(there(power.base), facts)
        return self._noted(there(expr), facts)

    def at_infinity(self, expr: sp.Expr, y: sp.Symbol, facts: Facts) -> sp.Expr:
        root, shows = partial(self._root, facts=facts), partial(self.shows, facts=facts)
        try:
            return Asymptotics(self._inverses(facts), y, root, shows, moments=False).limit(expr)
        except GiveUp:
            asymptotics = Asymptotics(self._inverses(facts), y, root, shows, moments=True)
            found = asymptotics.limit(expr)
            self.conditions |= {f"psi{chr(39) * order}(0) is finite" for order in asymptotics.used_moments}
            return found

    def integrate(self, integrand: sp.Expr, y: sp.Symbol, low: sp.Expr, high: sp.Expr, facts: Facts) -> sp.Expr:
        if low is -sp.oo and high is sp.oo:
            return sum(self.integrate(integrand, y, *ends, facts) for ends in ((low, sp.S.Zero), (sp.S.Zero, high)))
        far = sp.Dummy("Y", positive=True)
        ends = [far * sp.sign(end) if abs(end) is sp.oo else end for end in (low, high)]
        if not sp.Tuple(*ends).has(far):
            first, last = self._inverses(facts).primitive(integrand, y, ends)
            return self._noted(last - first, facts)
        facts = facts.approaching(far, sp.oo)
        first, last = self._inverses(facts).primitive(integrand, y, ends)
        self.record(integral(integrand, y, *ends), last - first, self.method, facts)
        return self._noted(self.at_infinity(last - first, far, facts), facts)
