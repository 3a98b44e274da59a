"""The assumptions of an identity. Symbols are positive unless a stated bound shows that this is not meant."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import sympy as sp

from symgittins.evaluation.signs import proved_sign, sign
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.printing import text_of
from symgittins.verify.calls import Call
from symgittins.verify.process_functions import call


def bounds_of(condition: Condition) -> Iterator[tuple[sp.Symbol, int, sp.Expr]]:
    """(symbol, 1, e) if the condition says symbol > e, and (symbol, -1, e) if it says symbol < e."""
    if isinstance(condition, sp.Gt | sp.Ge | sp.Lt | sp.Le):
        for symbol, way, other in ((condition.gts, 1, condition.lts), (condition.lts, -1, condition.gts)):
            if symbol.is_Symbol and not other.has(symbol):
                yield symbol, way, other


def without_phi(gap: sp.Expr) -> sp.Expr:
    """What must vanish if the gap does: s - ψ(v) for Φ(s) - v with a positive number v, and s - r for Φ(s) - Φ(r)."""
    for term in sp.Add.make_args(gap):
        slope, root = term.as_coeff_Mul()
        if isinstance(root, Call) and root.name == "Phi":
            value = (term - gap) / slope
            if isinstance(value, Call) and value.name == "Phi" and value.args[-2:] == root.args[-2:]:
                return root.arguments[0] - value.arguments[0]
            if value.is_number and proved_sign(value) == 1:
                return root.arguments[0] - Call(*call("psi", value).args[:-2], *root.args[-2:])
    return gap


def solved(gap: sp.Expr, symbols: Iterable[sp.Symbol]) -> tuple[sp.Symbol, sp.Expr] | None:
    """One of the symbols, with the only value at which the gap can vanish. It must be linear in it, or in its Φ."""
    gap = without_phi(gap)
    for symbol in sorted(symbols, key=lambda s: (s.name != "x", s.name)):
        rest, own = gap.as_independent(symbol, as_Add=True)
        slope, part = own.as_coeff_Mul()
        if part == symbol:
            return symbol, -rest / slope
    return None


def _is_at_most_zero(symbol: sp.Symbol, relations: list[Condition]) -> bool:
    """Whether one of the relations bounds the symbol above by something that is not positive."""
    for relation in relations:
        for bounded, way, bound in bounds_of(relation):
            if bounded == symbol and way < 0 and sign(bound) in (-1, 0):
                return True
    return False


def _lifts_positivity(
    relation: Condition, way: int, bound: sp.Expr, signed: set[sp.Symbol], relations: list[Condition]
) -> bool:
    """Whether this bound on a symbol contradicts its positivity (a < 0), or would be idle under it (x > -1)."""
    bound_sign = sign(bound.replace(lambda part: isinstance(part, Call), lambda _: sp.Dummy()))
    if bound_sign == -1:
        return True
    if bound_sign == 0 and (way < 0 or isinstance(relation, sp.Ge | sp.Le)):
        return True
    if way > 0:  # x > y, where y may be negative
        return bool(bound.free_symbols & signed) and not sp.S(relation).has(sp.Abs)
    return bound.is_Symbol and _is_at_most_zero(bound, relations)  # x < y, where y < 0


def _is_evident(condition: sp.Basic, signed: set[sp.Symbol]) -> bool:
    """Whether it holds because the symbols are positive, and Φ and W are not negative."""
    calls = {call: sp.Dummy(nonnegative=True) for call in condition.atoms(Call) if call.name in ("Phi", "W")}
    known = calls | {symbol: sp.Dummy(positive=True) for symbol in condition.free_symbols - signed}
    return condition.xreplace(known) is sp.true


@dataclass(frozen=True)
class Assumptions:
    """All that is assumed of the symbols of an identity.

    Attributes:
        symbols: The symbols, by name. A point gives their values in this order.
        signed: Those that are not assumed positive.
        conditions: Everything that holds, the positivity of the other symbols included.
        whole: The symbols that are whole numbers.
    """

    symbols: tuple[sp.Symbol, ...]
    signed: frozenset[sp.Symbol]
    conditions: tuple[Condition, ...]
    whole: frozenset[sp.Symbol] = frozenset()

    @staticmethod
    def of(
        symbols: Iterable[sp.Symbol], stated: list[Condition], implied: list[Condition], whole: Iterable[str] = ()
    ) -> "Assumptions":
        """Only `stated` conditions can make a symbol signed. A bare symbol among them says that it is real."""
        signed = {condition for condition in stated if isinstance(condition, sp.Symbol)}
        relations = [condition for condition in stated if not isinstance(condition, sp.Symbol)]
        for _ in relations:  # once for each link of a chain such as x > y > a
            for relation in relations:
                for symbol, way, bound in bounds_of(relation):
                    if _lifts_positivity(relation, way, bound, signed, relations):
                        signed.add(symbol)
        ordered = tuple(sorted(symbols, key=str))
        positive = [symbol > 0 for symbol in ordered if symbol not in signed]
        conditions = [*positive, *relations]
        for condition in implied:
            is_weaker = isinstance(condition, sp.Ge | sp.Le) and any(
                condition.canonical in (c.canonical, c.weak.canonical) for c in conditions if isinstance(c, sp.Rel)
            )
            if not is_weaker and not (isinstance(condition, sp.Ge) or sp.S(condition).has(Call)) * _is_evident(
                condition, signed
            ):
                conditions.append(condition)
        return Assumptions(
            ordered, frozenset(signed), tuple(dict.fromkeys(conditions)), frozenset(map(sp.Symbol, whole))
        )

    def in_words(self) -> tuple[str, ...]:
        """The conditions as text, and 'x real' for each symbol that has no bound."""
        bounded = {symbol for condition in self.conditions for symbol, _, _ in bounds_of(condition)}
        words = [text_of(c) if sp.S(c).has(Call, sp.Dummy, sp.Ne) else str(c) for c in self.conditions]
        words += [f"{symbol} whole" for symbol in self.symbols if symbol in self.whole]
        words += [f"{symbol} real" for symbol in self.symbols if symbol not in bounded]
        return tuple(words)
