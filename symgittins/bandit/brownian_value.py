"""The value of a policy in closed form, for free Brownian arms with linear rewards and exponential holding times.

Arm j starts at rank M_j, and for m < M_j its discounted time to fall to rank m is k_j exp(-a_j (M_j - m)). Its index
exceeds its rank by a constant d_j. Between two starting ranks the integrand is then one exponential.
"""

from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from symgittins.algebra.standard_forms import line
from symgittins.bandit.policies import ranking
from symgittins.evaluation.signs import sign
from symgittins.expressions.definitions import Definition
from symgittins.expressions.symbols import X
from symgittins.gittins.passage_time import passage_time
from symgittins.models.arm import Arm, free_exponent

_MOST_ARMS = 12
"""With more the formula is of no use to a reader, and the general method is as quick."""


class _Constants(NamedTuple):
    """M_j, k_j, a_j and d_j of one arm."""

    M: sp.Expr
    k: sp.Expr
    a: sp.Expr
    d: sp.Expr


def _constants(arm: Arm, q: sp.Expr, policy: str) -> _Constants | None:
    exponent, reward = free_exponent(arm), line(arm.reward, X)
    if exponent is None or arm.process.as_diffusion() is None or arm.holding.exponential_rate is None or reward is None:
        return None
    if sign(reward[0]) != 1:
        return None
    passage = passage_time(arm, q)
    _, z = passage.variables
    h = passage.expr.args[-1].expr.xreplace({X: sp.S.Zero})  # the last branch is that for z < x
    rank, index = (ranking(arm, q, name).expr.xreplace({X: arm.start}) for name in (policy, "gittins"))
    values = rank, h.xreplace({z: sp.S.Zero}), h.diff(z) / h / reward[0], index - rank
    return _Constants(
        *(sp.expand(value) if not value.free_symbols else sp.factor(sp.expand(value)) for value in values)
    )


def _order(a: _Constants, b: _Constants) -> int | None:
    """The sign of b.M - a.M. Dividing by k, which is positive, can remove a factor whose sign algebra does not see."""
    found = sign(sp.expand(b.M - a.M))
    return sign(sp.factor((b.M - a.M) / a.k)) if found is None else found


def closed_value(arms: Sequence[Arm], q: sp.Expr, policy: str) -> sp.Expr | None:
    """None if there is no closed form, or if symbols leave the order of the starting ranks open."""
    found = [c for arm in arms[:_MOST_ARMS] if (c := _constants(arm, q, policy)) is not None]
    signs = {(i, j): _order(a, b) for i, a in enumerate(found) for j, b in enumerate(found)}
    if len(found) < len(arms) or None in signs.values():
        return None

    def named(stem: str, j: int, value: sp.Expr) -> sp.Expr:
        return value if value.is_Atom else Definition(f"{stem}_{j + 1}", (), value)()

    order = sorted(range(len(found)), key=lambda i: sum(signs[i, j] == 1 for j in range(len(found))))
    terms: list[sp.Expr] = []
    earlier: list[_Constants] = []
    before = sp.S.Zero
    for j in order:
        same = next(i for i in order if found[i] == found[j])
        own = _Constants(*(named(stem, same, value) for stem, value in zip(_Constants._fields, found[j], strict=True)))
        reached = sp.Mul(*(c.k for c in earlier)) * sp.exp(sp.Add(*(c.a * (own.M - c.M) for c in earlier)))
        earlier.append(own)
        after = (sp.Add(*(c.a * c.d for c in earlier)) - 1) / sp.Add(*(c.a for c in earlier))
        terms.append(reached * ((1 - own.k) * own.d + own.k * after - before))
        before = after
    return (earlier[0].M + sp.Add(*terms)) / q
