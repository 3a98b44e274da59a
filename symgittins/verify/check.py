"""`check`: a verdict on a user's own identity, for one process or for a fixed range of them."""

from collections.abc import Iterable

import sympy as sp

from symgittins.expressions.assumptions import Condition
from symgittins.formula import Formula
from symgittins.models.domains import whole
from symgittins.models.process import Process
from symgittins.numerics.digits import check_digits
from symgittins.numerics.precision import exclusive
from symgittins.parsing.exact import Scalar
from symgittins.verify.calls import Call
from symgittins.verify.identity import Identity, Model
from symgittins.verify.judge import judge
from symgittins.verify.language import plain_symbols, read_conditions, read_side
from symgittins.verify.verdict import Verdict

_LEVY_PROCESSES = (
    "BM(3/2)",
    "SNLP(1, 1, 6, 2)",  # drifts to -∞
    "SNLP(4, 0, 3, 2)",  # bounded variation, drifts to +∞
    "JumpDiffusion(2, 1/2, down=(1, Erlang(3, 3)))",  # complex roots
    "Stable(3/2, down=2)",  # not rational, and without exponential moments
)
_DIFFUSIONS = ("BM(3/2)", "OU(2)", "Diffusion(1/2, 2)")


def _simple_assumptions(formula: Formula) -> list[Condition]:
    """Those that compare a symbol with a number or a symbol, except by >=, which would lift its positivity."""
    found = []
    for condition in formula.assumptions:
        is_simple = isinstance(condition, sp.Rel) and condition.lhs.is_Symbol and condition.rhs.is_Atom
        if is_simple and not condition.has(sp.Ge):
            found.append(plain_symbols(condition))
    return found


def _calls(lhs: Scalar | Formula, rhs: Scalar | Formula, conditions: list[str | Condition]) -> set[Call]:
    parts = [read_side(lhs), read_side(rhs)]
    for condition in conditions:
        parts += read_conditions(condition)
    return {call for part in parts for call in part.atoms(Call)}


@exclusive()
def check(
    lhs: Scalar | Formula,
    rhs: Scalar | Formula,
    process: Process | str | None = None,
    where: str | sp.Basic | Iterable[str | Condition] = (),
    digits: int = 30,
    seed: int = 0,
) -> Verdict:
    """Whether lhs = rhs: compare the sides at seeded points, and try to reduce their difference exactly to zero.

    Besides exp, log, sqrt, Max, Piecewise and the other ordinary functions, a side may use these. Those of an arm
    take Exp(lambda) holding times.

        psi(theta), Phi(q)              the Laplace exponent, and the largest root of psi = q
        xi(k, q)                        the k-th root of psi(-xi) = q
        W(q, x), dW(q, x), Wbar(q, x)   the scale function, its derivative, and its integral from 0
        Z(q, x), Z(q, x, theta)         the second scale function
        Zscript(q, lambda, x, a)        the function 𝒵 of the paper's Appendix B, for a <= 0
        Index(R, q, lambda, x)          the Gittins index for the reward R, a name or an expression in x
        RunningIndex(R, q, lambda, x)   the index for a reward that is earned at the rate R
        atom(q, lambda, x)              the mass of the index measure at 0,
        density(q, lambda, x, y)        its density,
        transform(q, lambda, x, theta)  and its Laplace transform
        passage(q, lambda, x, z)        the discounted time to fall to z at a decision time
        speed(x), Green(q, x, y)        the speed density of a diffusion, and its Green function,
        increasing(q, x)                its increasing fundamental solution,
        decreasing(q, x)                and its decreasing one
        Integral(f, (y, a, b))          the limits may be -oo and oo, and integrals may be nested
        diff(f, x), diff(f, x, 2)       derivatives, also as W'(q, x) or psi''(theta); at a kink, from the right

    Args:
        lhs: The left side: text, a number, a SymPy expression or a Formula.
        rhs: The right side, in any of those forms.
        process: The process that the functions above belong to, such as "SNLP(1, 1, 6, 2)". Its parameters may be
            symbols. Without one, a claim that uses those functions is tried on a range of processes, and is at best
            checked.
        where: A condition on the symbols, or a list of them: inequalities ("a < 0", "s > Phi(q)"), equations
            ("q = 1/2") and "x real". Symbols are positive unless these say otherwise.
        digits: To how many significant digits the sides must agree at each point.
        seed: Chooses the points. The same seed gives the same verdict.

    Returns:
        A Verdict, which is true only if it is proved or checked. Its `status` is one of

            proved     the difference reduced exactly to zero, and no point contradicts that
            checked    the sides agree to `digits` at the points tried, which is evidence but no proof
            refuted    at the verdict's `counterexample` the sides differ by more than their errors allow
            undecided  a side could not be computed, for instance because an integral diverges

    >>> check("Z(q, x)", "1 + q*Integral(W(q, y), (y, 0, x))", "SNLP(1, 1, 6, 2)").status
    'proved'
    >>> check("W(q, x)", "0", "BM(1)", where="x < 0").status
    'proved'
    >>> check("Phi(q)", "sqrt(2*q)").status  # it holds for BM(1) alone
    'refuted'
    """
    conditions: list[str | Condition] = [where] if isinstance(where, str | sp.Basic) else list(where or ())
    for side in (lhs, rhs):
        if isinstance(side, Formula):
            conditions += _simple_assumptions(side)
    calls = _calls(lhs, rhs, conditions)

    check_on: tuple[Model, ...]
    prove_on: tuple[Model, ...]
    if process is not None:
        check_on = prove_on = (Process.read(process),)
    elif not calls:
        check_on = prove_on = (None,)
    else:  # a claim about all processes, which no proof for a few of them would settle
        check_on = _DIFFUSIONS if any(call.function.of_diffusion for call in calls) else _LEVY_PROCESSES
        prove_on = ()
    identity = Identity(
        "check",
        "",
        lhs,
        rhs,
        check_on=check_on,
        prove_on=prove_on,
        where=tuple(conditions),
        digits=check_digits(digits),
        points=0,
    )
    return judge(identity, seed=whole(seed, "seed", 0))
