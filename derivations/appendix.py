"""Prints the steps of a derivation as text or, with --latex, as a LaTeX document."""

import argparse
import re
import sys

import symgittins as sg


def _prose(text: str) -> str:
    """Text for LaTeX. What stands between $ signs is mathematics already."""
    parts = text.split("$")
    parts[::2] = [re.sub(r"([&%#_{}])", r"\\\1", part).replace("^", r"\^{}") for part in parts[::2]]
    parts[::2] = [part.replace("<", "$<$").replace(">", "$>$") for part in parts[::2]]
    return "$".join(parts)


class Appendix:
    """A context in which steps are written. It exits with 1 if one of them does not hold."""

    def __init__(self, title: str) -> None:
        parser = argparse.ArgumentParser(description=title)
        parser.add_argument("--latex", action="store_true", help="print a LaTeX document")
        parser.add_argument("--plot", metavar="FILE", help="where to draw the figure, if the derivation has one")
        options = parser.parse_args()
        self.latex, self.picture, self.title, self.holds = options.latex, options.plot, title, True

    def __enter__(self) -> "Appendix":
        preamble = "\\documentclass{article}\n\\usepackage{amsmath}\n\\allowdisplaybreaks\n\\begin{document}"
        print(
            f"{preamble}\n\\section*{{{_prose(self.title)}}}"
            if self.latex
            else f"{self.title}\n{'=' * len(self.title)}"
        )
        return self

    def __exit__(self, *failure: object) -> None:
        print("\\end{document}" if self.latex else "", end="\n" * self.latex)
        if failure[0] is None and not self.holds:
            sys.exit(1)

    def say(self, text: str) -> None:
        print("\n" + (_prose(text) if self.latex else text.replace("$", "").replace("\\", "")))

    def show(self, text: str, formula: sg.Formula) -> None:
        self.say(text)
        print(f"\\[ {formula.latex()} \\]" if self.latex else "\n" + re.sub("(?m)^", "    ", str(formula)))

    def claim(self, text: str, lhs: str, rhs: str, process: str, *where: str) -> None:
        """State an identity, with the verdict on it. One about SpectrallyNegative must be proved."""
        verdict = sg.check(lhs, rhs, process, where, digits=15)
        self.holds &= verdict.status == "proved" if "SpectrallyNegative" in process else bool(verdict)
        self.say(text)
        print(f"\\[ {verdict.latex} \\]" if self.latex else f"\n    {lhs}\n      = {rhs}")
        self.say(f"[{verdict.status.capitalize()}: {verdict.method}.]")
