"""Proposition 4.2: the index of a spectrally negative process reflected from below."""

from appendix import Appendix

import symgittins as sg

FREE, P = "SpectrallyNegative", "Phi(q + lambda)"
K = "((q + lambda)*Z(q + lambda, -a, Phi(q))/Z(q + lambda, -a) - lambda)"
B = f"(Zscript(q, lambda, z, a)/Z(q + lambda, -a) - W(q, z)*{K}/Phi(q))"
STEP = f"{P}/(q + lambda)*exp(-{P}*(z - a))*Z(q + lambda, -a)"

with Appendix("Proposition 4.2") as page:
    page.claim(
        "Put the state at 0 and the barrier at $a < 0$. After a first decision time at $z > 0$, the arm may come back "
        "to 0 before it is stopped. By Lemma B.1, the discounted chance that it does not is",
        f"1 - lambda*Integral({STEP}*{B}, (z, 0, oo))",
        f"{P}/(q + lambda)*exp({P}*a)*Z(q + lambda, -a)*{K}/Phi(q)",
        FREE,
        "a < 0",
    )
    page.claim(
        "Before it comes back, the time that it spends at $y > 0$ has an exponential density, since",
        f"lambda*Integral(exp(-{P}*z)*(exp(-Phi(q)*y)*W(q, z) - W(q, z - y)), (z, 0, oo))",
        f"exp(-Phi(q)*y) - exp(-{P}*y)",
        FREE,
    )
    page.claim(
        r"The quotient is the potential density. With mass $1/K$, Theorem 4.1 gives the atom $1/(1 + \lambda/K)$:",
        "atom(q, lambda, -a)",
        f"1/(1 + lambda/{K})",
        f"Reflected({FREE}, lower=0)",
        "a < 0",
    )
    page.show(
        "So for any reward, with the barrier at $b$:", sg.gittins_index(sg.Arm(f"Reflected({FREE}, lower=b)", "R(x)"))
    )
    arm = sg.Arm("RSNLP(-1, 1, 1, 6, 2)", "sigmoid", "Exp(1/10)")
    opinion = sg.second_opinion(arm, q=0.5, x=0)
    page.holds &= opinion.status == "checked"
    page.say(
        f"For {arm} at $q = 1/2$ and $x = 0$ this is {opinion.formula}. The generator equation, solved numerically, "
        f"gives {opinion.generator.value:.10f}."
    )
