"""The base class of the package's own SymPy functions."""

from typing import Any, ClassVar

import sympy as sp
from mpmath.libmp import prec_to_dps

from symgittins.numerics.ball import Ball
from symgittins.numerics.digits import certain


class Special(sp.Function):
    """A function that evaluates through `enclose`, so that `evalf` too gives right digits.

    `enclose` gets a Ball for each plain argument, a tuple of them for a Tuple and a `Closure` for a Lambda.
    """

    is_commutative = True
    costly: ClassVar[bool] = False
    glossary: ClassVar[tuple[str, str] | None] = None
    """The line that explains the function in a 'where' list: as text, and as LaTeX."""

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        raise NotImplementedError

    def plain(self) -> sp.Expr:
        """The same in SymPy's own functions, if it has them."""
        return self

    @property
    def is_number(self) -> bool:
        """SymPy evaluates numbers to find their signs, which must not set off a numerical method."""
        return not self.costly and all(argument.is_number for argument in self.args)

    @classmethod
    def _should_evalf(cls, argument: Any) -> int:
        return -1

    def _eval_evalf(self, bits: int) -> Any:
        from symgittins.algebra.evaluate import Evaluator  # it needs this class

        if self.free_symbols:
            return None
        evaluator = Evaluator(self)
        return sp.Expr._from_mpmath(certain(evaluator, prec_to_dps(bits) + 2, costly=evaluator.costly), bits)


def latex_call(name: str, printer: Any, arguments: Any, exp: str | None = None) -> str:
    """name(arguments), raised to `exp` if there is one."""
    text = rf"{name}\!\left({', '.join(map(printer._print, arguments))}\right)" if arguments else name
    return text if exp is None else f"{{{text}}}^{{{exp}}}"
