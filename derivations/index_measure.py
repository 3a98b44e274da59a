"""The measure of Examples 4.1 and 4.2, for a process with jumps on either side."""

from appendix import Appendix

import symgittins as sg

DOWN, UP = "SpectrallyNegative", "JumpDiffusion(-mu, sigma, up=(ell, Exp(r)))"
MASS = "atom(q, lambda, 0) + Integral(density(q, lambda, 0, y), (y, 0, oo))"

with Appendix("The index measure for one-sided jumps") as page:
    measure = sg.index_measure(sg.Arm(DOWN))
    page.show(
        r"The transform of $\mu$ is the Wiener-Hopf factor at $q$ over the one at $q + \lambda$. "
        "Without upward jumps each factor has one root:",
        measure.transform,
    )
    page.show("Its limit at infinity is the atom at 0,", measure.atom)
    page.show("and its one pole gives the density:", measure.density)
    page.claim("The mass is one:", MASS, "1", DOWN)

    measure = sg.index_measure(sg.Arm(UP))
    page.show("With exponential jumps upwards instead, each factor has two roots:", measure.transform)
    page.claim(
        r"The remaining root is $-\xi_1$, where $\xi_1$ is the right inverse of the dual exponent. "
        "Taking it out of the cubic gives the form of Example 4.2:",
        "transform(q, lambda, 0, theta)",
        "(theta - xi(1, q))/(psi(-theta) - q)*(lambda + q - psi(-theta))/(xi(1, q + lambda) - theta)"
        "*q/xi(1, q)*xi(1, q + lambda)/(lambda + q)",
        UP,
    )
    page.show("Partial fractions give a mixture of two exponentials:", measure.density)
    page.claim("Again the mass is one:", MASS, "1", UP)
