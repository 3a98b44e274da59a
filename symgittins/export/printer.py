"""SymPy's NumPy printer, extended by the nodes of exported code, and identifiers that cannot clash."""

import builtins
import keyword
import re
from functools import reduce

import sympy as sp
from sympy.core.symbol import Str
from sympy.printing.numpy import NumPyPrinter
from sympy.printing.precedence import PRECEDENCE

from symgittins.expressions.symbols import unused


class NoKernel(Exception):
    """The expression has a part that exported code cannot compute."""


class Names:
    """Hands out identifiers. None starts with an underscore, as the kernels do."""

    def __init__(self) -> None:
        self._taken = {*keyword.kwlist, *dir(builtins), "np", "builtins"}

    def new(self, wish: str) -> sp.Symbol:
        wish = re.sub(r"[^A-Za-z0-9]+", "_", wish).strip("_")[:24].rstrip("_")
        name = unused(
            f"{wish}_" if keyword.iskeyword(wish) else wish if wish[:1].isalpha() else f"k{wish}", self._taken
        )
        self._taken.add(name)
        return sp.Symbol(name)


class Code(sp.Expr):
    """Code(template, part, ...): Python text, with {0}, {1}, ... for the parts. It binds like a call."""

    is_commutative = True

    @staticmethod
    def of(template: str, *parts: sp.Basic) -> "Code":
        return Code(Str(template), *parts)

    @staticmethod
    def call(function: str, *parts: sp.Basic) -> "Code":
        return Code.of(f"{function}({', '.join(['{}'] * len(parts))})", *parts)


def literal(value: object) -> Code:
    """A number, or a list of them, as Python writes it."""
    return Code.of(re.sub(r"\b(inf|nan)\b", r"np.\1", repr(value)))


class Printer(NumPyPrinter):
    """Prints terms and factors in the order given, and uses only such functions as the kernels' number types take."""

    def __init__(self) -> None:
        super().__init__({"order": "none", "fully_qualified_modules": True})

    def _module_format(self, name: str, register: bool = True) -> str:
        return name.replace("numpy.", "np.")

    def _print_Code(self, code: Code) -> str:
        return str(code.args[0].name.format(*map(self._print, code.args[1:])))

    def _print_Tuple(self, items: sp.Tuple) -> str:
        return f"[{', '.join(map(self._print, items))}]"

    def _print_Mul(self, product: sp.Mul) -> str:
        top = [self.parenthesize(f, PRECEDENCE["Mul"]) for f in product.args if f != -1 and not _is_divisor(f)]
        bottom = [self.parenthesize(f.base, PRECEDENCE["Mul"]) for f in product.args if _is_divisor(f)]
        return "-" * (-1 in product.args) + "/".join(["*".join(top) or "1", *bottom])

    def _print_Pow(self, power: sp.Pow, rational: bool = False) -> str:
        if power.exp == sp.S.Half:
            return f"np.sqrt({self._print(power.base)})"
        base, exponent = (self.parenthesize(part, PRECEDENCE["Pow"]) for part in power.args)
        return f"1/{base}" if _is_divisor(power) else f"{base}**{exponent}"

    def _print_Relational(self, relation: sp.Rel) -> str:
        return f"{self._print(relation.lhs)} {relation.rel_op} {self._print(relation.rhs)}"


def _is_divisor(factor: sp.Expr) -> bool:
    return bool(factor.is_Pow and factor.exp == -1)


def folded(function: str, parts: list[sp.Expr]) -> sp.Expr:
    """A NumPy function of two arguments, applied to any number."""
    return reduce(lambda a, b: Code.call(function, a, b), parts)
