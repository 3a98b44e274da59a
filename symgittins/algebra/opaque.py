"""A number that a numerical method computes, as an expression."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy as sp

from symgittins.algebra.special import Special
from symgittins.numerics.ball import Ball


class _Method(sp.Atom):
    __slots__ = ("compute",)
    compute: Callable[..., Ball]

    def __new__(cls, compute: Callable[..., Ball]) -> _Method:
        method = super().__new__(cls)
        method.compute = compute
        return method

    def __getnewargs__(self) -> tuple[Any]:
        return (self.compute,)

    def _hashable_content(self) -> tuple[int]:
        return (id(self.compute),)

    def _sympystr(self, printer: Any) -> str:
        return "method"


class Opaque(Special):
    """Opaque.of(method, arguments...): the method gets the arguments as balls."""

    costly = True

    @staticmethod
    def of(compute: Callable[..., Ball], *arguments: sp.Expr) -> sp.Expr:
        return Opaque(_Method(compute), *arguments)

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        value: Ball = arguments[0].compute(*arguments[1:])
        return value
