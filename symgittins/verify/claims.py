"""The arguments of `check` and `simplify` as users give them: whole claims, and symbols with assumptions."""

from collections.abc import Iterable
from typing import Any

import sympy as sp

from symgittins.errors import InputError, brief
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.symbols import plain_name
from symgittins.formula import Formula
from symgittins.verify.language import RELATIONS, Language, links, plain_symbols

_SIGNS = {"positive": "> 0", "negative": "< 0", "nonnegative": ">= 0", "nonpositive": "<= 0", "real": "real"}


def as_list(value: Any) -> list[Any]:
    return [value] if isinstance(value, str | sp.Basic) else list(value or ())


def _assumed_by(symbol: sp.Symbol) -> list[str]:
    """What SymPy assumes of a symbol, as conditions."""
    name = plain_name(symbol.name)
    is_special = symbol.is_even or symbol.is_odd or symbol.is_prime or symbol.is_composite or symbol.is_irrational
    if is_special or symbol.is_real is False or (symbol.is_complex and not symbol.is_real):
        raise InputError(f"{name} is {brief(sp.srepr(symbol))}, but a symbol must be real or whole. Use a sign alone")
    bound = next((words for word, words in _SIGNS.items() if getattr(symbol, f"is_{word}")), None)
    return [f"{name} {bound}"] * bool(bound) + [f"{name} != 0"] * (bound == "real" and bool(symbol.is_nonzero))


def own_conditions(sides: Iterable[Any], where: list[Any]) -> tuple[tuple[str | Condition, ...], tuple[str, ...]]:
    """The conditions, with those that the sides bring along; and the names of the symbols that are whole numbers."""
    found, symbols, every, bases = list(where), set(), set(), set()
    for part in (*sides, *where):
        if isinstance(part, Formula):  # a >= would lift the positivity of its symbol
            relations = [c for c in part.assumptions if isinstance(c, sp.Rel) and not c.has(sp.Ge)]
            found += [plain_symbols(c) for c in relations if c.lhs.is_Symbol and c.rhs.is_Atom]
        elif isinstance(part, sp.Basic):
            symbols |= part.free_symbols
            every |= part.atoms(sp.Symbol)
            bases |= {power.base for power in part.atoms(sp.Pow)}
    for symbol in sorted(symbols, key=str):
        is_constant = symbol.name.lower() in ("pi", "oo", "inf", "infinity") or (
            symbol.name in ("e", "E") and symbol in bases
        )
        if is_constant or any(s != symbol and s.name == symbol.name and (s.is_Dummy or symbol.is_Dummy) for s in every):
            raise InputError(f"the symbol {symbol.name} shares its name with another, or with a constant. Rename it")
        found += _assumed_by(symbol)
    return tuple(found), tuple(sorted(plain_name(symbol.name) for symbol in symbols if symbol.is_integer))


def split_claim(claim: Any, language: Language) -> tuple[list[Any], list[str]]:
    """Sides and relations in turn, and the conditions that follow a claim in LaTeX."""
    if isinstance(claim, sp.Rel) and claim.rel_op in RELATIONS:
        return [claim.lhs, RELATIONS[claim.rel_op], claim.rhs], []
    text, *conditions = language.plain_text(claim) if isinstance(claim, str) else [""]
    if len(found := links(text)) < 3:
        raise InputError(f"{brief(claim)!r} is no claim. Write 'A = B', 'A <= B' or 'A >= B', or give the two sides")
    return found, conditions
