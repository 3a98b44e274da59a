"""De Finetti's dividend problem: the value of a barrier, and the best one."""

import math
from dataclasses import replace
from functools import lru_cache

import sympy as sp

from symgittins.derivation import Derivation
from symgittins.errors import InputError, brief
from symgittins.evaluation.signs import rough
from symgittins.evaluation.zeros import nearby
from symgittins.expressions.assumptions import Condition, Unproved
from symgittins.expressions.definitions import Definition, Use
from symgittins.expressions.printing import heading
from symgittins.expressions.substitution import substitute
from symgittins.expressions.symbols import X, unused
from symgittins.fluctuation.expectations.best.levels import BestLevels, best_levels, lengths_of
from symgittins.fluctuation.expectations.expectation import Value, value_of
from symgittins.fluctuation.laplace_exponent import spectrally_negative
from symgittins.fluctuation.one_sided_passage import OneSided
from symgittins.fluctuation.risk.barrier_search import Barrier, best_barrier
from symgittins.fluctuation.risk.exit_problems import also_at_zero
from symgittins.formula import Formula
from symgittins.models.domains import non_negative, positive, time_limit
from symgittins.models.process import Process
from symgittins.models.processes.sparre_andersen import SparreAndersen
from symgittins.models.regions import Region
from symgittins.models.rules import Push, Rule, Stop
from symgittins.numerics.precision import exclusive
from symgittins.parsing.exact import Scalar

_CONDITION = (
    "The sufficient condition for this barrier to be optimal among all strategies, that W' never falls beyond it,"
)
_REMARKS = {
    "holds": f"{_CONDITION} holds.",
    "holds on a grid": f"{_CONDITION} holds on a grid, which does not prove it.",
    "fails": f"{_CONDITION} fails. A band strategy may pay more.",
    "open": f"{_CONDITION} is open without numbers.",
}


def _best(process: Process, q: sp.Expr) -> Barrier:
    levy = process.as_levy()
    assert levy is not None
    return best_barrier(levy.exponent, q, levy.has_log_convex_jumps)


def _has_scale_function(process: Process) -> bool:
    """Then the best barrier is where W' is least, which serves symbols too and says if any strategy does better."""
    return (levy := process.as_levy()) is not None and not levy.exponent.jumps_up and levy.exponent.moves_up


@lru_cache(maxsize=8)
def _searched(process: Process, q: sp.Expr) -> BestLevels:
    """From the capital 0, or from a small one if ruin from 0 comes at once."""
    if symbols := sorted(map(str, process.free_symbols | q.free_symbols)):
        raise InputError(
            f"no value for {', '.join(symbols)}, but the best barrier of {brief(process, 120)} is found by a search. "
            "Give numbers, or a barrier"
        )
    small = sp.S(10) ** (math.floor(math.log10(min(lengths_of(process, [], q, sp.S.One)))) - 3)
    free = process.dynamics.free
    levy = free.as_levy()
    may_stay = levy.exponent.has_bounded_variation if levy else isinstance(free, SparreAndersen) and free.sigma == 0
    return best_levels(process, barrier_rules(sp.Symbol("b")), q, "b", [0, small] if may_stay else small)


def sufficient_condition(process: Process | str, q: Scalar) -> str:
    """ "holds", "holds on a grid", "fails" or "open"; or "not tested" for a process without a scale function."""
    if not _has_scale_function(process := Process.read(process)):
        return "not tested"
    _, rises, by_grid, _ = _best(process, positive(q, "q"))
    return "open" if rises is None else "fails" if not rises else "holds on a grid" if by_grid else "holds"


def _conditions(process: Process, q: sp.Expr) -> list[Condition]:
    found = [*process.conditions, *(process.as_levy() or process).path_conditions, positive.condition(q)]
    return [*found, Unproved.of("W' has no lower minimum than a grid shows")] if _best(process, q).by_grid else found


@exclusive()
def optimal_barrier(process: Process | str, q: Scalar = "q") -> Formula:
    """The best dividend barrier: the last point of [0, ∞) at which W' has its global minimum.

    Args:
        process: A process, as a model or as text. Unless it is a Lévy process with no jumps up, it needs numbers, and
            the barrier is that of `best_levels` from a small capital, which the `remark` names.
        q: The discount rate: a positive number or a symbol.

    Returns:
        A Formula without variables. Its `remark` says whether W' never falls beyond the barrier, which is sufficient
        for it to be optimal among all strategies (Loeffen, 2008).

    >>> barrier = optimal_barrier("BM(0.25, mu=1)", q=0.2)
    >>> barrier.evaluate(digits=10)
    0.3140707398
    >>> barrier.remark.endswith("holds.")
    True
    """
    process, q = Process.read(process), positive(q, "q")
    title = f"Best dividend barrier of {process} at q = {q}"
    if not _has_scale_function(process):
        level = _searched(process, q).levels["b"]
        return replace(level, _heading=heading("barrier"), name="optimal_barrier", title=title)
    functions = OneSided(spectrally_negative(process.as_levy() or process), q).functions
    return Derivation(optimal_barrier, (process, q)).formula(
        heading("barrier"),
        _best(process, q).place,
        name="optimal_barrier",
        title=title,
        route=f"the global minimum of W', by {functions.route}",
        conditions=_conditions(process, q),
        remark=_REMARKS[sufficient_condition(process, q)],
    )


def barrier_rules(b: sp.Expr) -> list[Rule]:
    return [Stop(Region(high=sp.S.Zero)), Push(Region(low=b), price=1)]


def _at_the_best(process: Process, q: sp.Expr) -> tuple[sp.Expr, Value]:
    """The barrier is no level that a rule can hold, so it is put in afterwards."""
    best = _best(process, q)
    if best.place.is_Atom:
        return best.place, value_of(process, barrier_rules(best.place), q)
    b, place = sp.Symbol(unused("b", map(str, process.free_symbols | q.free_symbols))), best.place
    found = value_of(process, barrier_rules(b), q, {b: sp.S(nearby(place))} if best.is_near else None)
    place = place if isinstance(place, Use) else Definition("b", (), place)()
    conditions = [condition for condition in found.conditions if b not in sp.S(condition).free_symbols]
    kinks = spectrally_negative(process).kinks
    if kinks and not place.free_symbols:
        level = rough(place, 6)
        kinks = [kink for kink in kinks if rough(kink) < level]
    tree = substitute(found.tree, {b: place})
    return place, found._replace(tree=tree, conditions=conditions, landmarks=[sp.S.Zero, *kinks, place])


@exclusive()
def dividends(
    process: Process | str, q: Scalar = "q", barrier: Scalar | None = None, horizon: Scalar | None = None
) -> Formula:
    """The mean discounted dividends up to ruin, from the capital x, if all that exceeds a barrier b is paid out.

    With no jumps up, it is W(x)/W'(b) for x ≤ b, and x - b + W(b)/W'(b) above.

    Args:
        process: A process, as a model or as text. Jumps both ways must have phase-type laws.
        q: The discount rate: a positive number or a symbol. With a given barrier it may be 0.
        barrier: The level b, 0 or more. By default it is `optimal_barrier`, whose `remark` the result then has.
        horizon: With a given barrier: a positive time, after which nothing is paid. By default there is none.

    Returns:
        A Formula in x, which is 0 below 0.

    >>> dividends("BM(1)", q=0.5, barrier=2).evaluate(x=1, digits=10)  # sinh(1)/cosh(2)
    0.3123710966
    """
    process, horizon = Process.read(process), time_limit(horizon)
    if isinstance(barrier, Formula):
        raise InputError("the barrier is a Formula, but it must be a number or a symbol. Leave it out for the best one")
    if barrier is None and horizon is not None:
        raise InputError("with a horizon, the best barrier depends on the capital. Give one, or use expect --best")
    if barrier is None and not _has_scale_function(process):
        title = f"Dividends of {process} above the best barrier at q = {(q := positive(q, 'q'))}"
        best = _searched(process, q)
        view = sp.S.Zero, 2 * best.levels["b"]._tree or sp.S.One
        return replace(best.value, _heading=heading("V", X), name="dividends", title=title, _view=view)
    if barrier is None:
        q = positive(q, "q")
        (b, value), remark = _at_the_best(process.as_levy() or process, q), optimal_barrier(process, q).remark
        conditions = _conditions(process, q)
    else:
        q, b = non_negative(q, "q"), non_negative(barrier, "barrier")
        barrier, value, remark, conditions = b, value_of(process, barrier_rules(b), q, horizon=horizon), "", []
        if horizon is None and _has_scale_function(process):  # W(x)/W'(b) holds at the barrier 0 too
            value = value._replace(conditions=also_at_zero(b, value.conditions))
    where = "the best barrier" if barrier is None else f"the barrier {barrier}"
    where += "" if horizon is None else f" before time {horizon}"
    return Derivation(dividends, (process, q, barrier, horizon)).formula(
        heading("V", X),
        value.tree,
        name="dividends",
        title=f"Dividends of {process} above {where} at q = {q}",
        route=value.route,
        conditions=[*conditions, *also_at_zero(q, value.conditions)],
        landmarks=[*(mark for mark in value.landmarks if mark != b), b],
        view=(sp.S.Zero, sp.S.One if b == 0 else 2 * b),
        remark=remark,
    )
