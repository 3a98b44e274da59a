"""Which route derives which arm. Each route says for itself whether it applies; the first that does is taken."""

import sympy as sp

from symgittins.derive import diffusion, reflected, wiener_hopf
from symgittins.derive.measure import Derived
from symgittins.errors import InputError
from symgittins.models.arm import Arm

_ROUTES = (wiener_hopf, reflected, diffusion)


def derive_measure(arm: Arm, q: sp.Expr) -> Derived:
    for route in _ROUTES:
        if (found := route.index_route(arm, q)) is not None:
            return found
    raise InputError(
        f"the index of {arm.process} with holding times {arm.holding} is not supported. "
        "See the table of supported models in the documentation"
    )
