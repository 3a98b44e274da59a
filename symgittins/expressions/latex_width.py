"""About how wide a piece of display mathematics is set, in points at a size of 10 pt. It errs on the wide side."""

import re
from collections.abc import Iterator

_TOKEN = re.compile(r"\\(?:begin|end)\{\w+\}|\\[A-Za-z]+|\\.|\S| ")
_WIDTHS = {
    **dict.fromkeys(("+", "-", r"\cdot", r"\wedge", r"\vee"), 12.3),
    **dict.fromkeys(("=", "<", ">", r"\le", r"\leq", r"\geq", r"\ne", r"\neq", r"\to"), 14.0),
    **dict.fromkeys((r"\sum", r"\prod", r"\int", r"\lim", r"\sqrt", r"\quad", r"\infty", "&", "W", "M", "m"), 11.0),
    **dict.fromkeys(
        (r"\log", r"\sin", r"\cos", r"\tan", r"\sinh", r"\cosh", r"\tanh", r"\coth", r"\max", r"\min"), 21.0
    ),
    **dict.fromkeys((r"\mathit", r"\mathcal", r"\overline", r"\limits", r"\!", " "), 0.0),
    **dict.fromkeys((r"\left", r"\right", r"\,", r"\prime"), 2.0),
    **dict.fromkeys("(),.0123456789", 5.0),
}


def _group(tokens: Iterator[str]) -> float:
    """The widest row up to the closing brace."""
    rows = [0.0]
    for token in tokens:
        if token == "}" or token.startswith(r"\end"):
            break
        if token == "\\\\":
            rows.append(0.0)
        else:
            rows[-1] += _item(token, tokens)
    return max(rows)


def _item(token: str, tokens: Iterator[str]) -> float:
    if token == "{" or token.startswith(r"\begin"):
        return _group(tokens) + 12 * (token != "{")
    if token == r"\frac":
        return 2.4 + max(_item(next(tokens), tokens), _item(next(tokens), tokens))
    if token in "^_":
        return 0.75 * _item(next(tokens), tokens)
    if token in (r"\text", r"\operatorname"):
        next(tokens)
        return 4.9 * sum(1 for _ in iter(tokens.__next__, "}"))
    return _WIDTHS.get(token, 7.8 if token.lstrip("\\")[:1].isupper() else 5.8)


def width(latex: str) -> float:
    return _group(iter(_TOKEN.findall(latex)))
