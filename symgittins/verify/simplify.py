"""`simplify`: do the integrals, derivatives and limits of an expression in scale functions, and make it a Formula."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import sympy as sp

from symgittins.derivation import Derivation
from symgittins.errors import InputError
from symgittins.evaluation.signs import proved_sign, sign
from symgittins.expressions.assumptions import Condition, Unverified
from symgittins.expressions.definitions import Use, walk
from symgittins.expressions.printing import heading, text_of
from symgittins.expressions.special import Slope
from symgittins.expressions.substitution import cases, rebuilt, substitute
from symgittins.expressions.symbols import X
from symgittins.expressions.unspecified import Unspecified
from symgittins.formula import Formula
from symgittins.models.process import Process
from symgittins.models.processes.spectrally_negative import SpectrallyNegative, is_general
from symgittins.numerics.precision import exclusive
from symgittins.parsing.exact import Scalar
from symgittins.verify.calls import Call, FiniteIf, LimitOf, Primed
from symgittins.verify.claims import as_list, own_conditions
from symgittins.verify.identity import Identity
from symgittins.verify.proof import EVERY_PROCESS, FAILURES, Work, has_general_calculus
from symgittins.verify.provers.cases import Case
from symgittins.verify.provers.needs import Need, larger_than_zero
from symgittins.verify.realization import realize
from symgittins.verify.side_conditions import Finite, Smooth, with_mean
from symgittins.verify.trial import Trial


@dataclass(frozen=True, eq=False, repr=False)
class _ForEveryProcess(Formula):
    """It is written in W, Z and Φ, and has no values."""

    def _needs_a_process(self) -> None:
        raise InputError(f"this formula holds for {EVERY_PROCESS}, so it has no value. Give a process")

    @cached_property
    def assumptions(self) -> tuple[sp.Basic, ...]:
        return (*self._conditions, *self._domain)


def _burden(expr: sp.Expr) -> tuple[int, int, int]:
    """What makes a formula hard: integrals and limits, then derivatives, then length."""
    slopes = [part for part in expr.atoms(Slope) if not isinstance(part, Primed)]
    return len(expr.atoms(sp.Integral, LimitOf)), len(slopes), len(text_of(expr))


class _Reduction(NamedTuple):
    """`value` is the expression wherever the `needs` hold. `is_general` says that no fact of one process was used."""

    value: sp.Expr
    needs: tuple[Need, ...] = ()
    is_general: bool = True


def _is_usable(case: Case, trial: Trial) -> bool:
    """For a named process, a need that no value of a symbol can meet has been tested, and was not met."""
    is_open = trial.process is None or is_general(trial.process)
    return case.value is not None and (is_open or all(need.condition.free_symbols for need in case.needs))


def _at_once(expr: sp.Expr, trial: Trial) -> _Reduction:
    """In a case that fails, the expression stays as it is."""
    work = Work(trial, general=True)
    found = list(work.cases(expr))
    done = [case for case in found if _is_usable(case, trial)]
    needs, branches = [need for case in done for need in (*case.needs, *map(Need, case.granted))], []
    for case in done:  # to write a value in W and Z may take a division too
        work.reducer.needs = []
        branches.append((work.written(case.value, case.facts), sp.And(*map(work.in_claim, case.label))))
        needs += work.reducer.needs
    if not branches or max(_burden(value) for value, _ in branches) >= _burden(expr):
        return _Reduction(expr)
    needs = [need._replace(condition=work.in_claim(need.condition)) for need in needs]
    if len(done) < len(found):
        result = cases(*branches, (expr, True))
    else:
        same = (value for value, _ in branches if not branches[1:] or _agrees(trial, expr, value, needs))
        last = branches[-1][0]  # the cases do not overlap, so all with this value can be one
        result = next(same, cases(*(branch for branch in branches if branch[0] != last), (last, True)))
        if max(_burden(value)[:2] for value, _ in branches) >= _burden(expr)[:2] and _burden(result) >= _burden(expr):
            return _Reduction(expr)
    return _Reduction(result, (*map(Need, work.defined), *needs), work.is_for_every_process)


def _reduced(expr: sp.Expr, trial: Trial) -> _Reduction:
    """As a whole, or part by part if that leaves less to do."""
    ways = [_Reduction(expr)]
    with suppress(*FAILURES):
        ways = [_at_once(expr, trial)]
    is_whole = isinstance(expr, sp.Integral | Slope | LimitOf | sp.Piecewise | Call)
    if ways[0].value.has(sp.Integral, LimitOf) and not is_whole:
        parts = [_reduced(p, trial) if p.has(sp.Integral, Slope, LimitOf) else _Reduction(p) for p in expr.args]
        values, needs, flags = zip(*parts, strict=True)
        ways.append(_Reduction(rebuilt(expr, list(values)), sum(needs, ()), all(flags)))
    return min(ways, key=lambda way: _burden(way.value))


def _agrees(trial: Trial, expr: sp.Expr, value: sp.Expr, needs: Iterable[Need]) -> bool:
    """Whether the two are shown equal in each case, with no other needs than these."""
    work, allowed = Work(trial, general=True), {need.condition for need in needs}
    with suppress(*FAILURES):
        return all(
            work.holds(case, "=") and all(n.is_removable or work.in_claim(n.condition) in allowed for n in case.needs)
            for case in work.cases(sp.Tuple(expr, value))
        )
    return False


@dataclass(frozen=True)
class _Problem:
    """The arguments of `simplify`, with the `values` that its parameters have been given since."""

    identity: Identity
    process: Process
    values: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)

    def trial(self, *conditions: str) -> Trial:
        return Trial(
            replace(self.identity, where=(*self.identity.where, *conditions)), self.process, values=self.values
        )

    @cached_property
    def free_symbols(self) -> frozenset[sp.Symbol]:
        return frozenset(self.trial().assumptions.symbols) - {X}

    def subs(self, values: Mapping[str, sp.Expr]) -> _Problem:
        new = {sp.Symbol(name): value for name, value in values.items()}
        return replace(self, values=new | {symbol: substitute(value, new) for symbol, value in self.values.items()})


def _decided(expr: sp.Basic, positive: set[sp.Symbol], state: sp.Expr = X) -> sp.Basic:
    """With each relation replaced by its truth, if that follows for x = `state` from the symbols being positive."""
    if isinstance(expr, sp.Rel):
        gap = substitute(expr.lhs - expr.rhs, {X: state})
        is_open = any(isinstance(part, Unspecified) for part in walk(gap))
        side = sign(gap) if gap.free_symbols <= positive and not is_open else None
        return expr if side is None else expr.func(side, 0)
    parts = [_decided(part, positive, state) if part.has(sp.Rel) else part for part in expr.args]
    return cases(*(part.args for part in parts)) if isinstance(expr, sp.Piecewise) else rebuilt(expr, parts)


def _by_sign_of_x(tree: sp.Expr, trial: Trial) -> sp.Expr:
    """One formula for each sign of x, in place of one for each scale function."""
    positive = set(trial.assumptions.symbols) - trial.assumptions.signed
    if X not in trial.assumptions.signed:
        return _decided(tree, positive)
    above, at_zero, below = (_decided(tree, positive | {X}, state) for state in (X, sp.S.Zero, -X))
    below = at_zero if (X >= 0) in trial.assumptions.conditions else below
    branches = (
        [(above, X >= 0)] if above == at_zero else [(above, X > 0), *[(at_zero, sp.Eq(X, 0))] * (at_zero != below)]
    )
    return above if above == at_zero == below else cases(*branches, (below, True))


def _widest(problem: _Problem, trial: Trial, result: sp.Expr, needs: Iterable[Need]) -> Trial:
    """x is positive by default, but the result may hold for any x."""
    if X in trial.assumptions.symbols and not any(c.has(X) for c in trial.stated):
        for wider in map(problem.trial, ("x real", "x >= 0")):
            has_values = not _by_sign_of_x(realize(result, wider.family), wider).has(sp.nan, sp.zoo)
            if has_values and (result == trial.lhs or _agrees(wider, trial.lhs, result, needs)):
                return wider
    return trial


def _with_margins(tree: sp.Expr, conditions: list[sp.Basic]) -> sp.Expr:
    """Each `FiniteIf` gives its margins to the conditions, and leaves its value. In a bound variable it stays."""
    if not any(isinstance(part, FiniteIf) for part in walk(tree)):
        return tree
    if isinstance(tree, Use):
        return _with_margins(tree.unfold(), conditions)
    if not isinstance(tree, FiniteIf) or any(s.is_Dummy for s in sp.Tuple(*tree.args[1:]).free_symbols):
        return rebuilt(tree, [_with_margins(part, conditions) for part in tree.args])
    for margin in tree.args[1:]:
        margin = margin.args[-1][0] if isinstance(margin, sp.Piecewise) else margin  # that for θ < 0 serves for all
        if margin.has(sp.nan):
            conditions.append(Unverified.of("the index or transform exists, and is finite", tree.free_symbols - {X}))
        elif not margin.free_symbols and sign(margin) in (-1, 0):
            raise InputError("an index or a transform in the expression is infinite. Choose other values")
        else:
            conditions.append(larger_than_zero(margin))
    return tree.args[0]


def _for_a_named_process(condition: sp.Basic, trial: Trial) -> sp.Basic:
    """In the formulas of the process. If it is seen to fail, that is an error."""
    if isinstance(condition, Finite | Smooth):  # the user has said so
        return Unverified.of(str(condition), trial.assumptions.symbols)
    found = realize(with_mean(condition, trial.process) if trial.process else condition, trial.family)
    if found.has(sp.Piecewise):
        positive = set(trial.assumptions.symbols) - trial.assumptions.signed
        found = rebuilt(found, [_decided(side, positive) for side in found.args])
    if _decided(found, set()) is sp.false:
        raise InputError(f"the formula needs {text_of(condition)}, which does not hold. Choose other values")
    return found


def _derived(problem: _Problem) -> Formula:
    trial, is_open = problem.trial(), is_general(problem.process)
    result, needs, for_all = _reduced(trial.lhs, trial) if has_general_calculus(trial) else _Reduction(trial.lhs)
    if not is_open:
        divisors = (realize(need.condition.lhs, trial.family) for need in needs if isinstance(need.condition, sp.Ne))
        is_void = any(sign(d) == 0 if d.free_symbols else not proved_sign(d) for d in divisors)
        if is_void or _by_sign_of_x(realize(result, trial.family), trial).has(sp.nan, sp.zoo):
            result, needs = trial.lhs, ()
        needs = tuple(need for need in needs if not need.is_removable)  # there, values and exports give the limit
    is_same, trial = result == trial.lhs, _widest(problem, trial, result, needs)
    conditions: list[sp.Basic] = list(
        dict.fromkeys([*trial.assumptions.conditions, *(need.condition for need in needs)])
    )
    if is_open and not result.has(Call):
        tree = realize(result, trial.family)
    elif is_open:
        tree = Call.everywhere(result, lambda call: call if call.function.of_exponent else realize(call, trial.family))
    else:
        tree = _by_sign_of_x(realize(result, trial.family), trial)
        conditions = [_for_a_named_process(condition, trial) for condition in conditions]
        conditions += [c for c in trial.process.conditions if not isinstance(c, sp.Rel)] if trial.process else []
    tree = _with_margins(tree, conditions)
    how = "as it is written" if is_same else f"reduced for {EVERY_PROCESS if for_all else 'this process'}"
    formula = Derivation(_derived, (problem,)).formula(
        heading("f", *[X] * (X in trial.assumptions.symbols)),
        tree,
        name="formula",
        title=text_of(trial.lhs) + ("" if trial.process == SpectrallyNegative() else f", for {trial.process}"),
        route=how if is_open or is_same or result.has(sp.Piecewise) else f"{how}, to {text_of(result)}",
        conditions=[c for c in map(sp.S, conditions) if X not in c.free_symbols or isinstance(c, Unverified)],
        domain=[c for c in map(sp.S, conditions) if X in c.free_symbols and not isinstance(c, Unverified)],
        view=(0, 3),
    )
    if not (is_open and trial.lhs.has(Call)):
        return formula
    kept: dict[str, Any] = {f.name: getattr(formula, f.name) for f in fields(formula)}
    kept["_conditions"] += tuple(c for c in conditions if not c.free_symbols and c is not sp.true)
    return _ForEveryProcess(**kept)


@exclusive()
def simplify(
    expr: Scalar,
    process: Process | str | None = None,
    where: str | sp.Basic | Iterable[str | Condition] = (),
    let: str | Iterable[str] = (),
) -> Formula:
    """An expression in scale functions as a Formula, with its integrals, derivatives and limits done where that can be.

    They are done for every spectrally negative Lévy process at once. What cannot be done stays, and is computed
    numerically. The `route` of the result says which happened.

    Args:
        expr: Text, LaTeX or a SymPy expression, in the language of `check`.
        process: The process that its functions belong to. Without one, the answer is in W, Z and Φ, and has no digits.
        where: A condition on the symbols, or a list of them, as for `check`. Symbols are otherwise positive.
        let: A definition such as "f(x) = W(q, x)/W(q, b)", or a list of them.

    Returns:
        A Formula. Its variable is x, if that occurs, and every other symbol is a parameter.

    >>> simplify("Integral(exp(-Phi(q + lambda)*y)*W(q, x + y), (y, 0, oo))")
    f(x) = Z(q, x, Phi(q + lambda))/lambda
    >>> simplify("1 + q*Integral(W(q, y), (y, 0, x))", "BM(1)").evaluate(x=1, q=2, digits=10)  # cosh(2x)
    3.762195691
    """
    conditions, _ = own_conditions([expr], as_list(where))
    identity = Identity("simplify", "", expr, 0, check_on=(), where=conditions, let=tuple(as_list(let)))
    return _derived(_Problem(identity, SpectrallyNegative() if process is None else Process.read(process)))
