"""The best levels and what the rules pay at them, as Formulas."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations

import sympy as sp
from flint import acb, arb

from symgittins import progress
from symgittins.derivation import Derivation
from symgittins.errors import InputError, PrecisionError, brief
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.signs import rough, sign
from symgittins.expressions.assumptions import Condition, Unproved
from symgittins.expressions.definitions import Definition, everywhere, walk
from symgittins.expressions.inverse_laplace import InverseLaplace
from symgittins.expressions.printing import heading, text_of
from symgittins.expressions.substitution import cases
from symgittins.expressions.symbols import THETA, X, plain_name
from symgittins.expressions.transforms import AtCentre, Shown
from symgittins.fluctuation.expectations.best.objective import Objective, levels_of, objectives
from symgittins.fluctuation.expectations.best.proof import is_global
from symgittins.fluctuation.expectations.best.search import Runaway, Summit, searched
from symgittins.fluctuation.expectations.best.smooth_fit import equations, shown
from symgittins.fluctuation.expectations.expectation import title_of, value_of
from symgittins.fluctuation.expectations.sites import rules_of
from symgittins.formula import Formula
from symgittins.models.base import symbols_in
from symgittins.models.domains import non_negative, real, time_limit
from symgittins.models.process import Process
from symgittins.models.processes.sparre_andersen import SparreAndersen
from symgittins.models.rules import Rule, read_rules
from symgittins.numerics.ball import Inexact, Undefined, held_bits, inexact, midpoint
from symgittins.numerics.precision import exclusive, mp, precision
from symgittins.parsing.exact import Scalar

_MOST_NAMES = 4
_PROVED = "The maximum is proved global, by enclosures over the whole range of the level."
_BY_GRID = "The maximum is not proved global: it is the highest that a grid shows."


class Undetermined(InputError):
    """From this state, no one set of levels is best."""


@dataclass(frozen=True)
class BestLevels:
    """What `best_levels` finds.

    Attributes:
        levels: For each name, a Formula without variables.
        value: v at those levels, as a Formula in x. Its `remark` says in words what is known of the maximum.
        x: The state from which they are best.
        equations: For each name, the equation that it solves, such as "v'(b) = 1", or its place on a wall.
        is_proved_global: Whether enclosures show that no other levels pay more. If not, values are estimates.

    >>> best_levels("BM(1, mu=1)", ["Stop(x < 0)", "Push(x > b, price=1)"], 0.5, "b", x=1).equations
    {'b': "v''(b-) = 0"}
    """

    levels: dict[str, Formula]
    value: Formula
    x: sp.Expr
    equations: dict[str, str]
    is_proved_global: bool


def _own_lengths(free: Process, rate: sp.Expr, x: sp.Expr) -> Iterator[sp.Expr]:
    """How far the process goes in the time 1/rate."""
    if isinstance(free, SparreAndersen):
        yield from (free.c / rate, free.claims.moment(1), free.sigma / sp.sqrt(rate))
    elif (levy := free.as_levy()) is None:
        drift, sigma = free.as_diffusion().coefficients(x)  # type: ignore[union-attr]
        yield from (drift / rate, sigma / sp.sqrt(rate))
    else:
        psi, size, last = Evaluator(levy.exponent.psi, [THETA]), Evaluator(rate), None
        with precision(100), suppress(Inexact, Undefined):
            for k in range(-48, 49, 2):
                if abs(inexact(psi(acb(0, arb(2) ** k)))) > size():
                    last = k
                    break
        yield sp.S.Zero if last is None else sp.S(2) ** (1 - last)


def lengths_of(process: Process, rules: Sequence[Rule], rate: sp.Expr, x: sp.Expr) -> list[float]:
    """Those over which v may change with a level. They place the grid, which is carried on if v rises beyond it."""
    levels = [x, *(level for rule in rules for level in levels_of(rule) if not level.free_symbols)]
    found = [*(a - b for a, b in combinations(levels, 2)), *_own_lengths(process.dynamics.free, rate, x)]
    return [abs(float(rough(length, 3))) for length in found if not length.free_symbols and sign(length)] or [1.0]


def _at(summit: Summit) -> str:
    point = dict(zip(summit.roots, (sp.Float(midpoint(ball), 8) for ball in summit.point()), strict=True))
    fixed = {name: place.xreplace(point) for name, place in summit.objective.cell.fixed.items()}
    return ", ".join(f"{name} = {text_of(place)}" for name, place in (point | fixed).items())


def _highest(summits: list[Summit], is_costly: bool) -> Summit:
    for bits in (mp.prec, 170, 260) if is_costly else (mp.prec, 1000):
        with precision(bits):
            values = [summit.value() for summit in summits]
            summits = [s for s, own in zip(summits, values, strict=True) if not any(v > own for v in values)]
            if len(summits) == 1:
                return summits[0]
    raise Undetermined(
        f"from x = {summits[0].objective.x}, the rules pay the same for {_at(summits[0])} as for {_at(summits[1])}, "
        "as far as can be told, so neither is seen to be best. Start from another x"
    )


def _no_maximum(rivals: list[Runaway]) -> Undetermined:
    top = [rival for rival in rivals if not any(other.value > rival.value for other in rivals)]
    objective, value, (name, *_), end = min(top, key=lambda r: (r.end is not None, len(r.objective.cell.fixed)))
    about, start = mp.nstr(midpoint(value), 6), f"from x = {objective.x}"
    if end is None:
        return Undetermined(
            f"{start}, no one {name} is best: for {objective.cell}, v does not depend on it, and is highest there, at "
            f"{about}. If a rule acts at once at that state, or the level is never reached, start from another x"
        )
    return Undetermined(
        f"{start}, no {name} is best: for {objective.cell}, v goes on rising as {name} tends to {end}, as far as a "
        f"grid shows, and has passed {about if value < 1e15 else '1e15'}. Give {name} as a number, or change the rules"
    )


def _best(found: Sequence[Objective], lengths: Sequence[float]) -> tuple[Summit, bool]:
    """The highest summit, and whether it is proved to be the maximum."""
    results: list[Summit | Runaway] = []
    for objective in found:
        progress.report(f"searching {objective.cell}")
        results += searched(objective, lengths)
    rivals, summits = [r for r in results if isinstance(r, Runaway)], [r for r in results if isinstance(r, Summit)]
    heights = [summit.rough_value() for summit in summits]
    summits = [summit for summit, own in zip(summits, heights, strict=True) if not any(h > own for h in heights)]
    values = [summit.value() for summit in summits]

    def is_beaten(rival: Runaway) -> bool:
        """Next to a wall, v may not be told from its value on the wall. A ball with no digits shows nothing."""
        if any(value > rival.value for value in values):
            return True
        is_far = rival.end is not None and abs(rival.end) is sp.oo
        may_tie = rival.end is not None and not (is_far and held_bits(rival.value) > 16)
        return may_tie and any(value.overlaps(rival.value) for value in values)

    if rivals := [rival for rival in rivals if not is_beaten(rival)]:
        raise _no_maximum(rivals)
    summit = _highest(summits, any(objective.at.costly for objective in found))
    is_single = len(summit.objective.cell.sample) == 1
    return summit, is_single and is_global(found, summit, summit.value(), max(lengths) / 16)


def _names(given: str | sp.Symbol | Iterable[str | sp.Symbol], rules: Sequence[Rule]) -> list[sp.Symbol]:
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    words = list(dict.fromkeys(plain_name(word) for item in listed for word in str(item).replace(",", " ").split()))
    known = {s.name: s for rule in rules for level in levels_of(rule) for s in level.free_symbols}
    for word in words:
        if word not in known:
            raise InputError(
                f"{brief(word)} is to be made best, but it is in no level of the rules. "
                f"Name {' or '.join(sorted(known)) or 'a level, as b in Push(x > b)'}"
            )
    if not 1 <= len(words) <= _MOST_NAMES:
        raise InputError(f"{len(words)} levels are named, but there must be 1 to {_MOST_NAMES}. Give the rest numbers")
    return [known[word] for word in words]


def _states(given: Scalar | Iterable[Scalar] | None, process: Process) -> list[sp.Expr]:
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given] * (given is not None)
    states, (low, high) = [real(x, "x") for x in listed], process.dynamics.free.natural_interval
    if not states or symbols_in(tuple(states)):
        raise InputError("the best levels are those that maximise v at one state. Give it as a number, with x= or --x")
    for x in states:
        if (low is not -sp.oo and sign(x - low) != 1) or (high is not sp.oo and sign(high - x) != 1):
            raise InputError(f"x = {x}, but it must lie inside the state space ({low}, {high}). Choose such a state")
    return states


def _at_roots(tree: sp.Expr, roots: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    """Inside an inversion, a level would be located again at its much higher precision."""
    if isinstance(tree, sp.Piecewise):
        return cases(*((_at_roots(part, roots), everywhere(where, roots)) for part, where in tree.args))
    form = everywhere(tree, roots)
    if len(roots) != 1 or form == tree or not any(isinstance(part, InverseLaplace) for part in walk(tree)):
        return form
    ((name, root),) = roots.items()
    return Shown.of(form, AtCentre(sp.Lambda(name, tree), root))


def _result(summit: Summit, is_proved: bool, names: Sequence[sp.Symbol], call: Derivation, title: str) -> BestLevels:
    objective, fits = summit.objective, equations(summit)
    value, x = objective.value, objective.x
    roots = {
        name: Definition(name.name, (), root, note=("{0} maximises {1}, and solves {2}", shown("v", x), fits[name]))()
        for name, root in summit.roots.items()
    }
    places = roots | {name: place.xreplace(roots) for name, place in objective.cell.fixed.items()}
    conditions: list[Condition] = [c for c in value.conditions if isinstance(c, Unproved)]
    conditions += [] if is_proved else [Unproved.of("v has no higher maximum than a grid shows")]
    one = "level" if len(names) == 1 else "levels"
    remark = (
        f"{_PROVED if is_proved else _BY_GRID} It gives the best {one} from x = {x}, not the best of all strategies."
    )
    marks = [mark.xreplace(roots) for mark in (*value.landmarks, *places.values())]
    low, high = (extreme(map(rough, (*marks, x))) for extreme in (min, max))
    view = value.view or (float(low - (high - low) / 4), float(high + (high - low) / 2)) if low < high else None
    at_best = value._replace(tree=_at_roots(value.tree, roots), conditions=conditions, landmarks=marks, view=view)
    levels = {
        name.name: call.formula(
            heading("level"),
            places[name],
            name=f"best_{name}",
            title=f"The best {name} from x = {x}. {title}",
            route=f"a search over each order of the levels, with v from {value.route}",
            conditions=conditions,
            remark=remark,
        )
        for name in names
    }
    formula = at_best.formula(call, heading("v", X), f"{title}, with the best {' and '.join(levels)}", remark)
    formula = replace(formula, name="expectation")
    solved = {n.name: text_of(fits[n]) if n in fits else f"{n} = {objective.cell.fixed[n]}" for n in names}
    return BestLevels(levels, formula, x, solved, is_proved)


@exclusive()
def best_levels(
    process: Process | str,
    rules: Rule | str | Iterable[Rule | str],
    q: Scalar,
    names: str | sp.Symbol | Iterable[str | sp.Symbol],
    x: Scalar | Iterable[Scalar] | None = None,
    horizon: Scalar | None = None,
) -> BestLevels:
    """The levels at which the rules pay most from the state x, and the expected total at those levels.

    Every order of the levels is searched in which the rules do not conflict, no named level lies inside a region where
    a rule acts at once, and no named target lies inside the region of any Stop or Push.

    Args:
        process: A process, as a model or as text.
        rules: A rule or a list of rules, as for `expectation`.
        q: The discount rate, 0 or more.
        names: One to four symbols in the levels of the rules or of the process. Every other parameter needs a number.
        x: The state from which v is maximised. Of several, the first is taken that has best levels.
        horizon: A positive time, after which nothing is paid. By default there is none.

    Returns:
        `levels` by name and `value`, as Formulas; the `equations` that the levels solve; and `is_proved_global`.
        If v does not depend on a level, or rises without reaching its supremum, an InputError says so.

    >>> best = best_levels("BM(1)", "Stop(x > b, pays=x)", q=0.125, names="b", x=0)
    >>> best.levels["b"].evaluate(digits=5), best.value.evaluate(x=0, digits=5)  # 2, and 2/e
    (2.0000, 0.73576)
    >>> best.equations, best.is_proved_global
    ({'b': "v'(b-) = 1"}, True)
    """
    process, rules, q, limit = Process.read(process), read_rules(rules), non_negative(q, "q"), time_limit(horizon)
    every = rules_of(process, rules)
    symbols, states = _names(names, every), _states(x, process)
    if others := sorted(map(str, symbols_in((process, rules, q, limit)) - set(symbols))):
        raise InputError(
            f"no value for {', '.join(others)}, but the search for the best levels needs numbers. Give them"
        )
    call = Derivation(best_levels, ())
    title, failures = title_of(process, rules, q, limit), []
    for state in states:
        found = objectives(process, rules, symbols, state, lambda p, r, near: value_of(p, r, q, near, horizon=limit))
        if not found:
            raise InputError(
                f"the rules conflict wherever {' and '.join(map(str, symbols))} may lie. "
                "Give numbers for the levels, to see why"
            )
        lengths = lengths_of(process, every, (q + (1 / limit if limit else 0)) or sp.S.One, state)
        try:
            with precision(120 if any(objective.at.costly for objective in found) else 256):
                return _result(*_best(found, lengths), symbols, call, title)
        except Undetermined as error:
            failures.append(error)
        except (Inexact, Undefined) as error:
            raise PrecisionError(f"the best levels could not be found: {error}. Give them as numbers") from error
    raise InputError(str(failures[0]))
