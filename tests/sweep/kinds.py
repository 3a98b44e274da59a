"""Every kind in the report: how many draws the long sweep makes of it, and what makes one."""

from functools import partial as fix

import mpmath as mp

from sweep import diffusions, exponents, extremes, generator, refusals, series
from sweep.draws import Draw

ENTRANCE, REGULAR, EXIT = "1/3 1/2 3/4 5/4", "-1/3 -1/2 -3/4", "-5/4 -3/2 -5/3"  # orders of Bessel processes
GENERAL = "Fixed Gamma InverseGaussian FromTransform"
NO_UP = [fix(series.stable, down=1, up=0), fix(series.gamma, way=-1)]
NO_DOWN = [fix(series.stable, down=0, up=1), fix(series.gamma, way=1)]
BOTH = [fix(series.stable, down=1, up=1), series.merton]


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
    "extreme: W of rational ψ": (60, extremes.scale),
    "extreme: rational ψ, free": (100, extremes.free),
    "extreme: rational ψ, lower barrier": (60, extremes.reflected),
    "extreme: OU, CIR, GBM": (40, extremes.diffusion),
    "rational ψ, Exp or continuous": (18, levy()),
    "rational ψ, phase-type": (6, levy(holding=generator.phase_type)),
    "rational ψ, other laws": (4, spitzer([series.brownian], GENERAL)),
    "rational ψ, one barrier": (9, levy(generator.reflected)),
    "rational ψ, two barriers": (9, levy(generator.two_barriers)),
    "rational ψ, refracted": (9, levy(generator.refracted)),
    "rational ψ, refracted with barriers": (6, levy(generator.refracted_within_barriers)),
    "no jumps up, Exp or continuous": (18, fix(exponents.arm, digits=20)),
    "no jumps up, Exp or continuous, by series": (4, spitzer(NO_UP, "Exp continuous")),
    "no jumps up, phase-type": (3, fix(exponents.arm, phases=True)),
    "no jumps up, other laws": (3, spitzer(NO_UP, GENERAL)),
    "no jumps up, lower barrier": (7, exponents.reflected),
    "no jumps down, Exp or continuous": (4, spitzer(NO_DOWN, "Exp continuous")),
    "no jumps down, phase-type": (2, spitzer(NO_DOWN, "Erlang")),
    "no jumps down, other laws": (3, spitzer(NO_DOWN, GENERAL)),
    "no jumps down, subordinator": (2, series.subordinator),
    "jumps both ways, Exp or continuous": (3, fix(exponents.arm, jumps_up=True)),
    "jumps both ways, phase-type": (2, fix(exponents.arm, jumps_up=True, phases=True)),
    "jumps both ways, stable and Merton": (4, spitzer(BOTH, f"Exp {GENERAL} Erlang")),
    "jumps both ways, NIG and variance gamma": (2, series.on_a_clock),
    "W, stable and tempered stable": (6, series.w_of_stable),
    "W, fixed or uniform jumps": (6, series.w_with_kinks),
    "OU": (4, diffusion(diffusions.ou, digits=15)),
    "CIR": (4, diffusion(diffusions.cir, digits=15)),
    "GBM": (15, diffusion(diffusions.gbm, digits=15)),
    "OU, CIR, GBM, reflected": (6, diffusion(diffusions.named_reflected, digits=15)),
    "typed: f(BM), natural ends": (6, diffusion(diffusions.mapped, of_ou=False)),
    "typed: f(OU), natural ends": (4, diffusion(diffusions.mapped, of_ou=True)),
    "typed: Bessel, entrance below": (3, diffusion(diffusions.bessel, orders=ENTRANCE, power=[1])),
    "typed: inverse Bessel, entrance above": (3, diffusion(diffusions.bessel, orders=ENTRANCE, power=[-1])),
    "typed: CEV, entrance above": (3, diffusion(diffusions.bessel, orders=ENTRANCE)),
    "typed: regular end, shielded": (3, diffusion(shielded, orders=REGULAR)),
    "typed: exit end, shielded": (3, diffusion(shielded, orders=EXIT)),
    "typed: step drift": (4, levy(generator.step_drift, digits=12)),
    "running: rational ψ": (6, levy(generator.any_rational, running=True)),
    "running: rational ψ, phase-type": (2, levy(holding=generator.phase_type, running=True)),
    "running: OU, CIR, GBM": (3, diffusion(diffusions.named_for_running, running=True)),
    "running: typed diffusion": (2, diffusion(typed, running=True)),
    "value: Brownian, linear": (4, fix(generator.value, brownian=True)),
    "value: rational ψ": (3, generator.value),
    "value: OU, CIR, GBM": (2, fix(diffusions.value, process=diffusions.named_for_running)),
    "value: typed diffusion": (2, fix(diffusions.value, process=typed)),
    "to refuse: barriers with other laws": (12, refusals.law_with_barrier),
    "to refuse: diffusions with other laws": (10, refusals.law_with_diffusion),
    "to refuse: barriers of non-rational ψ": (12, refusals.barrier),
    "to refuse: W, running rewards, value": (12, refusals.other_functions),
    "to refuse: regular end": (6, fix(refusals.unshielded, orders=REGULAR)),
    "to refuse: exit end": (6, fix(refusals.unshielded, orders=EXIT)),
    "to refuse: infinite index": (22, refusals.infinite),
    "to refuse: decreasing reward": (21, refusals.decreasing),
}


def case(kind, n):
    is_extreme = kind.startswith("extreme")
    with mp.workdps(300 if is_extreme else 150):
        return KINDS[kind][1]((extremes.Draw if is_extreme else Draw)(kind, n))
