"""The paper's printed tables beside the exact and the simulated values, as text, CSV and LaTeX."""

import csv
import io
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from symgittins.bandit.experiments import Result

_OUTLIER = 4
"""Standard errors. Among 81 honest estimates, one as far out has a chance of about 1 in 200."""
_HEAD = ("model", "reward", "policy", "printed", "sd", "simulated", "sd", "exact", "printed z", "simulated z")


def records(results: Sequence[Result]) -> list[dict[str, Any]]:
    return [
        {
            "setting": r.row.setting,
            "model": r.row.model,
            "reward": r.row.reward,
            "policy": r.policy,
            "printed_mean": r.printed.mean if r.printed else None,
            "printed_sd": r.printed.sd if r.printed else None,
            "printed_paths": r.row.paths if r.printed else None,
            "printed_z": r.printed_distance,
            "simulated_mean": r.simulated.mean,
            "simulated_sd": r.simulated.sd,
            "simulated_se": r.simulated.se,
            "simulated_paths": r.simulated.paths,
            "simulated_z": r.simulated_distance,
            "exact": str(r.exact),
        }
        for r in results
    ]


def _is_outlier(result: Result) -> bool:
    return abs(result.printed_distance or 0) > _OUTLIER


def _cells(r: Result) -> tuple[str, ...]:
    distance = "" if r.printed_distance is None else f"{r.printed_distance:+.1f}"
    if _is_outlier(r):
        distance += " !"
    simulated = f"{r.simulated.mean:.4f}", f"{r.simulated.sd:.4f}"
    return (
        r.row.model,
        r.row.reward,
        r.policy,
        *(r.printed or ("", "")),
        *simulated,
        str(r.exact),
        distance,
        f"{r.simulated_distance:+.1f}",
    )


def findings(results: Sequence[Result]) -> list[str]:
    """What the comparison shows, in sentences."""
    apart = [r for r in results if _is_outlier(r)]
    others = [r for r in results if not any(r.row == a.row for a in apart)]
    largest = max((abs(r.printed_distance or 0) for r in others), default=0)
    return [
        "z is the distance from the exact value, in standard errors. sd is the standard deviation of one path, which "
        'the paper prints in its column "se".',
        f"{len({id(r.row) for r in others})} rows agree with the paper: "
        f"no printed mean is more than {largest:.1f} standard errors out.",
        *(
            f"The {r.row.setting} row does not follow from Table 3: for the {r.policy} policy the exact value is "
            f"{r.exact} and our simulation gives {r.simulated.mean:.4f}, "
            f"but the paper prints {r.printed.mean}, "
            f"{r.printed_distance:.0f} standard errors away."
            for r in apart
            if r.printed is not None
        ),
    ]


def _title(setting: str) -> str:
    return f"Table {1 if setting == 'homogeneous' else 2}, {setting} setting"


def as_text(results: Sequence[Result]) -> str:
    table = [_HEAD, *map(_cells, results)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]

    def line(cells: Sequence[str]) -> str:
        return "  ".join(
            c.ljust(w) if k < 3 else c.rjust(w) for k, (c, w) in enumerate(zip(cells, widths, strict=True))
        )

    blocks = [
        "\n".join([_title(setting), line(_HEAD), *(line(_cells(r)) for r in group)])
        for setting, group in groupby(results, lambda r: r.row.setting)
    ]
    return "\n\n".join([*blocks, "\n".join(findings(results))])


def as_csv(results: Sequence[Result]) -> str:
    lines = records(results)
    text = io.StringIO()
    writer = csv.DictWriter(text, list(lines[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(lines)
    return text.getvalue()


def as_latex(results: Sequence[Result]) -> str:
    """Plain table environments, to be input into a document."""
    blocks = []
    for setting, group in groupby(results, lambda r: r.row.setting):
        body = [" & ".join(c if k < 3 or not c else f"${c}$" for k, c in enumerate(_cells(r))) + r" \\" for r in group]
        start = [
            r"\begin{table}\centering\scriptsize",
            rf"\caption{{{_title(setting)}.}}",
            r"\begin{tabular}{lllrrrrrrr}",
        ]
        blocks.append("\n".join([*start, " & ".join(_HEAD) + r" \\ \hline", *body, r"\end{tabular}", r"\end{table}"]))
    return "\n\n".join([*blocks, "\n".join(findings(results)).replace('"se"', "``se''")]) + "\n"
