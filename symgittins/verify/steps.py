"""The cases and the steps of a proof as lines that a person can follow, in text and in LaTeX."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

import sympy as sp

from symgittins.expressions.printing import latex_of, text_of
from symgittins.verify.assumptions import solved
from symgittins.verify.provers.cases import Case
from symgittins.verify.provers.inequalities import Facts
from symgittins.verify.provers.zero_test import GiveUp

_LONGEST = 450
"""Characters in a line. A longer step helps nobody, and is left out."""


def _line(words: str, formulas: Sequence[sp.Basic] = (), between: str = " = ", reason: str = "") -> dict[str, str]:
    text, latex = (between.join(map(show, formulas)) for show in (text_of, latex_of))
    return {
        "text": words + text + f"   [{reason}]" * bool(reason),
        "latex": rf"\text{{{words}}} " * bool(words)
        + latex
        + rf" \quad \text{{({reason.partition(',')[0]})}}" * bool(reason),
    }


def lines(
    cases: list[Case], relation: str, tidied: Callable[[sp.Expr, Facts], sp.Expr], as_given: Callable[..., sp.Basic]
) -> Iterator[dict[str, str]]:
    """`tidied` and `as_given` write a reduced expression in the language of claims."""
    for case in cases:
        if case.label:
            yield _line("Case ", [as_given(part, case.facts) for part in case.label], ", ")
        seen = set()
        for part, value, reason, facts in case.steps:
            with suppress(GiveUp):
                sides = as_given(part, facts), tidied(value, facts)
                ranges = [[text_of(as_given(end, facts)) for end in ends] for ends in facts.ranges[-1:]]
                line = _line("", sides, reason=reason + "".join(f", for {y} from {a} to {b}" for y, a, b in ranges))
                if len(set(map(text_of, sides))) > 1 and len(line["text"]) < _LONGEST and line["text"] not in seen:
                    seen.add(line["text"])
                    yield line
        with suppress(GiveUp):
            yield from [
                _line(f"{name} = ", [tidied(v, case.facts)])
                for name, v in zip(("left", "right"), case.value, strict=True)
            ]
        yield _line(
            "The difference reduces to 0." if relation == "=" else "The signs of the terms give the inequality."
        )
    divisors = dict.fromkeys(need.condition.lhs for case in cases for need in case.needs if need.is_removable)
    for divisor in divisors:
        equation = sp.Eq(*(solved(divisor, divisor.free_symbols) or (divisor, 0)), evaluate=False)
        yield _line("Case ", [as_given(equation, Facts())])
        yield _line("Both sides are continuous there, so it follows from the other cases.")
