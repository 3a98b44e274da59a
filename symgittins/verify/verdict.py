"""`Verdict`, the result of `check` and `verify_paper`, and its four statuses."""

from dataclasses import asdict, dataclass
from typing import Any

PROVED, CHECKED, REFUTED, UNDECIDED = "proved", "checked", "refuted", "undecided"


@dataclass(frozen=True, repr=False)
class Verdict:
    """What was found about an identity, and how. It is true only if the identity is proved or checked.

    `check` and `verify_paper` return verdicts. Printing one gives a summary, and `as_dict` gives its fields for JSON.

    Args:
        name: The entry of the catalogue, or "check" for a user's own identity.
        statement: The identity as it was given.
        status: "proved" if the difference of the sides reduced exactly to zero; "checked" if they agree at the points
            tried; "refuted" if they differ at one; "undecided" if a side could not be computed.
        method: In words, what was done, or why it failed.
        assumptions: The conditions on the symbols, both stated and implied.
        digits: To how many significant digits the sides were required to agree. None if a value refutes the identity.
        points: Where the sides agreed. Each point gives, as text, the "process" and the value of each symbol.
        counterexample: If it is refuted: the "process", the "point", and the values "lhs" and "rhs" there.
        latex: The identity as it was read, in LaTeX.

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

    def __bool__(self) -> bool:
        return self.status in (PROVED, CHECKED)

    def as_dict(self) -> dict[str, Any]:
        """The fields that are not None, ready for JSON."""
        return {key: value for key, value in asdict(self).items() if value is not None}

    def __repr__(self) -> str:
        lines = [f"{self.status}: {self.method}"]
        if self.assumptions:
            lines.append(f"  assuming {', '.join(self.assumptions)}")
        if self.counterexample:
            lines.append(f"  left  = {self.counterexample['lhs']}\n  right = {self.counterexample['rhs']}")
        return "\n".join(lines)
