"""Print sums, products and powers as Python source, and choose identifiers that cannot clash."""

import builtins
import keyword
import re
from collections.abc import Iterable
from typing import Any

import sympy as sp

from symgittins.expressions.symbols import unused

SUM, PRODUCT, POWER, ATOM = range(4)
Code = tuple[str, int]
"""Text, and how tightly it binds."""


class NoKernel(Exception):
    """The expression has a part that exported code cannot compute."""


class Names:
    """Hands out identifiers. None starts with an underscore, as the kernels do."""

    def __init__(self) -> None:
        self._taken = {*keyword.kwlist, *dir(builtins), "np", "formula", "check"}

    def new(self, wish: str) -> str:
        wish = re.sub(r"[^A-Za-z0-9]+", "_", wish).strip("_")[:24].rstrip("_")
        name = unused(
            f"{wish}_" if keyword.iskeyword(wish) else wish if wish[:1].isalpha() else f"k{wish}", self._taken
        )
        self._taken.add(name)
        return name


def comment(expr: Any) -> str:
    text = " ".join(str(expr).split())
    return f"  # {text}" if len(text) < 70 else ""


def within(code: Code, tightness: int) -> str:
    return code[0] if code[1] >= tightness else f"({code[0]})"


def call(function: str, arguments: Iterable[Code]) -> Code:
    return f"{function}({', '.join(text for text, _ in arguments)})", ATOM


def listing(items: Iterable[Code]) -> Code:
    return f"[{', '.join(text for text, _ in items)}]", ATOM


class Arithmetic:
    """Sums, products and powers. Subclasses say what `code` is for everything else."""

    def code(self, expr: Any) -> Code:
        raise NotImplementedError

    def sum(self, terms: Iterable[sp.Expr]) -> Code:
        text = ""
        for term in sorted(terms, key=lambda term: term.could_extract_minus_sign()):
            negative = term.could_extract_minus_sign() and not term.is_Add
            part = within(self.code(-term if negative else term), PRODUCT)
            text += f" {'-' if negative else '+'} {part}" if text else "-" * negative + part
        return text, SUM

    def product(self, factors: Iterable[sp.Expr]) -> Code:
        top, bottom, sign = [], [], ""
        for factor in factors:
            if factor == -1:
                sign = "-"
            elif factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
                bottom.append(within(self.code(factor.base**-factor.exp), POWER))
            else:
                top.append(within(self.code(factor), PRODUCT))
        return sign + " / ".join([" * ".join(top) or "1", *bottom]), SUM if sign else PRODUCT

    def power(self, base: sp.Expr, exponent: sp.Expr) -> Code:
        return f"{within(self.code(base), ATOM)} ** {within(self.code(exponent), ATOM)}", POWER
