"""`Verdict`, the result of `check` and `verify_paper`, and its four statuses."""

from dataclasses import asdict, dataclass, replace
from typing import Any

PROVED, CHECKED, REFUTED, UNDECIDED = "proved", "checked", "refuted", "undecided"


@dataclass(frozen=True, repr=False)
class Verdict:
    """What was found about an identity, and how. It is true only if the identity is proved or checked.

    `check` and `verify_paper` return verdicts. Printing one gives a summary, and `as_dict` gives its fields for JSON.

    Args:
        name: The entry of the catalogue, or "check" for a user's own identity.
        statement: The identity as it was given.
        status: "proved" if it reduced exactly, under its `assumptions`; "checked" if they agree at the points
            tried; "refuted" if they differ at one; "undecided" if a side could not be computed, or if the proof needs
            a condition that was not given.
        method: In words, what was done, or why it failed.
        assumptions: The conditions on the symbols, both stated and implied, and those without which a side has no
            value.
        digits: To how many significant digits the sides were required to agree. None if a value refutes the identity.
        points: Where the sides agreed. Each point gives, as text, the "process" and the value of each symbol.
        counterexample: If it is refuted: the "process", the "point", the values "lhs" and "rhs" there, and
            whether they are "certified".
        latex: The identity as it was read, in LaTeX.
        read_as: If it was given in LaTeX: how it was read, in plain text.
        steps: If they were asked for: the lines of the proof, each as "text" and as "latex".

    >>> from symgittins import check
    >>> verdict = check("sqrt(x^2)", "x")
    >>> bool(verdict), verdict.status, verdict.assumptions
    (True, 'proved', ('x > 0',))
    >>> verdict = check("W(q, 0)", "0", "SNLP(4, 0, 3, 2)")
    >>> bool(verdict), verdict.status, float(verdict.counterexample["lhs"])
    (False, 'refuted', 0.25)
    """

    name: str
    statement: str
    status: str
    method: str
    assumptions: tuple[str, ...] = ()
    digits: int | None = None
    points: tuple[dict[str, str], ...] = ()
    counterexample: dict[str, Any] | None = None
    latex: str = ""
    read_as: str | None = None
    steps: tuple[dict[str, str], ...] | None = None

    def __bool__(self) -> bool:
        return self.status in (PROVED, CHECKED)

    def as_dict(self) -> dict[str, Any]:
        """The fields that are not None, ready for JSON."""
        return {key: value for key, value in asdict(self).items() if value is not None}

    def __repr__(self) -> str:
        lines = [f"{self.status}: {self.method}"]
        if self.read_as:
            lines.append(f"  read as {self.read_as}")
        if self.assumptions:
            lines.append(f"  assuming {', '.join(self.assumptions)}")
        if self.counterexample:
            lines.append(f"  left  = {self.counterexample['lhs']}\n  right = {self.counterexample['rhs']}")
        lines += [f"  {'' if step['text'].startswith('Case') else '  '}{step['text']}" for step in self.steps or ()]
        return "\n".join(lines)


def weakest(verdicts: list[Verdict]) -> Verdict:
    """The verdict on several claims together."""
    worst = min(verdicts, key=lambda verdict: (REFUTED, UNDECIDED, CHECKED, PROVED).index(verdict.status))
    if not worst:
        return worst
    return replace(
        worst,
        method="; and ".join(dict.fromkeys(verdict.method for verdict in verdicts)),
        assumptions=tuple(dict.fromkeys(words for verdict in verdicts for words in verdict.assumptions)),
        points=tuple(point for verdict in verdicts for point in verdict.points),
        steps=tuple(step for verdict in verdicts for step in verdict.steps or ()) or None,
    )
