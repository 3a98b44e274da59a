"""A closed form with numbers for its roots and constants, in SymPy's own classes alone."""

from contextlib import suppress
from functools import cache

import sympy as sp
from flint import acb

from symgittins.errors import InputError, PrecisionError
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.exponential_terms import NoTerms, NumericTerm, Terms, exponential_terms, merged, product
from symgittins.evaluation.signs import vanishes
from symgittins.expressions.definitions import Use
from symgittins.expressions.equations import LinearSolve
from symgittins.expressions.indexed_sums import Over
from symgittins.expressions.special import Special
from symgittins.expressions.special_functions import RealPart
from symgittins.expressions.substitution import rebuilt
from symgittins.numerics.ball import (
    ZERO,
    Ball,
    Inexact,
    Undefined,
    imaginary_part,
    inexact,
    may_be_zero,
    midpoint,
    real_part,
)
from symgittins.numerics.digits import Digits, rounds_one_way
from symgittins.numerics.precision import precision

_LARGEST_SYSTEM = 12


class _Numeric:
    """At one working precision. It raises Inexact where that is too low. With `is_last`, what may be zero is."""

    def __init__(self, digits: int, is_last: bool) -> None:
        self._digits, self._is_last, self._evaluator = digits, is_last, Evaluator(sp.S.Zero)
        self.convert = cache(self._convert)
        self._determinant = cache(self._expanded)

    def _value(self, constant: sp.Expr) -> Ball:
        return self._evaluator.part(constant)()

    def _number(self, ball: Ball) -> sp.Expr:
        if inexact(ball).rel_accuracy_bits() < 3.4 * self._digits + 8 and not (self._is_last and may_be_zero(ball)):
            raise Inexact("a constant has too few digits")
        parts = real_part(ball), imaginary_part(ball)
        if not self._is_last and not all(may_be_zero(part) or rounds_one_way(part, self._digits) for part in parts):
            raise Inexact("a constant is next to a tie")
        real, imaginary = (
            sp.S.Zero if may_be_zero(part) else sp.Float(str(Digits(midpoint(part), self._digits)), self._digits)
            for part in parts
        )
        return real + sp.I * imaginary

    def _real_sum(self, terms: Terms, x: sp.Symbol) -> sp.Expr:
        """The real part, with a cosine and a sine for each pair of complex terms."""
        parts = []
        for c, rate, power in merged(
            t if not t.rate.imag < 0 else NumericTerm(t[0].conjugate(), t[1].conjugate(), t[2]) for t in terms
        ):
            angle = self._number(rate.imag) * x
            cosine, sine = (sp.S.Zero if may_be_zero(part) else self._number(part) for part in (c.real, -c.imag))
            parts.append(
                (cosine * sp.cos(angle) + sine * sp.sin(angle)) * x**power * sp.exp(self._number(rate.real) * x)
            )
        return sp.Add(*parts)

    def _expanded(self, rows: sp.Tuple, x: sp.Symbol) -> Terms:
        """A determinant, by minors of its first rows."""
        minors: dict[frozenset[int], Terms] = {frozenset(): [NumericTerm(acb(1), acb(0))]}
        for row in rows:
            entries = {k: exponential_terms(entry, x, ZERO, self._value) for k, entry in enumerate(row) if entry != 0}
            larger: dict[frozenset[int], Terms] = {}
            for used, minor in minors.items():
                for k in entries.keys() - used:
                    sign = [NumericTerm(acb((-1) ** sum(j > k for j in used)), acb(0))]
                    larger.setdefault(used | {k}, []).extend(product(minor, product(entries[k], sign)))
            minors = {used: merged(terms) for used, terms in larger.items()}
        return next(iter(minors.values()), [])

    def _unknown(self, k: int, rows: sp.Tuple) -> sp.Expr:
        """By Cramer's rule."""
        matrices = [sp.Tuple(*((*r[:k], r[j], *r[k + 1 : -1]) for r in rows)) for j in (-1, k)]
        sums, (x, *others) = None, rows.free_symbols
        if not others and len(rows) <= _LARGEST_SYSTEM:
            with suppress(NoTerms):
                sums = [self._determinant(matrix, x) for matrix in matrices]
        if sums is None:
            top, bottom = (sp.Determinant(sp.ImmutableMatrix(self.convert(matrix))) for matrix in matrices)
            return top / bottom
        unit, rate, _ = max(sums[1], key=lambda term: abs(term.coefficient).mid())
        top, bottom = (
            sp.Add(
                *(
                    self._number(c / unit) * x**n * sp.exp(self._number(r) * x)
                    for c, r, n in merged(product(terms, [NumericTerm(acb(1), -rate)]))
                )
            )
            for terms in sums
        )
        return top / bottom

    def _convert(self, expr: sp.Basic) -> sp.Basic:
        if not expr.args:
            return expr
        if isinstance(expr, sp.Expr) and not expr.free_symbols:
            try:
                return self._number(self._value(expr))
            except Undefined:
                return sp.nan
            except Inexact:
                if vanishes(expr):
                    return sp.S.Zero
                raise
        if isinstance(expr, Use):
            return self.convert(expr.unfold())
        is_sum = isinstance(expr, sp.Add | sp.Mul | Over | RealPart) and len(expr.free_symbols) == 1
        if is_sum and (found := self._as_sum(expr, *expr.free_symbols)) is not None:
            return found
        if isinstance(expr, Over):
            return expr.combine(*map(self.convert, expr.terms()))
        if expr.is_Add or expr.is_Mul:
            constant, rest = (
                expr.func(*(p for p in expr.args if bool(p.free_symbols) == has)) for has in (False, True)
            )
            return expr.func(self.convert(constant), *map(self.convert, expr.make_args(rest)))
        if isinstance(expr, LinearSolve):
            return self._unknown(int(expr.args[0]) - 1, expr.dense())
        if isinstance(expr, RealPart):
            return sp.re(self.convert(expr.args[0]), evaluate=False)
        if isinstance(expr, Special):
            if (own := expr.in_sympy()) is None:
                method = expr.estimate or type(expr).__name__
                raise InputError(f"this formula has no closed form: it holds {method}. Use evaluate or lambdify")
            return self._with_exact_functions(own)
        return rebuilt(expr, [self.convert(part) for part in expr.args])

    def _with_exact_functions(self, expr: sp.Basic) -> sp.Basic:
        """Only what SymPy lacks is replaced, so that its evalf can make up for cancellation in the rest."""
        if isinstance(expr, Use | Special | Over):
            return self.convert(expr)
        return rebuilt(expr, [self._with_exact_functions(part) for part in expr.args])

    def _as_sum(self, expr: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
        try:
            terms = exponential_terms(expr, x, ZERO, self._value)
        except (NoTerms, Undefined):
            return None
        kept = merged(terms)
        conjugates = merged([*terms, *(NumericTerm(-c.conjugate(), r.conjugate(), k) for c, r, k in terms)])
        if conjugates or not any(t.rate != 0 for t in kept) or any(abs(abs(t.coefficient).log()) > 100 for t in kept):
            return None  # complex, a polynomial, or better left in terms of x - b
        if len(kept) < len(terms) and not self._is_last:
            raise Inexact("terms may cancel")
        return self._real_sum(kept, x)


def numeric(tree: sp.Expr, digits: int) -> sp.Expr:
    for extra in (200, 2000):
        with precision(4 * digits + extra):
            try:
                return _Numeric(digits, extra > 200).convert(tree)
            except Inexact as error:
                problem = error
    raise PrecisionError(f"the constants of the formula could not be found to {digits} digits: {problem}")
