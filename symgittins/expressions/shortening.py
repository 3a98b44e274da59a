"""A formula as it is shown: each part in its shortest form, and a quantity named only if that shortens the whole.

The roots of ψ keep their names while they hold symbols, and so do the paper's weight c(x) and numbered constants.
No name is dropped at the price of a line that is too long to read.
"""

import re
from dataclasses import replace

import sympy as sp

from symgittins.expressions.definitions import Definition, Use, walk
from symgittins.expressions.indexed_sums import Over
from symgittins.expressions.inverse_laplace import InverseLaplace
from symgittins.expressions.rewriting import Rewriter, length
from symgittins.expressions.special import Special
from symgittins.expressions.substitution import cases, rebuilt, substitute
from symgittins.expressions.transforms import RightPart, Shown

_ROOTS = ("Phi", "xi", "rho", "zeta", "beta", "alpha")
_LONGEST_LINE = 110
_LARGEST = 3000
"""The length of a whole formula up to which it is worth shortening."""

Bodies = dict[Definition | None, sp.Expr]
"""The right-hand sides: that of the formula under None, and those of the definitions that may be rewritten."""


def is_root(definition: Definition) -> bool:
    return definition.name.partition("_")[0] in _ROOTS


def _put_in(expr: sp.Basic, bodies: Bodies) -> sp.Basic:
    """With these bodies for their names, also inside each other."""
    if not expr.args or not any(use.definition in bodies for use in expr.atoms(Use)):
        return expr
    expr = rebuilt(expr, [_put_in(part, bodies) for part in expr.args])
    if isinstance(expr, Use) and expr.definition in bodies:
        return _put_in(substitute(bodies[expr.definition], expr.values), bodies)
    return expr


def _used(expr: sp.Basic) -> list[Definition]:
    return list(dict.fromkeys(part.definition for part in sp.preorder_traversal(expr) if isinstance(part, Use)))


def _reached(bodies: Bodies) -> Bodies:
    """Without the definitions that nothing uses any more."""
    found: list[Definition | None] = [None]
    for key in found:
        found += [d for d in _used(bodies[key]) if d in bodies and d not in found]
    return {key: bodies[key] for key in found}


def _size(bodies: Bodies) -> int:
    return sum(length(body) + (0 if d is None else length(d(*d.parameters)) + 6) for d, body in bodies.items())


def _longest(body: sp.Expr) -> int:
    return max(map(_longest, (value for value, _ in body.args))) if isinstance(body, sp.Piecewise) else length(body)


def _fixed(tree: sp.Expr) -> set[Definition]:
    """The definitions that are given in words, by an index or by a numerical method, and all that those refer to."""
    handles = [part.definition for part in walk(tree) if isinstance(part, Use)]
    worded = [d for d in handles if d.note or d.indexed or d.body.has(Over, RightPart, InverseLaplace)]
    parts = sp.Tuple(*(d(*d.parameters) for d in worded if d.name), *(e for d in worded for e in d.note[1:]))
    return {part.definition for part in walk(parts) if isinstance(part, Use) and part.definition.name}


def _as_shown(expr: sp.Basic) -> sp.Basic:
    if isinstance(expr, Shown):
        return expr.plain()
    if not expr.has(Shown):
        return expr
    parts = [_as_shown(part) for part in expr.args]
    return cases(*(part.args for part in parts)) if isinstance(expr, sp.Piecewise) else rebuilt(expr, parts)


def shortened(tree: sp.Expr) -> sp.Expr:
    """An equal expression, for printing. Stable forms are left out of it."""
    tree = _as_shown(tree)
    fixed = _fixed(tree)
    every: Bodies = {use.definition: use.definition.body for use in walk(tree) if isinstance(use, Use)}
    nameless: Bodies = {d: body for d, body in every.items() if d is not None and not d.name}
    radicals: Bodies = {
        d: b for d, b in every.items() if d is not None and is_root(d) and not d.note and not b.has(Special)
    }
    free: Bodies = {None: tree} | {d: body for d, body in every.items() if d not in fixed and d not in nameless}
    bodies = _reached({d: _put_in(body, nameless) for d, body in free.items()})
    if _size(bodies) < _LARGEST:
        rewriter = Rewriter(lambda expr: _put_in(expr, radicals))
        bodies = _with_fewer_names(bodies, rewriter)
    return _assembled(bodies)


def _has_inner_cases(expr: sp.Expr) -> bool:
    return any(part.has(sp.Piecewise) for part in expr.args)


def _with_fewer_names(bodies: Bodies, rewriter: Rewriter) -> Bodies:
    symbolic = {use.definition for body in bodies.values() for use in body.atoms(Use) if use.free_symbols}
    kept = [d for d in bodies if d is None or (is_root(d) and d in symbolic) or (d.name == "c" and d.parameters)]
    kept += [
        d
        for d in bodies
        if d is not None and re.fullmatch(r"[A-Za-z]+_[0-9]+", d.name) and not d.parameters and not is_root(d)
    ]

    def without(names: list[Definition | None], users: list[Definition | None]) -> Bodies:
        gone, found = {d: bodies[d] for d in names}, dict(bodies)
        for user in (user for user in users if user not in gone):
            old = bodies[user]
            if (opened := _put_in(old, gone)) is not old:
                if _longest(opened) > 10 * _LONGEST_LINE or _has_inner_cases(opened) > _has_inner_cases(old):
                    return bodies
                found[user] = rewriter.shortest(opened)
                if _longest(found[user]) > max(_LONGEST_LINE, _longest(old)):
                    return bodies
        return min(bodies, _reached(found), key=_size)

    for user in kept:  # some names cancel only if they go together
        if user is not None and user in bodies:
            bodies = without([d for d in bodies if d not in kept], [user])
    is_typed = {d: d is not None and d.name.startswith("psi") and d.tag is None for d in bodies}
    bodies = _reached({d: body if is_typed[d] else rewriter.shortest(body) for d, body in bodies.items()})
    for d in [d for d in bodies if d is not None and not d.parameters and bodies[d].is_Mul and bodies[d].has(Use)]:
        again = {bodies[d]: d(), -bodies[d]: -d()}  # a quantity that has a name anyway
        bodies |= {user: body.xreplace(again) for user, body in bodies.items() if user not in (d, *_used(bodies[d]))}
    for name in reversed(list(bodies)):
        if name in bodies and name not in kept:
            bodies = without([name], list(bodies))
    return bodies


def _assembled(bodies: Bodies) -> sp.Expr:
    """The formula, with new definitions that have the new bodies."""
    renewed: dict[Definition, Definition] = {}

    def renew(expr: sp.Basic) -> sp.Basic:
        if not expr.has(Use):
            return expr
        if not (isinstance(expr, Use) and (d := expr.definition) in bodies):
            return rebuilt(expr, [renew(part) for part in expr.args])
        if d not in renewed:
            renewed[d] = replace(d, body=renew(bodies[d]), stable=None)
        values = {symbol: renew(value) for symbol, value in expr.values.items()}
        return substitute(renewed[d](*d.parameters), values)

    return renew(bodies[None])
