"""Theorem 4.2 for the Ornstein-Uhlenbeck process, reduced to a single integral."""

from appendix import Appendix

import symgittins as sg

OU = "OU(1)"

with Appendix("The index of a diffusion") as page:
    functions = sg.diffusion_functions("OU(gamma)")
    page.show("The speed measure has the density", functions.speed)
    page.show("and the decreasing solution is", functions.decreasing)
    page.claim(
        "Indeed, it solves the equation of the generator:",
        "decreasing''(q, x)/2 - x*decreasing'(q, x)",
        "q*decreasing(q, x)",
        OU,
        "x real",
    )
    page.claim(
        "Integrating that equation against the speed measure does the inner integral of Theorem 4.2:",
        "q*Integral(decreasing(q, y)*speed(y), (y, x, oo))",
        "-decreasing'(q, x)*speed(x)/2",
        OU,
    )
    page.show(
        "So the index mixes the reward with its mean $G$ beyond $x$, which is the continuous-time index:",
        sg.gittins_index(sg.Arm("OU(gamma)", "sigmoid")),
    )
    page.show("For a linear reward the last integral can be done too:", sg.gittins_index(sg.Arm("OU(gamma)")))
