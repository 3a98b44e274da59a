"""The probability of ruin, and the adjustment coefficient, as Formulas.

Ruin is the rule Stop(x < 0, pays=1). A free Lévy process has routes of its own, by the Wiener-Hopf factors: they need
no linear system, and they cover any observations and any jumps.
"""

import sympy as sp

from symgittins.derivation import Derivation
from symgittins.errors import InputError, brief
from symgittins.evaluation.signs import rough, sign
from symgittins.expressions.assumptions import Unverified
from symgittins.expressions.printing import heading
from symgittins.expressions.substitution import cases
from symgittins.expressions.symbols import THETA, X
from symgittins.expressions.transforms import LaplaceTransform
from symgittins.expressions.unspecified import Unspecified
from symgittins.fluctuation.adjustment import has_adjustment, has_net_profit, lundberg_root, renewal_root
from symgittins.fluctuation.expectations.expectation import Value, value_of
from symgittins.fluctuation.one_sided_passage import OneSided
from symgittins.fluctuation.risk.finite_ruin import finite_ruin
from symgittins.fluctuation.risk.infimum import Found, needs_a_contour, ultimate_ruin
from symgittins.formula import Formula
from symgittins.models.compound_exponent import CompoundExponent
from symgittins.models.domains import non_negative, positive, time_limit
from symgittins.models.exponent import Exponent
from symgittins.models.law import Law
from symgittins.models.laws.exponential import Continuous
from symgittins.models.process import Process
from symgittins.models.rational_exponent import RationalExponent
from symgittins.models.regions import Region
from symgittins.models.rules import Stop
from symgittins.numerics.precision import exclusive
from symgittins.parsing.exact import Scalar


def observation_law(observed: Law | str | None) -> Law:
    return Continuous() if observed is None else Law.read(observed, "observed")


def watching(law: Law) -> str:
    """For a title."""
    return "" if isinstance(law, Continuous) else f", observed after times {law}"


def starts_beyond(process: Process, level: sp.Expr, way: int) -> sp.Basic:
    """Whether x is above (`way` = 1) or below (-1) a level, once the barriers of the process have moved it."""
    _, lower, upper, _ = process.dynamics
    (near, far), beyond = ((upper, lower), sp.Gt) if way > 0 else ((lower, upper), sp.Lt)
    return (beyond(X, level) | (far is not None and beyond(far, level))) & (near is None or beyond(near, level))


def _has_kinks_in_time(exponent: Exponent) -> bool:
    """Whether the drift alone leads to ruin at a fixed time, and jumps may do so before."""
    is_plain = isinstance(exponent, RationalExponent) and exponent.jumps_down and exponent.variance == 0
    return bool(is_plain and sign(exponent.drift) == -1)  # type: ignore[attr-defined]


def _by_rules(process: Process, law: Law, q: sp.Expr, horizon: sp.Expr | None) -> Value:
    """Time 0 is no ring of a rule's clock, but it is an observation here."""
    value = value_of(process, [Stop(Region(high=sp.S.Zero), 1, law)], q, horizon=horizon)
    if isinstance(law, Continuous):
        return value
    is_ruined = starts_beyond(process, sp.S.Zero, -1)
    branches = value.tree.args if isinstance(value.tree, sp.Piecewise) else [(value.tree, True)]
    kept = [(part, where) for part, where in branches if where != is_ruined]
    return value._replace(tree=cases((sp.S.One, is_ruined), *kept))


def _is_uncertain(exponent: Exponent, q: sp.Expr) -> sp.Basic:
    """Whether the result is below 1: a SymPy truth value, or with symbols a relation."""
    if q != 0 or not exponent.moves_up:
        return sp.S(q != 0)
    if exponent.mean is sp.nan:
        raise InputError(f"psi = {brief(exponent.psi)} has no mean, on which ultimate ruin depends. Give a positive q")
    if exponent.mean.free_symbols or exponent.psi.has(Unspecified):
        return sp.Gt(exponent.mean, 0)
    return sp.S(has_net_profit(exponent))


def _ruin(exponent: Exponent, law: Law, q: sp.Expr, horizon: sp.Expr | None) -> Found:
    is_ruined = X < 0
    if not exponent.dual().moves_up:
        tree, route = sp.S.Zero, "the process never moves down"
    elif horizon is not None:
        tree, route = finite_ruin(exponent, law, q, horizon)
    elif (is_uncertain := _is_uncertain(exponent, q)) is sp.false:
        tree, route = sp.S.One, "ruin is certain, since the mean is not positive"
    else:
        tree, route = ultimate_ruin(exponent, law, q)
        is_ruined |= ~is_uncertain
    return Found(tree if tree == 1 else cases((sp.S.One, is_ruined), (tree, True)), route)


def _landmarks(exponent: Exponent, horizon: sp.Expr | None) -> list[sp.Expr]:
    """The kinks: where some claims take just the capital, or that and all premiums up to the horizon."""
    found = [sp.S.Zero, *exponent.kinks]
    if horizon is not None and isinstance(exponent, CompoundExponent):
        later = (kink - exponent.drift * horizon for kink in exponent.kinks)
        found += [kink for kink in later if not kink.free_symbols and sign(kink) == 1]
    return found


def _floor(exponent: Exponent, law: Law, q: sp.Expr, horizon: sp.Expr | None) -> float:
    """How far into the tail a fitted export goes by default: less far if each value is costly."""
    is_rational = isinstance(exponent, RationalExponent)
    if law.rational is None or (exponent.jumps_up and not is_rational) or (horizon is not None and not is_rational):
        return 1e-6
    if not exponent.psi.has(LaplaceTransform) or exponent.psi.free_symbols - {THETA} or exponent.dual().reach != 0:
        return 1e-290
    rate = None if exponent.delays else law.exponential_rate  # kinks may defeat the renewal equation
    return 1e-290 if rate is not None and OneSided(exponent, q, rate).is_by_renewal else 1e-6


@exclusive()
def ruin_probability(
    process: Process | str, q: Scalar = 0, horizon: Scalar | None = None, observed: Law | str | None = None
) -> Formula:
    """The probability of ruin from the capital x: E_x[exp(-qτ); τ < horizon], where τ is the first time below 0.

    Args:
        process: A process, as a model or as text. For premiums at the rate c and claims at the rate λ, it is
            JumpDiffusion(c, 0, down=(λ, law of the claims)).
        q: The discount rate, 0 or more.
        horizon: A positive time. By default there is none, and ruin is then certain unless the mean is positive.
        observed: The law of the times between observations, if only those count. Time 0 is the first of them.

    Returns:
        A Formula in x, which is 1 below 0. Without a horizon it is a sum of exponentials if ψ and the law of the
        observations are rational. Most others need numerical Laplace inversion. Tails keep their relative accuracy.

    >>> ruin_probability("SNLP(1, 0, 3, 5)").evaluate(x=300, digits=10)  # 3/5 exp(-2x)
    1.590237932e-261
    >>> ruin_probability("BM(1)", horizon=1).evaluate(x=1, digits=10)  # 2 P(N > 1)
    0.3173105079
    """
    process, q, law = Process.read(process), non_negative(q, "q"), observation_law(observed)
    horizon = time_limit(horizon)
    before = "" if horizon is None else f" before time {horizon}"
    title = f"Ruin of {process}{before}{watching(law)}{f' at q = {q}' * (q != 0)}"
    derivation, levy = Derivation(ruin_probability, (process, q, horizon, law)), process.as_levy()
    if levy is None or (horizon is not None and law.rational is not None and _has_kinks_in_time(levy.exponent)):
        return _by_rules(process, law, q, horizon).formula(derivation, heading("ruin", X), title)
    exponent = levy.exponent
    tree, route = _ruin(exponent, law, q, horizon)
    return derivation.formula(
        heading("ruin", X),
        tree,
        name="ruin_probability",
        title=title,
        route=route,
        conditions=[
            *process.conditions,
            *law.conditions,
            (positive if q.free_symbols and needs_a_contour(exponent, law) else non_negative).condition(q),
            True if horizon is None else positive.condition(horizon),
            *levy.path_conditions,
            *(exponent.mean_conditions if q == 0 and horizon is None else ()),
        ],
        landmarks=_landmarks(exponent, horizon),
        floor=_floor(exponent, law, q, horizon),
    )


@exclusive()
def adjustment_coefficient(process: Process | str, q: Scalar = 0) -> Formula:
    """The adjustment coefficient R > 0, with ψ(-R) = q. Ruin from x is at most exp(-Rx) (Lundberg's inequality).

    Args:
        process: A Lévy process, as a model or as text. If its downward jumps have a heavy tail, there is no R. For
            SparreAndersen without a Brownian part, R solves E exp(R claim - (q + cR) wait) = 1.
        q: The discount rate, 0 or more. With 0 the mean must be positive.

    Returns:
        A Formula without variables.

    >>> adjustment_coefficient("SNLP(1, 0, 3, 5)").evaluate(digits=5)  # r - ell/mu
    2.0000
    """
    process, q = Process.read(process), non_negative(q, "q")
    derivation, levy = Derivation(adjustment_coefficient, (process, q)), process.as_levy()
    lacks = f"{brief(process, 120)} has no adjustment coefficient"
    about = {
        "name": "adjustment_coefficient",
        "title": f"Adjustment coefficient of {process}{f' at q = {q}' * (q != 0)}",
    }
    if not has_adjustment(process):
        raise InputError(
            f"{lacks}: that needs a Lévy process without barriers, or SparreAndersen with sigma = 0. "
            "Use ruin_probability, which needs none"
        )
    if levy is None:
        root, conditions = renewal_root(process, q, lacks)
        route = "the positive root of Lundberg's equation for one wait and one claim"
        return derivation.formula(heading("adjustment"), root, route=route, conditions=conditions, **about)  # type: ignore[arg-type]
    exponent = levy.exponent
    if not exponent.dual().moves_up:
        raise InputError(f"{lacks}: it never moves down, so it is never ruined. Give it claims")
    if (is_uncertain := _is_uncertain(exponent, q)) is sp.false:
        raise InputError(
            f"{lacks}: its mean is not positive, so ruin is certain. Raise the drift, or give a positive q"
        )
    if (root := lundberg_root(exponent, q)) is None:
        if (reach := exponent.dual().reach) == 0:
            raise InputError(f"{lacks}: the tail of its claims is heavy. Use ruin_probability, which needs none")
        raise InputError(
            f"{lacks}: the tail of its claims is too heavy. psi(-theta) stays below {q} up to theta = "
            f"{float(rough(reach)):.6g}, and is infinite beyond. Use ruin_probability, which needs none"
        )
    open_parts = derivation.symbols or exponent.mean.atoms(Unspecified)
    is_assumed = open_parts and not isinstance(exponent, RationalExponent)
    return derivation.formula(
        heading("adjustment"),
        root,
        route="the least positive root of psi(-theta) = q",
        conditions=[
            *(c.strict if isinstance(c, sp.Ge) else c for c in process.conditions),  # a pole that cancels is no root
            positive.condition(q),
            is_uncertain,
            Unverified.of("the root exists", open_parts) if is_assumed else True,
        ],
        **about,  # type: ignore[arg-type]
    )
