"""Every kind in the report, and how to draw it."""

from functools import partial as fix
from typing import NamedTuple

import mpmath as mp

from sweep import diffusions, exponents, extremes, generator, refusals, series
from sweep.draws import Draw

# Orders of Bessel processes. The order -1/2 would be typed as Brownian motion, which has no end at 0.
ENTRANCE, REGULAR, EXIT = "1/3 1/2 3/4 5/4", "-1/3 -2/5 -3/4", "-5/4 -3/2 -5/3"
GENERAL = "Fixed Gamma InverseGaussian FromTransform"
NO_UP = [fix(series.stable, down=1, up=0), fix(series.gamma, way=-1)]
NO_DOWN = [fix(series.stable, down=0, up=1), fix(series.gamma, way=1)]
BOTH = [fix(series.stable, down=1, up=1), series.merton]


class Kind(NamedTuple):
    """The long sweep makes `draws` cases. The default tests make only number `quick`, which takes little time."""

    draws: int
    make: object
    quick: int = 0


def levy(process=generator.free, **named):
    return fix(generator.arm, process=process, **named)


def diffusion(process, running=False, digits=12, **named):
    return fix(diffusions.arm, process=fix(process, **named), running=running, digits=digits)


def spitzer(processes, laws):
    return fix(series.arm, processes=processes, laws=laws)


def shielded(draw, orders):
    return diffusions.reflected(draw, *diffusions.reached(draw, orders))


def typed(draw):
    return diffusions.bessel(draw, ENTRANCE, [1, -1]) if draw.n % 2 else diffusions.mapped(draw, of_ou=False)


KINDS = {
    "extreme: W of rational ψ": Kind(60, extremes.scale),
    "extreme: rational ψ, free": Kind(60, extremes.free),
    "extreme: rational ψ, lower barrier": Kind(60, extremes.reflected),
    "extreme: OU, CIR, GBM": Kind(40, extremes.diffusion),
    "rational ψ, Exp or continuous": Kind(18, levy()),
    "rational ψ, phase-type": Kind(6, levy(holding=generator.phase_type), quick=2),
    "rational ψ, other laws": Kind(4, spitzer([series.brownian], GENERAL), quick=4),
    "rational ψ, one barrier": Kind(18, levy(generator.reflected)),
    "rational ψ, two barriers": Kind(18, levy(generator.two_barriers)),
    "rational ψ, refracted": Kind(18, levy(generator.refracted), quick=1),
    "rational ψ, refracted with barriers": Kind(6, levy(generator.refracted_within_barriers)),
    "no jumps up, Exp or continuous": Kind(18, fix(exponents.arm, digits=20)),
    "no jumps up, Exp or continuous, by series": Kind(4, spitzer(NO_UP, "Exp continuous")),
    "no jumps up, phase-type": Kind(3, fix(exponents.arm, phases=True), quick=2),
    "no jumps up, other laws": Kind(3, spitzer(NO_UP, GENERAL)),
    "no jumps up, lower barrier": Kind(14, exponents.reflected),
    "no jumps down, Exp or continuous": Kind(4, spitzer(NO_DOWN, "Exp continuous")),
    "no jumps down, phase-type": Kind(2, spitzer(NO_DOWN, "Erlang"), quick=1),
    "no jumps down, other laws": Kind(3, spitzer(NO_DOWN, GENERAL)),
    "no jumps down, subordinator": Kind(2, series.subordinator, quick=5),
    "jumps both ways, Exp or continuous": Kind(4, fix(exponents.arm, jumps_up=True)),
    "jumps both ways, phase-type": Kind(2, fix(exponents.arm, jumps_up=True, phases=True), quick=3),
    "jumps both ways, stable and Merton": Kind(4, spitzer(BOTH, f"Exp {GENERAL} Erlang")),
    "jumps both ways, NIG and variance gamma": Kind(2, series.on_a_clock),
    "W, stable and tempered stable": Kind(6, series.w_of_stable),
    "W, fixed or uniform jumps": Kind(18, series.w_with_kinks),
    "OU": Kind(4, diffusion(diffusions.ou, digits=15), quick=5),
    "CIR": Kind(4, diffusion(diffusions.cir, digits=15), quick=1),
    "GBM": Kind(15, diffusion(diffusions.gbm, digits=15)),
    "OU, CIR, GBM, reflected": Kind(6, diffusion(diffusions.named_reflected, digits=15), quick=2),
    "typed: f(BM), natural ends": Kind(6, diffusion(diffusions.mapped, of_ou=False)),
    "typed: f(OU), natural ends": Kind(4, diffusion(diffusions.mapped, of_ou=True), quick=2),
    "typed: Bessel, entrance below": Kind(3, diffusion(diffusions.bessel, orders=ENTRANCE, power=[1]), quick=3),
    "typed: inverse Bessel, entrance above": Kind(
        3, diffusion(diffusions.bessel, orders=ENTRANCE, power=[-1]), quick=7
    ),
    "typed: CEV, entrance above": Kind(3, diffusion(diffusions.bessel, orders=ENTRANCE), quick=5),
    "typed: regular end, shielded": Kind(3, diffusion(shielded, orders=REGULAR), quick=3),
    "typed: exit end, shielded": Kind(3, diffusion(shielded, orders=EXIT), quick=6),
    "typed: step drift": Kind(4, levy(generator.step_drift, digits=12), quick=2),
    "running: rational ψ": Kind(12, levy(generator.any_rational, running=True)),
    "running: rational ψ, phase-type": Kind(2, levy(holding=generator.phase_type, running=True), quick=1),
    "running: OU, CIR, GBM": Kind(3, diffusion(diffusions.named_for_running, running=True)),
    "running: typed diffusion": Kind(2, diffusion(typed, running=True), quick=6),
    "value: Brownian, linear": Kind(4, generator.brownian_value),
    "value: rational ψ": Kind(3, generator.value, quick=1),
    "value: OU, CIR, GBM": Kind(2, fix(diffusions.value, process=diffusions.named_for_running), quick=5),
    "value: typed diffusion": Kind(2, fix(diffusions.value, process=typed)),
    "to refuse: barriers with other laws": Kind(12, refusals.law_with_barrier),
    "to refuse: diffusions with other laws": Kind(10, refusals.law_with_diffusion),
    "to refuse: barriers of non-rational ψ": Kind(12, refusals.barrier),
    "to refuse: W, running rewards, value": Kind(12, refusals.other_functions),
    "to refuse: regular end": Kind(6, fix(refusals.unshielded, orders=REGULAR)),
    "to refuse: exit end": Kind(6, fix(refusals.unshielded, orders=EXIT)),
    "to refuse: infinite index": Kind(22, refusals.infinite),
    "to refuse: decreasing reward": Kind(21, refusals.decreasing),
}


def case(kind, n):
    is_extreme = kind.startswith("extreme")
    with mp.workdps(300 if is_extreme else 150):
        return KINDS[kind].make((extremes.Draw if is_extreme else Draw)(kind, n))
