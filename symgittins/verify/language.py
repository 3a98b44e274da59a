"""Read claims, their conditions and their definitions, from text, LaTeX or SymPy objects.

The language is that of the package's ordinary formulas, with the words of `vocabulary`. The result is a SymPy
expression in which the functions of the process are `Call`s.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from symgittins.algebra.standard_forms import line
from symgittins.errors import InputError, brief
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.special import Slope
from symgittins.expressions.substitution import rebuilt, substitute
from symgittins.formula import Formula
from symgittins.parsing.exact import Scalar, exact
from symgittins.parsing.reader import Reader
from symgittins.parsing.syntax import Syntax, parse
from symgittins.parsing.tokens import tokenize
from symgittins.verify.calls import CHANGES, Call, ProcessFunction, Provided, as_lambda, at_risk
from symgittins.verify.latex import from_latex, is_latex
from symgittins.verify.side_conditions import Finite, Smooth
from symgittins.verify.vocabulary import limit, vocabulary

RELATIONS = {"=": "=", "==": "=", "<=": "<=", ">=": ">=", "<": "<", ">": ">"}
_SMOOTH = r"(?i)\bW('+)\s+(?:is\s+)?continuous\b"


def links(text: str) -> list[str]:
    """The sides of 'A = B' or 'A <= B < C', with the relations between them. Text without one is a single side."""
    plain, tokens = tokenize(text)
    found, start, depth = [], 0, 0
    for token in (token for token in tokens if token.kind == "sign"):
        depth += (token.text in "([") - (token.text in ")]")
        if depth == 0 and token.text in RELATIONS:
            found += [plain[start : token.start].strip(), RELATIONS[token.text]]
            start = token.end
    return [*found, plain[start:].strip()]


class _ClaimReader(Reader):
    """It knows definitions and keywords, and keeps what SymPy would cancel, as in 0/0 and oo - oo."""

    def __init__(self, tree: Syntax, language: "Language") -> None:
        super().__init__(tree, language.words)
        self._language, self._risks = language, list[set[sp.Expr]]()

    def expression(self, node: Syntax) -> sp.Expr:
        self._risks.append(set())
        found, inside = super().expression(node), self._risks.pop()
        binds = node.kind == "call" and node.word.lower() in (*self.extra, "piecewise")
        if not binds and (lost := inside - set(at_risk(found))):
            found = Provided(found, *sorted(lost, key=str))
        if self._risks:
            self._risks[-1].update(at_risk(found))
        return found

    def _expression(self, node: Syntax) -> sp.Expr:
        defined = self._language.definitions.get(node.word) if node.kind == "name" else None
        return defined.expr if defined is not None and not defined.variables else super()._expression(node)

    def _defined(self, node: Syntax, function: sp.Lambda) -> sp.Expr:
        """A user's own function. Primes differentiate it in x, or in its only variable."""
        if len(node.parts) != len(function.variables):
            raise self.error(
                f"{node.word} is defined with {len(function.variables)} argument(s), not {len(node.parts)}"
            )
        body, order = function.expr, node.word.count("'")
        if order:
            states = [v for v in function.variables if v.name == "x" or len(function.variables) == 1]
            if not states:
                raise self.error(f"{node.word} does not say in which variable to differentiate. Use diff")
            body = Slope(as_lambda(body, states[0]), states[0], order)
        return substitute(body, dict(zip(function.variables, map(self.expression, node.parts), strict=True)))

    def _call(self, node: Syntax) -> sp.Expr:
        function = self._language.definitions.get(node.word.rstrip("'"))
        if function is not None:
            if not function.variables:
                raise self.error(f"{node.word} is defined without arguments. A product needs a *")
            return self._defined(node, function)
        keywords = {part.word.lower(): part.parts[0] for part in node.parts if part.kind == "keyword"}
        given = tuple(part for part in node.parts if part.kind != "keyword")
        if len(given) + len(keywords) < len(node.parts):
            raise self.error(f"{node} gives a keyword twice")
        if node.word.lower() == "limit":
            side = keywords.pop("dir", given[3] if given[3:] else None)
            if keywords or len(given) not in (3, 4) or (side and side.word not in ("+", "-")):
                raise self.error('write limit(f, x, a), and limit(f, x, a, "-") for the limit from the left')
            return limit(*map(self.expression, given[:3]), from_left=side is not None and side.word == "-")
        found = super()._call(replace(node, parts=given))
        call = found.args[0].expr if node.word.endswith("'") and isinstance(found, Slope) else found
        is_own = isinstance(call, Call) and node.word.lower() in self._language.names
        if keywords and not (is_own and call.function.of_exponent and keywords.keys() <= set(CHANGES)):
            raise self.error(f"{node} has a keyword. Only psi, Phi and the scale functions take drift= and tilt=")
        if not is_own:
            return found
        changed = call.changed(**{word: self.expression(value) for word, value in keywords.items()})
        changed = changed.given({symbol.name: symbol for symbol in self._language.parameters})
        return changed if found is call else found.func(sp.Lambda(found.args[0].variables, changed), *found.args[1:])


def _tree(value: Scalar | Condition) -> Syntax:
    """SymPy objects go through their text, so that a Function called W means W."""
    if isinstance(value, sp.Eq | sp.Ne):
        return parse(f"{value.lhs} {value.rel_op} {value.rhs}")
    if isinstance(value, sp.Rel | sp.And | sp.Or):
        return parse(str(value))
    return parse(_text(value))


def _text(value: Any) -> str:
    """Floats become fractions, and the names of symbols are checked."""
    if not isinstance(value, sp.Expr) or value.is_Atom:
        return str(sp.sstr(exact(value).xreplace({sp.E: sp.Symbol("exp(1)")})))

    def converted(part: sp.Basic) -> sp.Basic:
        if part.is_Float or part is sp.E or part is sp.I or (part.is_Symbol and part.name not in ("+", "-")):
            return sp.Symbol("exp(1)") if part is sp.E else exact(part)
        return rebuilt(part, [converted(inner) for inner in part.args])

    return str(sp.sstr(converted(value)))


def plain_symbols(expr: sp.Basic) -> sp.Basic:
    """The same without SymPy's assumptions on its symbols, so that symbols of one name are equal."""
    return substitute(expr, {symbol: sp.Symbol(symbol.name) for symbol in expr.free_symbols})


def _as_bounds(condition: Condition) -> list[Condition]:
    """The same with a symbol alone on one side, if it is linear in one symbol or bounds an absolute value."""
    if not isinstance(condition, sp.Gt | sp.Ge | sp.Lt | sp.Le):
        return [condition]
    greater = sp.Gt if isinstance(condition, sp.Gt | sp.Lt) else sp.Ge
    big, small = condition.gts, condition.lts
    if big is sp.oo or small is -sp.oo:
        bounded = small if big is sp.oo else big
        bounded = bounded.args[0] if isinstance(bounded, sp.Abs) else bounded
        if bounded.has(Call, sp.Integral):
            return [Finite(bounded)]
        return [big] if big.is_Symbol else []  # x > -oo says that x is real
    if isinstance(small, sp.Abs):
        inside = small.args[0]
        return _as_bounds(greater(big, inside)) + _as_bounds(greater(big, -inside))
    if big.is_Symbol or small.is_Symbol or condition.has(Call, Slope):
        return [condition]
    for symbol in sorted(condition.free_symbols, key=str):
        coefficients = line(big - small, symbol)
        if not coefficients:
            continue
        slope, intercept = coefficients
        if slope.is_number and slope != 0:
            zero = -intercept / slope
            return [greater(symbol, zero) if slope > 0 else greater(zero, symbol)]
    return [condition]


class Language:
    """The words of one claim.

    Args:
        let: The user's definitions, such as "f(x) = W(q, x)/W(q, b)". Each may use those before it.
        parameters: The symbols of the process. Every call is made to depend on them.
        extra: Functions besides those of the table.
    """

    def __init__(
        self, let: Iterable[str] = (), parameters: Iterable[sp.Symbol] = (), extra: Sequence[ProcessFunction] = ()
    ) -> None:
        self.parameters, self.words = tuple(parameters), vocabulary(extra)
        self.names = self.words.keys() - vocabulary(with_table=False).keys()
        self.definitions: dict[str, sp.Lambda] = {}
        for text in let:
            self._define(text)

    def _define(self, text: str) -> None:
        left, sign, right = text.replace(":=", "=").partition("=") if isinstance(text, str) else ("", "", "")
        head = parse(re.sub(r"[\\{}$]", "", left)) if sign else None
        names = [part.word for part in head.parts if part.kind == "name"] if head else []
        if head is None or head.kind not in ("name", "call") or len(set(names)) < len(head.parts) or "'" in head.word:
            raise InputError(f"let = {brief(text)!r}, but a definition is written as 'f(x, y) = ...' or 'c = ...'")
        body = self.side(right)
        if head.word in self.definitions or sp.Symbol(head.word) in {*body.free_symbols, *self.parameters}:
            raise InputError(
                f"{head.word} is defined in {brief(text)!r}, but it has a meaning already. Use another name"
            )
        own = {sp.Symbol(name): sp.Dummy(name, real=True) for name in names}
        self.definitions[head.word] = sp.Lambda(tuple(own.values()), substitute(body, own))

    def plain_text(self, text: str) -> list[str]:
        """LaTeX is translated. It may have conditions after a comma, which follow the formula in the list."""
        functions = [name for name, function in self.definitions.items() if function.variables]
        return from_latex(text, functions) if is_latex(text) else [text]

    def side(self, value: Scalar | Formula) -> sp.Expr:
        if isinstance(value, Formula):
            return plain_symbols(value.expr)
        if isinstance(value, str):
            value, *conditions = self.plain_text(value)
            if conditions or (len(links(value)) > 1 and len(value) < 400):
                raise InputError(
                    f"{brief(value)!r} is a claim, but one side is wanted. Give a whole claim as one argument"
                )
        tree = parse(value) if isinstance(value, str) else _tree(value)
        expr = _ClaimReader(tree, self).expression(tree)
        if abs(expr) is sp.oo:
            raise InputError(f"a side is {expr}, but only finite values can be compared. Compare the reciprocals")
        return expr

    def conditions(self, value: str | Condition) -> list[Condition]:
        """Relations, joined by 'and' or commas, and a few in words: "psi''(0) is finite", "W' is continuous", and
        "x real", which is kept as the bare symbol.
        """
        says_real = False
        found: list[Condition] = []
        if isinstance(value, str):
            value = ", ".join(self.plain_text(value))
            found += [Smooth(sp.S(len(primes))) for primes in re.findall(_SMOOTH, value)]
            value = re.sub(r"(?i)\s+(?:is\s+)?finite\b", " < oo", re.sub(_SMOOTH, "0 < 1", value))
            text = re.sub(r"(?i)(\w)\s+(?:is\s+|are\s+)?real\b", r"\1", value)
            says_real = text != value
            lone = rf"(\b(?:{'|'.join(CHANGES)})\s*=)|(?<![<>!=])=(?!=)"  # a lone = is an equation
            tree = parse(
                re.sub(lone, lambda found: found[1] if found[1] and "(" in text else found[0] + "=", f"[{text}]")
            )
        else:
            tree = _tree(value)
        reader = _ClaimReader(tree, self)
        waiting = [tree]
        while waiting:
            node = waiting.pop(0)
            if node.kind in ("list", "&"):
                waiting.extend(node.parts)
            elif node.kind == "name" and says_real:
                found.append(reader.expression(node))
            else:
                found.extend(_as_bounds(reader.condition(node)))
        return found
