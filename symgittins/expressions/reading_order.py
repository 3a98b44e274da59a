"""Terms and factors in the order in which one reads them, which is not SymPy's."""

from typing import Any

import sympy as sp

from symgittins.expressions.assumptions import Unverified
from symgittins.expressions.definitions import Use
from symgittins.expressions.indexed_sums import Over
from symgittins.expressions.special_functions import SigmoidMean
from symgittins.expressions.substitution import integral
from symgittins.expressions.transforms import Remembered


def varies(expr: sp.Expr) -> bool:
    """Whether it holds a symbol that by custom is a variable. Only the look of a formula depends on this."""
    return any(s.name in ("x", "y", "z", "t", "u", "theta") for s in expr.free_symbols)


def _factor_rank(factor: sp.Expr) -> tuple[Any, ...]:
    """Numbers, parameters and named constants come before what varies; sums and integrals come last."""
    base = factor.base if factor.is_Pow else factor
    kinds = (sp.Number, sp.Symbol, sp.Add, Use, sp.Function)
    kind = next((k for k, cls in enumerate(kinds) if isinstance(base, cls)), len(kinds))
    return (
        factor.has(Over, sp.Integral),
        not factor.is_Number,
        varies(factor),
        kind,
        len(str(factor)),
        str(factor).swapcase(),
    )


def _term_rank(term: sp.Expr) -> tuple[Any, ...]:
    """So that one reads q + lambda, x + 10, 1 - c(x) and p sigmoid(x) + w S(a, x)."""
    text = str(term)
    late = term.has(Over, sp.Integral), term.could_extract_minus_sign(), len(term.atoms(Use, SigmoidMean))
    return *late, not varies(term), term.is_Number, len(text), text


def shown(expr: sp.Basic) -> sp.Basic:
    """The expression with nameless definitions in place, and its terms and factors in reading order."""
    if isinstance(expr, Use) and not expr.definition.name:
        return shown(expr.unfold())
    if isinstance(expr, Remembered):
        return shown(expr.plain())
    if not expr.args or isinstance(expr, Unverified | sp.hyper | sp.MatrixBase):
        return expr
    parts = [shown(part) for part in expr.args]
    if expr.is_Add or expr.is_Mul:
        parts = [inner for part in parts for inner in expr.make_args(part)]
    if expr.is_Add:
        return sp.Add._from_args(sorted(parts, key=_term_rank))
    if expr.is_Mul:
        roots = [part for part in parts if part.is_Pow and part.exp == sp.S.Half]
        if len(roots) > 1:
            parts = [p for p in parts if p not in roots] + [sp.sqrt(sp.Mul(*(r.base for r in roots)), evaluate=False)]
        number = sp.Mul(*(part for part in parts if part.is_Number))
        factors = sorted((part for part in parts if not part.is_Number), key=_factor_rank)
        if number != 1:
            factors.insert(0, number)
        return sp.Mul._from_args(factors)
    if isinstance(expr, sp.Integral) and len(parts) == 2:
        return integral(parts[0], *parts[1])
    if isinstance(expr, sp.Rel) and varies(expr.rhs) and not varies(expr.lhs):
        return expr.reversed.func(*reversed(parts), evaluate=False)
    unevaluated = isinstance(expr, sp.Piecewise | sp.Rel | sp.Pow | sp.exp | sp.Max | sp.Min)
    return expr.func(*parts, evaluate=False) if unevaluated else expr.func(*parts)
