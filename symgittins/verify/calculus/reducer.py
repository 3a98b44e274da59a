"""Reduce a claim about every spectrally negative Lévy process to the normal form of the calculus."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import permutations

import sympy as sp

from symgittins.expressions.assumptions import Unverified
from symgittins.expressions.definitions import inline
from symgittins.expressions.substitution import integral
from symgittins.models.process import Process
from symgittins.models.processes.reflected import Reflected
from symgittins.models.processes.spectrally_negative import SpectrallyNegative, is_general
from symgittins.verify.calculus.asymptotics import Asymptotics
from symgittins.verify.calculus.exponent import W0, Opaque, Phi, Psi, consequences
from symgittins.verify.calculus.inverses import VARIABLES, Bromwich, Inverses
from symgittins.verify.calculus.readable import Signs, readable
from symgittins.verify.calls import Call
from symgittins.verify.provers.cases import Reducer
from symgittins.verify.provers.continuity import Move
from symgittins.verify.provers.exponentials import Algebra
from symgittins.verify.provers.inequalities import Facts
from symgittins.verify.provers.needs import Need, Particulars, factors
from symgittins.verify.provers.walk import PRIMITIVES
from symgittins.verify.provers.zero_test import GiveUp
from symgittins.verify.realization import realize
from symgittins.verify.side_conditions import Finite, Smooth


class GeneralReducer(Reducer):
    """For an unknown ψ. Drifts and tilts are written in that one ψ."""

    method = "by Laplace transforms"

    def __init__(self, family: Process | None, parameters: dict[str, sp.Expr], particulars: Particulars) -> None:
        super().__init__(Algebra({}, {}), particulars)
        self._family, self._parameters, self._is_scaling = family, parameters, False

    def opened(self, call: Call) -> sp.Expr | None:
        if call.parameters not in ({}, self._parameters):
            raise GiveUp  # it belongs to another process
        if call.name in PRIMITIVES or call.function.definition:
            return None
        dynamics = self._family.dynamics if self._family else None
        if dynamics is None or dynamics.upper is not None or dynamics.refraction or call.function.of_exponent:
            raise GiveUp
        general = SpectrallyNegative() if dynamics.lower is None else Reflected(SpectrallyNegative(), dynamics.lower)
        return inline(realize(call, general))

    def _inverses(self, facts: Facts) -> Inverses:
        divide = partial(self.divide, facts=facts, is_removable=True)
        return Inverses(partial(self.sign, facts=facts), divide, lambda c: self.algebra.vanishes(facts.applied(c)))

    def readable(self, expr: sp.Expr, facts: Facts) -> sp.Expr:
        return readable(expr, Signs(lambda part, strict: self.shows(part, facts, strict), self._inverses(facts).divide))

    # Signs and needs

    def is_real(self, expr: sp.Expr, facts: Facts) -> bool:
        if isinstance(expr, Bromwich):
            return all(self.is_real(part, facts) for part in (expr.kernel, *expr.places.values()))
        return isinstance(expr, Opaque) or super().is_real(expr, facts)

    def is_constant(self, part: sp.Expr) -> bool:
        return part == W0 or isinstance(part, Opaque)

    def sign(self, expr: sp.Expr, facts: Facts) -> int:
        """Φ has the order of its levels, and Φ(0) is positive exactly if the mean is negative."""
        for first, second in permutations(expr.atoms(Phi), 2) if len(expr.args) == 2 else ():
            if expr == first - second and first.args[1] == second.args[1]:
                return self.sign(first.args[0] - second.args[0], facts)
        if isinstance(expr, Phi) and not self.shows(expr, facts):
            level, drift = expr.args
            return int(self.sign(level, facts) > 0 or self.sign(Psi(0, 1) + drift, facts) < 0)
        return super().sign(expr, facts)

    def divide(self, expr: sp.Expr, facts: Facts, is_removable: bool = False) -> None:
        """A factor of a kernel is not 0 on the lines. Φ(0) and W(0) vanish for whole classes of processes: cases."""
        if expr.has(*VARIABLES) and not self.algebra.vanishes(expr):
            return
        for root in sp.ordered(expr.atoms(Phi)):
            if root.args[0] == 0 and not self.shows(expr**2, facts) and not self.sign(root, facts):
                raise GiveUp
        if W0 in factors(facts.applied(expr)):
            self.sign(W0, facts)
        super().divide(expr, facts, is_removable)

    def is_thin(self, expr: sp.Expr, facts: Facts) -> bool:
        """It is strictly monotone in a symbol, or linear in ψ of something that is."""
        for symbol in sp.ordered(expr.free_symbols - {W0}) if not expr.has(Bromwich) else ():
            slope, part = expr.as_independent(symbol, as_Add=True)[1].as_independent(symbol, as_Add=False)
            moving = slope * part.args[0] if isinstance(part, Psi) and part.args[1] == 0 else expr
            if self.way(moving.diff(symbol), facts, strict=True):
                return True
        return False

    def _finite_moments(self, facts: Facts) -> int:
        """How many the facts show. (-1)**k times the k-th derivative of ψ at 0 can only be +∞, so one bound will do."""
        orders = [condition.order for condition in facts.stated if isinstance(condition, Finite)]
        for fact, _ in self.known(facts, sp.S.Zero).known:
            moments = [value for value in fact.atoms(Psi) if value.args[0] == 0]
            if len(moments) == 1:
                order, slope = int(moments[0].args[1]), sp.expand(fact).coeff(moments[0])
                if not (fact - slope * moments[0]).has(moments[0]) and self.shows((-1) ** (order + 1) * slope, facts):
                    orders.append(order)
        return max(orders, default=0)

    def require(self, condition: sp.Basic, facts: Facts, is_existence: bool = False) -> None:
        """With unbounded variation, W' is continuous."""
        if isinstance(condition, Finite) and condition.order <= self._finite_moments(facts):
            return
        if not (condition == Smooth(sp.S.One) and facts.applied(W0) == 0):
            super().require(condition, facts, is_existence)

    def implied_by(self, slope: sp.Expr, is_bound: bool, facts: Facts) -> Iterator[sp.Basic]:
        yield from (Smooth(sp.S(self._inverses(facts).roughness(inverse))) for inverse in slope.atoms(Bromwich))
        moments = [value for value in slope.atoms(Psi) if value.args[0] == 0]
        if moments and not is_bound:
            highest, unknown = max(moments, key=lambda value: value.args[1]), sp.Dummy(real=True)
            coefficient = slope.xreplace({highest: unknown}).diff(unknown)
            if not coefficient.has(unknown) and self.shows(coefficient**2, facts):
                yield Finite.moment(int(highest.args[1]))

    def is_locally_integrable(self, expr: sp.Expr, y: sp.Symbol) -> bool:
        """W' is, but its square need not be. Nothing is known of the derivatives of ψ and Φ at the end 0."""
        inverses, unknown = self._inverses(Facts()), sp.Dummy()
        orders = {part: inverses.roughness(part) for part in expr.atoms(Bromwich) if part.has(y)}
        rough = expr.xreplace({part: unknown for part, order in orders.items() if order})
        has_slopes = any(value.has(y) and value.args[1] > 0 for value in expr.atoms(Psi))
        return not has_slopes and max(orders.values(), default=0) < 2 and not rough.diff(unknown).has(unknown)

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
                yield high - low, self.shows(p, facts) and self.shows(x - y, facts)

    # The functions

    def _root(self, level: sp.Expr, drift: sp.Expr, facts: Facts) -> sp.Expr:
        level = sp.expand(level)
        if not self.shows(level, facts, strict=False) and self.sign(level, facts) < 0:
            raise GiveUp
        self.watch(level, facts)
        mean = Psi(0, 1) + drift
        if level == 0 and (self.shows(mean, facts, strict=False) or self.sign_for_the_process(mean, facts) in (0, 1)):
            return sp.S.Zero
        for u in (value.args[0] for value in level.atoms(Psi)):
            if sp.expand(level - Psi(u, 0) - drift * u) == 0 and self.shows(u, facts):
                return u
        return Phi(level, drift)

    def _psi(self, u: sp.Expr, facts: Facts) -> sp.Expr:
        if not self.shows(u, facts, strict=False) and self.sign(u, facts) < 0:
            raise GiveUp
        self.watch(u, facts)
        return Psi(u, 0)

    def call(self, call: Call, facts: Facts) -> sp.Expr:
        (s, *state), drift, tilt = call.arguments, call.drift, call.tilt
        offset = self._psi(tilt, facts) + drift * tilt
        if call.name == "psi":
            return self._psi(s + tilt, facts) + drift * (s + tilt) - offset
        if call.name == "Phi":
            return self._root(s + offset, drift, facts) - tilt
        (x,), t = state, VARIABLES[0]
        if not self.is_real(s + drift, facts):
            raise GiveUp
        if self.sign(x, facts) < 0:
            return sp.S.Zero
        kernel = (t - tilt if call.name == "dW" else 1) / (Psi(t, 0) + drift * t - s - offset)
        return self._noted(sp.exp(sp.expand(-tilt * x)) * self._inverses(facts).value(kernel, {t: x}), facts)

    def _noted(self, expr: sp.Expr, facts: Facts) -> sp.Expr:
        """Require the smoothness and the moments without which the expression has no meaning. W' always exists."""
        for inverse in sp.ordered(expr.atoms(Bromwich)):
            if (order := self._inverses(facts).roughness(inverse)) > 1:
                self.require(Smooth(sp.S(order)), facts, is_existence=True)
        for u, order in sp.ordered(value.args for value in expr.atoms(Psi) if not value.has(*VARIABLES)):
            # ψ'(Φ(0)) is finite: if Φ(0) = 0, the mean is not negative.
            if int(order) > isinstance(u, Phi) and not self.sign(u, facts):
                self.require(Finite.moment(int(order)), facts, is_existence=True)
        return expr

    # Derivatives, limits and integrals

    def derivative(self, expr: sp.Expr, t: sp.Symbol, facts: Facts) -> sp.Expr:
        return self._noted(self._inverses(facts).derivative(expr, t), facts)

    def own_limit(self, part: sp.Expr, t: sp.Symbol, move: Move, facts: Facts) -> sp.Expr | None:
        """ψ, Φ and W are continuous on [0, ∞), and so are the derivatives of ψ where they are finite."""
        if isinstance(part, Phi):
            return self._root(move(part.args[0]), move(part.args[1]), facts)
        if isinstance(part, Psi):
            return self._noted(Psi(*map(move, part.args)), facts)
        if not isinstance(part, Bromwich):
            return None
        if self._inverses(facts).may_jump(part):
            raise GiveUp
        places = {variable: move(x) for variable, x in part.places.items()}
        return self._noted(self._inverses(facts).value(move(part.kernel), places), facts)

    def moved(self, expr: sp.Expr, t: sp.Symbol, point: sp.Expr, facts: Facts, is_analytic: bool = False) -> sp.Expr:
        """A derivative of W is continuous from the right. From the left it may jump, unless its jumps cancel."""
        inverses, near = self._inverses(facts), facts.approaching(t, point)
        jumps: dict[sp.Expr, sp.Symbol] = defaultdict(sp.Dummy)
        outer, jumped = [v for v, _, _ in (*facts.near, *facts.ranges) if v != t], {}
        for inverse in sp.ordered(expr.atoms(Bromwich)):
            order, (x, *others) = inverses.roughness(inverse), inverse.places.values()
            falls = any(not self.shows(place.diff(t), near, strict=False) for place in (x, *others) if place.has(t))
            # A convolution smooths one derivative. So does an outer integral, and an outer limit sees no one point.
            is_spread = bool(others) or any(self.way(x.xreplace({t: point}).diff(v), facts, True) for v in outer)
            if falls and order > is_spread:
                is_slope = order == 1 and not (VARIABLES[0] / inverse.kernel - Psi(VARIABLES[0], 0)).has(*VARIABLES)
                jumped[inverse] = order, inverse + jumps[x if is_slope else inverse]  # that of W' is the same for all q
        if jumped:
            change = expr.xreplace({inverse: after for inverse, (_, after) in jumped.items()}) - expr
            if not self.algebra.vanishes(change):
                self.require(Smooth(sp.S(max(order for order, _ in jumped.values()))), facts)
        return super().moved(expr, t, point, facts, is_analytic)

    def without_moments(self, expr: sp.Expr, t: sp.Symbol, point: sp.Expr, facts: Facts) -> sp.Expr | None:
        """If m moments are finite, u**(k - m) times the k-th derivative of ψ at u tends to 0 with u, for each k > m.

        That is dominated convergence in the Lévy measure. The factor of such a product needs only a finite limit.
        """
        slopes = [value for value in sp.ordered(expr.atoms(Psi)) if value.has(t) and value.args[1] > 0]
        if not slopes or self._is_scaling or sp.count_ops(expr) > 100:
            return None
        known = self._finite_moments(facts)
        slopes = [v for v in slopes if v.args[1] > known and self.moved(v.args[0], t, point, facts) == 0]
        small = {value: sp.Dummy() for value in slopes}
        scaled = sp.cancel(expr.xreplace({v: e / v.args[0] ** (v.args[1] - known) for v, e in small.items()}))
        if not small or not scaled.is_rational_function(*small.values()):
            return None
        top, bottom = (sp.Poly(part, *small.values()) for part in sp.fraction(scaled))
        if (unit := bottom.coeff_monomial(1)) == 0:
            return None
        self._is_scaling = True  # the factors are taken without this rule, so that it ends
        try:
            parts = {c: sp.cancel(c / unit) for c in (top.coeff_monomial(1), *top.coeffs(), *bottom.coeffs())}
            limits = {c: self.lhopital(part, t, point, facts, is_analytic=False) for c, part in parts.items()}
        finally:
            self._is_scaling = False
        return limits[top.coeff_monomial(1)]

    def at_infinity(self, expr: sp.Expr, y: sp.Symbol, facts: Facts) -> sp.Expr:
        root, shows = partial(self._root, facts=facts), partial(self.shows, facts=facts)
        make = partial(Asymptotics, self._inverses(facts), y, root, shows, partial(self.divide, facts=facts))
        has_powers = expr.xreplace({part: sp.Dummy() for part in expr.atoms(sp.Function)}).has(y)
        for power in (None, 0, 1, 2, 3, 4)[: 6 if has_powers else 2]:
            asymptotics = make(power)
            if (found := self.attempt(asymptotics.limit, expr)) is not None:
                if asymptotics.used_moments:
                    self.require(Finite.moment(int(max(asymptotics.used_moments))), facts, is_existence=True)
                return found
        if self._family is None or not is_general(self._family):
            raise GiveUp
        # A factor exp(εy) beats the remainder of a heavy tail, and the refuter cannot compute that limit.
        self.needs.append(Need(Unverified.of("the remainders of W fall exponentially, and fast enough", ())))
        return make(math.inf).limit(expr)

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
