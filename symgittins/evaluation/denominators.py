"""The conditions under which the constant denominators of a formula do not vanish."""

from collections.abc import Iterator, Sequence

import sympy as sp

from symgittins.expressions.assumptions import Condition, Unverified
from symgittins.expressions.definitions import Use, inline
from symgittins.expressions.indexed_sums import Over
from symgittins.expressions.shortening import is_root
from symgittins.expressions.special import Special


def _denominators(tree: sp.Expr) -> Iterator[sp.Expr]:
    """The factors by which it divides, with the arguments of each named quantity put into its body."""
    waiting, seen = [tree], {tree}
    for part in waiting:
        if part.is_Pow and part.exp.is_negative:
            yield part.base
        inner = list(part.args)
        if isinstance(part, Use) and (not part.definition.note or part.definition.primes):
            inner.append(part.unfold())
        waiting += (new := [p for p in dict.fromkeys(inner) if p.free_symbols and p not in seen])
        seen.update(new)


class _Signs:
    """What the conditions say of the signs of symbols, and so of roots."""

    def __init__(self, conditions: Sequence[Condition]) -> None:
        relations = [c for c in conditions if isinstance(c, sp.Rel)]
        self.strict = {c.lhs - c.rhs for c in relations if isinstance(c, sp.Gt | sp.Lt | sp.Ne)}
        kinds = {sp.Ge: "nonnegative", sp.Le: "nonpositive", sp.Gt: "positive", sp.Lt: "negative"}
        self._stand_ins: dict[sp.Basic, sp.Expr] = {
            c.lhs: sp.Dummy(**{kind: True})
            for func, kind in kinds.items()
            for c in relations
            if c.func is func and c.lhs.is_Symbol and c.rhs == 0
        }

    def _is_positive_root(self, use: Use) -> bool:
        d = use.definition
        return is_root(d) and not d.indexed and bool(use.arguments) and bool(self._known(use.arguments[-1]).is_positive)

    def _known(self, expr: sp.Expr) -> sp.Expr:
        roots = {use: sp.Dummy(positive=True) for use in expr.atoms(Use) if self._is_positive_root(use)}
        return expr.xreplace(self._stand_ins | roots)

    def is_nonzero(self, factor: sp.Expr) -> bool:
        if not factor.free_symbols or self._known(factor).is_nonzero:
            return True
        if any(sp.cancel(factor / gap).is_number for gap in self.strict if gap.free_symbols == factor.free_symbols):
            return True
        roots = sorted(factor.atoms(Use) - {factor}, key=sp.default_sort_key)
        if isinstance(factor, Use) and factor.definition.primes == 1:  # ψ is convex, and ψ(0) = 0
            return len(roots) == 1 and self._is_positive_root(roots[0])
        if (
            len(roots) == 2
            and roots[0].definition == roots[1].definition
            and factor in (roots[0] - roots[1], roots[1] - roots[0])
        ):
            return is_root(roots[0].definition) and bool(self._known(roots[0].args[-1] - roots[1].args[-1]).is_nonzero)
        return False


def _factors(denominator: sp.Expr, signs: _Signs) -> list[sp.Expr]:
    """Those that may vanish. A radical is looked into, if that gives simpler ones."""
    if signs.is_nonzero(denominator):
        return []
    if not (opened := inline(denominator)).has(Special, sp.Function) and sp.count_ops(opened) < 40:
        top = sp.factor(sp.numer(sp.together(opened)))
        bases = [sp.factor_terms(f.as_base_exp()[0]).as_coeff_Mul()[1] for f in sp.Mul.make_args(top)]
        if (
            sum(map(sp.count_ops, left := [b for b in bases if not signs.is_nonzero(b)]))
            <= sp.count_ops(denominator) + 6
        ):
            return [-base if base.could_extract_minus_sign() else base for base in left]
    return [denominator]


def with_denominators(
    tree: sp.Expr, variables: Sequence[sp.Symbol], conditions: Sequence[Condition]
) -> list[Condition]:
    """The conditions, and what the tree needs besides. What depends on a variable is left out."""
    found, denominators = list(conditions), []
    for denominator in _denominators(tree):
        symbols = denominator.free_symbols
        if not (symbols & set(variables) or denominator.has(Over, sp.Integral)):
            roots = [use for use in denominator.atoms(Use) if is_root(use.definition)]
            found += [sp.Gt(level, 0) for use in roots for level in use.arguments[-1:] if sp.Ge(level, 0) in conditions]
            if not any(symbol.is_Dummy for symbol in symbols):
                denominators.append(denominator)
            elif any(use.definition.indexed for use in roots) and not all(symbol.is_Dummy for symbol in symbols):
                found.append(Unverified.of("the roots are simple", tree.free_symbols - set(variables)))
    signs = _Signs(found)
    for denominator in denominators:
        for factor in _factors(denominator, signs):
            signs.strict.add(factor)
            weak = [c for c in found if isinstance(c, sp.Ge | sp.Le) and c.lhs - c.rhs in (factor, -factor)]
            found += [c.strict for c in weak] or [sp.Ne(factor, 0, evaluate=False)]
    return list(dict.fromkeys(c.strict if isinstance(c, sp.Ge | sp.Le) and c.strict in found else c for c in found))
