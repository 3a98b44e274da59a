"""The outcome of a check."""

from dataclasses import asdict, dataclass
from typing import Any

PROVED, CHECKED, REFUTED, UNDECIDED = "proved", "checked", "refuted", "undecided"


@dataclass(frozen=True, repr=False)
class Verdict:
    """`status` is proved, checked, refuted or undecided, and `method` says in words what was done.

    `points` are where the two sides agreed to `digits`. A `counterexample` has the process, the point and the value
    of each side. A verdict is true only if it is proved or checked.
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
    """The statement, as it was read."""

    def __bool__(self) -> bool:
        return self.status in (PROVED, CHECKED)

    def as_dict(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value is not None}

    def __repr__(self) -> str:
        lines = [f"{self.status}: {self.method}"]
        if self.assumptions:
            lines.append(f"  assuming {', '.join(self.assumptions)}")
        if self.counterexample:
            lines.append(f"  left  = {self.counterexample['lhs']}\n  right = {self.counterexample['rhs']}")
        return "\n".join(lines)
