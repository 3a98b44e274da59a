"""The scale function of a Brownian motion with drift and exponential jumps down."""

from appendix import Appendix

import symgittins as sg

PROCESS = "SNLP(mu, sigma, ell, r)"

with Appendix("The scale function of SNLP") as page:
    page.show("The Laplace exponent is rational:", sg.laplace_exponent(PROCESS))
    page.claim(
        r"So $\psi(\theta) = q$ is a cubic equation, with one positive root and two negative ones:",
        "psi(theta) - q",
        "sigma^2/2*(theta - Phi(q))*(theta + xi(1, q))*(theta + xi(2, q))/(theta + r)",
        PROCESS,
    )
    page.show(r"Each partial fraction of $1/(\psi(\theta) - q)$ inverts to an exponential:", sg.scale_function(PROCESS))
    page.claim(
        "Transforming back returns the definition:",
        "Integral(exp(-theta*x)*W(q, x), (x, 0, oo))",
        "1/(psi(theta) - q)",
        PROCESS,
        "theta > Phi(q)",
    )
    page.claim("The residues add up to zero, so $W$ starts at 0. Its slope there is:", "W'(q, 0)", "2/sigma^2", PROCESS)
    page.show("On integrating, the constant terms cancel:", sg.scale_function(PROCESS, kind="Z"))
