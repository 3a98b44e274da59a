"""The shortest of a few equal forms of one expression: collected, cancelled, or in hyperbolic functions.

Every candidate is an algebraic identity that holds whatever the signs of the symbols. Large expressions only have
their common factors taken out.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import combinations, product

import sympy as sp

from symgittins.expressions.definitions import Use
from symgittins.expressions.reading_order import varies
from symgittins.expressions.special import Special
from symgittins.expressions.substitution import cases, integral

_LARGEST = 260
"""The length up to which an expression is multiplied out."""


@lru_cache(maxsize=8192)
def length(expr: sp.Basic) -> int:
    """About the number of characters in which it prints, counting few for a symbol whatever its name."""
    if isinstance(expr, Use):
        return 2 + sum(length(argument) + 2 for argument in expr.arguments)
    if not expr.args:
        return len(str(expr)) if expr.is_Number else 2
    if expr.is_Add:
        is_signed = all(term.could_extract_minus_sign() for term in expr.args)
        return sum(length(term) + 3 - term.could_extract_minus_sign() for term in expr.args) - 3 + 2 * is_signed
    if expr.is_Mul:
        negated = 8 * (expr.args[0].is_negative is True and any(f.is_Add for f in expr.args) and not varies(expr))
        return sum(length(f) + 1 + 2 * f.is_Add - _is_divisor(f) - 2 * (f == -1) for f in expr.args) - 1 + negated
    if expr.is_Pow:
        return length(expr.base) + 2 * expr.base.is_Add + (2 if expr.exp == -1 else 2 + length(expr.exp))
    return 3 + sum(length(part) + 2 for part in expr.args)


def _is_divisor(factor: sp.Expr) -> bool:
    return bool(factor.is_Pow and factor.exp == -1)


def _is_algebra(expr: sp.Basic) -> bool:
    return bool(expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Rational and expr.exp.q <= 2))


class _Atoms:
    """Stand-ins for all that is not a sum, a product, a whole power or a square root, which SymPy then leaves alone."""

    def __init__(self) -> None:
        self.hidden: dict[sp.Basic, sp.Symbol] = {}

    def hide(self, expr: sp.Expr) -> sp.Expr:
        if not expr.args:
            return expr
        if _is_algebra(expr) and not (expr.is_Pow and (abs(expr.exp) > 4 or (expr.exp.q > 1 and varies(expr)))):
            parts = [self.hide(part) for part in expr.args]
            return sp.factor_terms(parts[0]) ** parts[1] if expr.is_Pow and expr.exp.q > 1 else expr.func(*parts)
        return self.hidden.setdefault(expr, sp.Dummy(f"a{len(self.hidden)}"))

    def show(self, expr: sp.Expr) -> sp.Expr:
        return expr.xreplace({new: old for old, new in self.hidden.items()})

    def moving(self, expr: sp.Expr) -> list[sp.Symbol]:
        return sorted((s for s in expr.free_symbols if varies(self.show(s))), key=sp.default_sort_key)


def _hyperbolic(expr: sp.Expr) -> sp.Expr:
    """With cosh and sinh for each pair exp(u) and exp(-u)."""
    changes: dict[sp.Expr, sp.Expr] = {}
    for first, second in combinations(sorted(expr.atoms(sp.exp), key=lambda e: (length(e), sp.default_sort_key(e))), 2):
        if sp.expand_mul((u := first.args[0]) + second.args[0]) == 0:
            changes |= {first: sp.cosh(u) + sp.sinh(u), second: sp.cosh(u) - sp.sinh(u)}
    return expr.xreplace(changes)


class Rewriter:
    """`opened` gives an expression with radicals in place of the names of roots."""

    def __init__(self, opened: Callable[[sp.Expr], sp.Expr]) -> None:
        self._opened = opened
        self._known: dict[sp.Basic, sp.Basic] = {}
        self._constants: dict[sp.Expr, sp.Expr] = {}

    def _constant(self, expr: sp.Expr) -> sp.Expr:
        if expr not in self._constants:
            forms = [expr]
            for form in dict.fromkeys([expr, self._opened(expr)]):
                atoms = _Atoms()
                hidden = atoms.hide(form)
                forms.append(atoms.show(hidden))
                if hidden.has(sp.Add) and length(form) < _LARGEST:
                    factored = _cancelled(hidden)
                    top, bottom = (sp.factor_terms(sp.expand(part)) for part in sp.fraction(factored))
                    forms += map(atoms.show, (factored, sp.expand(factored), top / bottom))
            self._constants[expr] = _best(forms)
        return self._constants[expr]

    def _collected(self, expr: sp.Expr, atoms: _Atoms) -> dict[sp.Expr, sp.Expr]:
        """From each product of what varies to its constant factor."""
        moving = atoms.moving(expr)

        def terms(part: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
            if not part.has(*moving):
                return [(sp.S.One, part)]
            if part.is_Add:
                return [term for inner in part.args for term in terms(inner)]
            if part.is_Mul:
                return [
                    (sp.Mul(*(r for r, _ in row)), sp.Mul(*(c for _, c in row)))
                    for row in product(*map(terms, part.args))
                ]
            return [(part, sp.S.One)]

        found: dict[sp.Expr, sp.Expr] = {}
        for rest, factor in terms(expr):
            found[rest] = found.get(rest, sp.S.Zero) + factor
        return {atoms.show(rest): c for rest, factor in found.items() if (c := self._constant(atoms.show(factor))) != 0}

    def _quotient(self, expr: sp.Expr) -> Iterator[sp.Expr]:
        """A quotient of sums in which cosh divides out."""
        atoms = _Atoms()
        top, bottom = (self._collected(part, atoms) for part in sp.fraction(atoms.hide(expr)))
        for part, other, power in ((top, bottom, -1), (bottom, top, 1)):
            if len(part) == 1 and isinstance(unit := next(iter(part)), sp.cosh):
                tanh = {sp.sinh(unit.args[0]): sp.tanh(unit.args[0]) * unit}
                terms = (self._constant(c / part[unit]) * rest.xreplace(tanh) / unit for rest, c in other.items())
                total = _factored(sp.Add(*terms))
                scale = sp.denom(atoms.show(sp.together(atoms.hide(total))))
                yield total**power
                yield (sp.Add(*(term * scale for term in sp.Add.make_args(total))) / scale) ** power

    def _forms(self, expr: sp.Expr) -> Iterator[sp.Expr]:
        yield expr
        yield _factored(expr)
        hyperbolic = _hyperbolic(expr) if length(expr) < 3 * _LARGEST else expr
        if expr.is_Mul and hyperbolic.has(sp.cosh) and length(expr) < 3 * _LARGEST:
            yield from self._quotient(hyperbolic)
        if length(expr) > _LARGEST:
            return
        if not varies(expr):
            yield self._constant(expr)
            return
        for form in dict.fromkeys([expr, hyperbolic]):
            atoms = _Atoms()
            collected = sp.Add(*(c * rest for rest, c in self._collected(atoms.hide(form), atoms).items()))
            yield collected
            yield _factored(collected)
            if len(sp.Add.make_args(collected)) == 2 and length(collected) < _LARGEST / 3:
                yield atoms.show(sp.factor(atoms.hide(collected)))

    def shortest(self, expr: sp.Basic) -> sp.Basic:
        if expr not in self._known:
            self._known[expr] = self._shortest(expr)
        return self._known[expr]

    def _shortest(self, expr: sp.Basic) -> sp.Basic:
        if isinstance(expr, sp.Piecewise):
            return cases(*((self.shortest(value), where) for value, where in expr.args))
        if isinstance(expr, sp.Integral) and len(expr.limits) == 1:
            factors, y = sp.Mul.make_args(expr.function), expr.variables[0]
            outside, inside = (sp.Mul(*(f for f in factors if f.has(y) == within)) for within in (False, True))
            return outside * integral(inside, *expr.limits[0])
        if isinstance(expr, sp.Function) and not isinstance(expr, Special) and all(map(_is_algebra, expr.args)):
            return expr.func(*map(self.shortest, expr.args))
        if not _is_algebra(expr):
            return expr
        return _best(list(self._forms(self._inside(expr))))

    def _inside(self, expr: sp.Expr) -> sp.Expr:
        """With the arguments of its functions shortened."""
        return expr.func(*map(self._inside, expr.args)) if _is_algebra(expr) else self.shortest(expr)


def _cancelled(expr: sp.Expr) -> sp.Expr:
    """Factored, with each square root for a symbol of its radicand, so that its square is seen to cancel."""
    radicands = sorted({p.base for p in expr.atoms(sp.Pow) if not p.exp.is_Integer and p.base.free_symbols}, key=length)
    back: dict[sp.Symbol, sp.Expr] = {}
    known: dict[sp.Symbol, sp.Expr] = {}
    for base in radicands:
        now = base.xreplace(known)
        symbol = next((s for s in sorted(now.free_symbols - set(back), key=str) if now.diff(s).is_Rational), None)
        if symbol is not None and not any(other.has(sp.sqrt(base)) for other in radicands):
            back[root := sp.Dummy()] = sp.sqrt(base)
            expr = expr.xreplace(
                {p: root ** (2 * p.exp) for p in expr.atoms(sp.Pow) if p.base == base and p.exp.q == 2}
            )
            value = {symbol: (root**2 - now.xreplace({symbol: 0})) / now.diff(symbol)}
            known = {s: v.xreplace(value) for s, v in known.items()} | value
    if not radicands and expr.is_number:
        return sp.radsimp(sp.factor(expr))
    return sp.factor(expr.xreplace(known)).xreplace(back)


def _best(forms: list[sp.Expr]) -> sp.Expr:
    """The shortest. The first stays, unless another is clearly shorter."""
    return min(forms, key=lambda form: length(form) * (1 if form is forms[0] else 1.08))


def _nested(expr: sp.Expr) -> sp.Expr:
    """With each factor that several terms share taken out of them, the most rewarding first."""
    if expr.is_Mul or expr.is_Pow:
        return expr.func(*map(_nested, expr.args))
    if not expr.is_Add:
        return expr
    counts = Counter(factor for term in expr.args for factor in sp.Mul.make_args(term) if not factor.is_Number)
    shared = max(counts, key=lambda factor: (counts[factor] - 1) * (length(factor) + 1), default=None)
    if shared is None or counts[shared] < 2:
        return sp.Add(*map(_nested, expr.args))
    terms = [sp.Mul.make_args(term) for term in expr.args]
    inside = sp.Add(*(sp.Mul(*(f for f in factors if f != shared)) for factors in terms if shared in factors))
    return shared * _nested(inside) + _nested(sp.Add(*(sp.Mul(*factors) for factors in terms if shared not in factors)))


def _factored(expr: sp.Expr) -> sp.Expr:
    atoms = _Atoms()
    common = atoms.show(sp.factor_terms(atoms.hide(expr), clear=True, fraction=True))
    return min(common, _nested(common), _nested(expr), key=length)
