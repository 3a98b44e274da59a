"""Which route derives which arm. Each route says for itself whether it applies; the first that does is taken."""

import sympy as sp

from symgittins.errors import InputError
from symgittins.gittins.routes import barriers, by_rules, contour, diffusion, one_sided, rational, reflected, refracted
from symgittins.gittins.routes.results import Derived, Passage
from symgittins.models.arm import Arm

_FOR_INDICES = (rational, reflected, diffusion, refracted, barriers, by_rules, one_sided, contour)
_FOR_PASSAGES = (rational, reflected, diffusion, by_rules, one_sided, contour)


def _unsupported(what: str, arm: Arm) -> InputError:
    rule = "Diffusions, barriers and refraction need a phase-type holding law, and most barriers a rational psi"
    if arm.running:
        rule += ". A Lévy arm with a running reward needs a rational exponent and a phase-type holding law"
    running = " and a running reward" if arm.running else ""
    return InputError(
        f"{what} of {arm.process} with holding times {arm.holding}{running} is not "
        f"supported. {rule}: see the table in docs/models.md"
    )


def derive_measure(arm: Arm, q: sp.Expr) -> Derived:
    for route in _FOR_INDICES:
        if (found := route.index_route(arm, q)) is not None:
            return found
    raise _unsupported("the index", arm)


def derive_passage(arm: Arm, q: sp.Expr, z: sp.Symbol) -> Passage:
    for route in _FOR_PASSAGES:
        if (found := route.passage_route(arm, q, z)) is not None:
            return found
    raise _unsupported("the passage time", arm)
