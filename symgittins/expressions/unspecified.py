"""The functions of a spectrally negative process that is left open."""

from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy.core.symbol import Str

from symgittins.errors import InputError
from symgittins.expressions.definitions import walk
from symgittins.expressions.printing import heading
from symgittins.expressions.special import Special
from symgittins.numerics.ball import Ball


class Unspecified(Special):
    """Unspecified.of("W", q, x): ψ, Φ or a scale function, which prints by its name and has no value."""

    costly = True
    glossary = (
        "psi is the Laplace exponent, Phi its right inverse, and W and Z are the scale functions",
        r"\psi \text{ is the Laplace exponent, } \Phi \text{ its right inverse, and } W, Z"
        r"\text{ are the scale functions}",
    )

    @staticmethod
    def of(name: str, *arguments: sp.Expr) -> sp.Expr:
        return Unspecified(Str(name), *arguments)

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        raise InputError(
            "SpectrallyNegative stands for every such process, so it gives no numbers. Name one, such as BM(1)"
        )

    def _sympystr(self, printer: Any) -> str:
        name = (stem := self.args[0].name.lstrip("d")) + "'" * (len(self.args[0].name) - len(stem))
        return f"{name}({printer.stringify(self.args[1:], ', ')})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        name, arguments = self.args[0].name, self.args[1:]
        stem = name.lstrip("d")
        count = 0 if stem in ("psi", "Phi") else 1 + (name == "Zscript")
        tag = sp.Tuple(*arguments[:count]) if count else None
        return str(heading(stem, *arguments[count:], tag=tag, primes=len(name) - len(stem))._latex(printer, exp))

    def _eval_is_extended_positive(self) -> bool | None:
        return is_positive(self.args[0].name, self.args[1:])

    _eval_is_positive = _eval_is_extended_positive


def is_open(expr: sp.Basic) -> bool:
    """Whether it is no number. An unspecified function may also stand behind a name, as in Phi_1(2)."""
    return bool(expr.free_symbols) or any(isinstance(part, Unspecified) for part in walk(expr))


def is_positive(name: str, arguments: Sequence[sp.Expr]) -> bool | None:
    """True if Φ(q), W(q, x) or Z(q, x) is positive for every process."""
    return (name in ("Phi", "W", "Z") and len(arguments) < 3 and all(a.is_positive for a in arguments)) or None
