"""The command reproduce: Tables 1 and 2 and Figure 1 of the paper, written to a folder."""

import argparse
import sys
from pathlib import Path

import numpy as np

from symgittins.bandit.experiments import Q, Result, rows, run
from symgittins.cli import tables
from symgittins.cli.report import Report, show_progress
from symgittins.errors import InputError
from symgittins.export.files import write_atomically
from symgittins.formula.plots import Curve, draw, figure_class
from symgittins.gittins.index import gittins_index
from symgittins.models.arm import Arm
from symgittins.models.domains import whole
from symgittins.numerics.digits import check_digits
from symgittins.parallel import as_they_finish

# The paper does not give the parameters of its figure. These are those of the third arm of its last row.
_FREE, _REFLECTED, _BARRIER = "SNLP(1, 1, 6, 2)", "RSNLP(-5, 1, 1, 6, 2)", -5


def convergence_figure() -> bytes:
    """The index less the state, for R(x) = x: on the index itself the curves could not be told apart."""
    x = np.linspace(_BARRIER, _BARRIER + 2.5, 400)

    def premium(process: str, holding: str) -> np.ndarray:
        return np.asarray(gittins_index(Arm(process, "identity", holding), Q).lambdify()(x) - x)

    curves = [Curve("continuous time", x, premium(_FREE, "continuous"), {"color": "tab:red", "lw": 2})]
    for rate, dashes in ((100, "-"), (10, "--"), (1, "-."), (0.1, ":")):
        for name, process, colour in (("RSNLP", _REFLECTED, "tab:blue"), ("SNLP", _FREE, "tab:green")):
            curves.append(
                Curve(f"{name}, λ = {rate}", x, premium(process, f"Exp({rate})"), {"color": colour, "ls": dashes})
            )
    return draw(
        "figure.png", curves, f"Convergence in λ: {_FREE} and {_REFLECTED}, q = {Q}, R(x) = x", "state x", "Γ(x) − x"
    )


def _folder(path: str) -> Path:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot make the folder {path!r}: {getattr(error, 'strerror', error)}. Give another --out"
        ) from error
    return Path(path)


def reproduce(options: argparse.Namespace) -> Report:
    paths, seed, digits = whole(options.paths, "paths", 2), whole(options.seed, "seed", 0), check_digits(options.digits)
    folder = _folder(options.out)
    table = rows()
    done: dict[int, list[Result]] = {}
    tasks = [(row, paths, seed + k, digits) for k, row in enumerate(table)]
    for k, found in as_they_finish(run, tasks, options.workers):
        done[k] = found
        show_progress(
            f"[{len(done)}/{len(table)}] {table[k].setting}, {table[k].model}, {table[k].reward}",
            len(done) == len(table),
        )
    results = [result for k in sorted(done) for result in done[k]]
    text = tables.as_text(results)
    files = {"tables.txt": text + "\n", "tables.csv": tables.as_csv(results), "tables.tex": tables.as_latex(results)}
    contents = {name: content.encode() for name, content in files.items()}
    try:
        figure_class("figure1.png")
    except InputError as error:
        print(f"symgittins: warning: Figure 1 is left out: {error}", file=sys.stderr)
    else:
        contents["figure1.png"] = convergence_figure()
    for name, content in contents.items():
        write_atomically(folder / name, content)
    written = [str(folder / name) for name in contents]
    data = {"rows": tables.records(results), "findings": tables.findings(results), "files": written}
    return Report(f"{text}\n\nWritten: {', '.join(written)}", data)
