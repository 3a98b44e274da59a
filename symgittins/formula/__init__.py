"""`Formula`, the result of every derivation: one expression, from which text, LaTeX, digits and code are made."""

from symgittins.formula.public import Formula

__all__ = ["Formula"]
