"""Where a claim may start to fail on one process, and where it leaves the domain of ψ."""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp

from symgittins.errors import SymgittinsError
from symgittins.evaluation.derivatives import derivative
from symgittins.evaluation.kinks import switches
from symgittins.evaluation.signs import sign
from symgittins.evaluation.singularities import critical_parts, factors
from symgittins.expressions.definitions import inline
from symgittins.expressions.roots import PolyRoot
from symgittins.expressions.special import Slope
from symgittins.expressions.substitution import substitute
from symgittins.models.process import LevyProcess
from symgittins.verify.calls import Call, LimitOf
from symgittins.verify.realization import realize, with_values
from symgittins.verify.refutation.sampler import Point
from symgittins.verify.side_conditions import Smooth, is_met_by
from symgittins.verify.trial import Trial, calls_in


def _kinks(trial: Trial) -> Iterator[sp.Expr]:
    """Those that atoms of the jumps give to the scale functions."""
    free = trial.process.dynamics.free if trial.process else None
    if isinstance(free, LevyProcess):
        for call in sp.ordered(c for c in calls_in(trial.claim) if c.function.levels):
            if not (place := call.arguments[call.function.levels]).has(Call, Slope, sp.oo):
                yield from (place - kink for kink in free.exponent.kinks[:2])


def is_too_rough(trial: Trial) -> bool:
    """Whether the process has kinks, and the conditions ask for more smoothness than it is known to have."""
    process, wanted = trial.process, [c for c in trial.assumptions.conditions if isinstance(c, Smooth)]
    if process is None or not isinstance(free := process.dynamics.free, LevyProcess):
        return False
    return bool(wanted and free.exponent.delays) and not all(is_met_by(process, c) for c in wanted)


def features(trial: Trial, realized: sp.Tuple) -> list[sp.Expr]:
    """Expressions at whose zeros the identity may start to fail. `realized` has its sides for the process.

    They come from the kinks, the branch points, the discriminants of roots, and the exponential rates in integrals
    over a half-line.
    """
    written = sp.Tuple(trial.lhs, trial.rhs)
    suspects = list(switches(written))
    suspects += [power.base for power in written.atoms(sp.Pow) if not power.exp.is_Integer]
    suspects += [part for symbol in written.free_symbols for part in critical_parts(written, symbol)]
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
    found = [*_kinks(trial), *switches(realized), *sorted(parts, key=str)]
    if any(call.name == "xi" for call in written.atoms(Call)):  # where two roots meet, they turn complex
        polynomials = {root.args[1] for root in inline(realized).atoms(PolyRoot) if len(root.args[1]) < 8}
        found += [sp.Poly(reversed(p), sp.Dummy()).discriminant() for p in sorted(polynomials, key=str)]
    if trial.identity.relation != "=":
        found.insert(0, gap := realized[0] - realized[1])
        is_plain = not written.has(Call, sp.Integral, LimitOf) and trial.identity.relation in "<>"
        found += [derivative(gap, s) for s in trial.assumptions.symbols if is_plain]  # where the sides may touch
    return [part for part in found if part.free_symbols <= set(trial.assumptions.symbols)]


def coincidences(trial: Trial) -> list[sp.Expr]:
    """Gaps that no random point closes: a θ at a Φ of the claim, and a square in a strict inequality at 0."""
    claim = trial.claim
    calls = list(sp.ordered(c for c in claim.atoms(Call) if c.free_symbols <= claim.free_symbols))
    thetas = [c.arguments[-1] for c in calls if c.name == "psi" or (c.name == "Z" and c.arguments[2:])]
    found = [theta - c for theta in thetas for c in calls if theta.is_Symbol and c.name == "Phi" and not c.has(theta)]
    squares = (p for p in sp.ordered(claim.atoms(sp.Pow)) if p.exp.is_even and trial.identity.relation in "<>")
    for base in (p.base for p in squares if not p.base.is_Symbol and p.free_symbols <= claim.free_symbols):
        symbols, is_plain = list(base.free_symbols), not base.has(Call) and base.is_polynomial()
        is_quadratic = is_plain and len(symbols) == 1 and sp.degree(base, *symbols) == 2
        found += [symbols[0] - root for root in sp.roots(base, *symbols) if root.is_real] if is_quadratic else [base]
    return list(dict.fromkeys(found))


def is_beyond_the_strip(trial: Trial, point: Point) -> bool:
    """Whether the claim takes ψ at a θ for which E exp(θ Y(1)) is infinite. To take it at a root -ξ is meant so."""
    values = {symbol: sp.S(value) for symbol, value in point.items()}
    for call in calls_in(trial.claim) if trial.family is not None else ():
        if call.name == "psi" or (call.name == "Z" and call.arguments[2:]):
            theta = substitute(call.arguments[-1] + call.tilt, values)
            if theta.free_symbols or any(inner.name == "xi" for inner in theta.atoms(Call)):
                continue
            with suppress(SymgittinsError):  # the sides have no value then either
                numbers = tuple((name, substitute(value, values)) for name, value in call.parameters.items())
                exponent, theta = (
                    with_values(trial.family, numbers).dynamics.free.exponent,
                    realize(theta, trial.family),
                )
                way = sign(theta) or 0
                reach = (exponent if way > 0 else exponent.dual()).reach if way else sp.oo
                if reach is not sp.oo and not reach.free_symbols and sign(way * theta - reach) == 1:
                    return True
    return False
