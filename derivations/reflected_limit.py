"""Proposition 4.3: as decisions become frequent, the barrier ceases to matter."""

import mpmath
import sympy as sp
from appendix import Appendix

import symgittins as sg

with Appendix("Proposition 4.3") as page:
    atom = sg.index_measure(sg.Arm("RBM(0, 1)")).atom
    page.show(r"The measure differs from its limit by its atom alone. For reflected Brownian motion it is", atom)
    q, x, rate = sp.symbols("q x lambda", positive=True)
    weight = atom.expr.subs({"q": q, "x": x, "lambda": rate})
    page.say(rf"As $\lambda$ grows, the atom tends to {sp.limit(weight, rate, sp.oo)}.")
    page.show(
        "What is left is the measure of the continuous-time index:",
        sg.index_measure(sg.Arm("RBM(0, 1)", holding="continuous")).density,
    )
    for process, kind in (("RSNLP(0, 1, 1, 6, 2)", "With"), ("RSNLP(0, 4, 0, 3, 2)", "Without")):
        atoms = sg.index_measure(sg.Arm(process), 0.5).atom.evaluate(x=1, lambda_=[10**4, 10**8, 10**12], digits=6)
        order = mpmath.log10(atoms[1] / atoms[2]) / 4
        page.say(
            rf"{kind} a Brownian part, for {process} at $q = 1/2$ and $x = 1$, the atoms at $\lambda = 10^4$, $10^8$ "
            f"and $10^{{12}}$ are {', '.join(map(str, atoms))}: they fall with order {float(order):.3f}."
        )
