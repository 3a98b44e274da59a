"""The state x, the argument θ, bound variables, and the rules for the names of symbols."""

import keyword
import re
import unicodedata
import zlib
from collections.abc import Iterable

from sympy import Dummy, Symbol

X = Symbol("x")
THETA = Symbol("theta")

NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,63}")
_LETTERS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi "
    "omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega ell"
)


def bound(name: str) -> Dummy:
    """The bound variable of this name. It is the same in every run of Python, and never equals a user's symbol."""
    return Dummy(name, dummy_index=zlib.crc32(name.encode()))


def greek_name(letter: str) -> str | None:
    """'λ' -> 'lambda', 'Φ' -> 'Phi'; None if it is no Greek letter."""
    if letter == "ℓ":
        return "ell"
    words = unicodedata.name(unicodedata.normalize("NFKC", letter)[0], "").split()
    if len(words) != 4 or words[0] != "GREEK" or words[2] != "LETTER":
        return None
    name = words[3].lower().replace("lamda", "lambda")
    return name.capitalize() if words[1] == "CAPITAL" else name


def plain_name(name: str) -> str:
    """The one spelling of a name: 'λ' and 'lambda_' are both 'lambda'."""
    name = "".join(letter if letter.isascii() else greek_name(letter) or letter for letter in name)
    return name[:-1] if name.endswith("_") and keyword.iskeyword(name[:-1]) else name


def latex_name(name: str, font: str = r"\mathit") -> str:
    """A letter or the name of one, with digits or one underscore as a subscript. Any other name is set as it is typed.

    SymPy would read r__2 as a square, and xabs as an absolute value.
    """
    found = re.fullmatch(r"([A-Za-z]+?)(?:([0-9]+)|_([A-Za-z0-9]+))?", name)
    if not found:
        return rf"{font}{{{name.replace('_', chr(92) + '_')}}}"
    stem, digits, index = found.groups()
    letter = stem if len(stem) == 1 else f"\\{stem}" if stem in _LETTERS.split() else f"{font}{{{stem}}}"
    index = digits or index
    return f"{letter}_{{{index if index.isdecimal() else latex_name(index)}}}" if index else letter


def python_name(name: str) -> str:
    """The name as a keyword argument."""
    return f"{name}_" if keyword.iskeyword(name) else name


def unused(name: str, taken: Iterable[str]) -> str:
    """`name`, or the first of name1, name2, ... that is free."""
    taken = set(taken)
    candidate, number = name, 0
    while candidate in taken:
        number += 1
        candidate = f"{name}{number}"
    return candidate


def variable(name: str, parameters: Iterable[Symbol]) -> Symbol:
    """The variable of a formula, renamed if a parameter has its name."""
    return Symbol(unused(name, (parameter.name for parameter in parameters)))
