"""Proposition 4.3: as decisions become frequent, the barrier ceases to matter."""

import mpmath
from appendix import Appendix

import symgittins as sg

PROCESS = "Reflected(SpectrallyNegative, lower=0)"

with Appendix("Proposition 4.3") as page:
    page.show("The measure differs from its limit by its atom alone:", sg.index_measure(sg.Arm(PROCESS)).atom)
    page.claim(
        r"As $\lambda$ grows, the residue at $\Phi(q + \lambda)$ outweighs the rest of each $Z$, so",
        "limit(Z(q + lambda, x, Phi(q))/Z(q + lambda, x), lambda, oo)",
        "1",
        "SpectrallyNegative",
    )
    page.claim(
        "Hence the atom tends to 0. What is left is the measure of the continuous-time index:",
        "limit(transform(q, lambda, x, theta), lambda, oo)",
        "Phi(q)/(Phi(q) + theta)",
        PROCESS,
    )
    for process, kind in (("RSNLP(0, 1, 1, 6, 2)", "With"), ("RSNLP(0, 4, 0, 3, 2)", "Without")):
        atoms = sg.index_measure(sg.Arm(process), 0.5).atom.evaluate(x=1, lambda_=[10**4, 10**8, 10**12], digits=6)
        order = mpmath.log10(atoms[1] / atoms[2]) / 4
        page.say(
            rf"{kind} a Brownian part, for {process} at $q = 1/2$ and $x = 1$, the atoms at $\lambda = 10^4$, $10^8$ "
            f"and $10^{{12}}$ are {', '.join(map(str, atoms))}: they fall with order {float(order):.3f}."
        )
