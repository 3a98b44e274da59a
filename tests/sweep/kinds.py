"""Every kind in the report, and how to draw it."""

from functools import partial as fix
from typing import NamedTuple

import mpmath as mp

from sweep import diffusions, expectations, exponents, extremes, generator, refusals, risk, series
from sweep.draws import Draw

# Orders of Bessel processes. The order -1/2 would be typed as Brownian motion, which has no end at 0.
ENTRANCE, REGULAR, EXIT = "1/3 1/2 3/4 5/4", "-1/3 -2/5 -3/4", "-5/4 -3/2 -5/3"
GENERAL = "Fixed Gamma InverseGaussian FromTransform"
NO_UP = [fix(series.stable, down=1, up=0), fix(series.gamma, way=-1)]
NO_DOWN = [fix(series.stable, down=0, up=1), fix(series.gamma, way=1)]
BOTH = [fix(series.stable, down=1, up=1), series.merton]
DOWN, UP, TWO_WAYS = [(-1,)], [(1,)], [(-1, 1)]
ONE_WAY, ANY_WAY = [(), *DOWN * 2, *UP], [(), *DOWN * 2, *UP, *TWO_WAYS]
POISSON, PHASES = "continuous Exp", "Exp Erlang HyperExp"
CLAIMS, ACTIVE = "Gamma Weibull", "Stable TemperedStable InverseGaussianProcess"


class Kind(NamedTuple):
    """The long sweep makes `draws` cases. The default tests make only number `quick`, which takes little time.

    Even that is left to the slow tests if the kind `is_slow`.
    """

    draws: int
    make: object
    quick: int = 0
    is_slow: bool = False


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


def nudged(make, digits=10, **named):
    return fix(make, nudged=True, digits=digits, **named)


def series_of(what, names, **named):
    return fix(risk.with_series, what=what, names=names, **named)


def in_turn(*makers):
    return lambda draw: makers[draw.n // 3 % len(makers)](draw)


def unspecific(form, ways):
    """Formulas for SpectrallyNegative, or with symbols."""
    named = {"form": form, "digits": 10}
    return in_turn(
        fix(risk.ruin, ways=ways, laws=f"continuous {POISSON} Erlang", any_drift=form == "symbols", **named),
        fix(risk.levy_exit, ways=[way for way in ways if way not in TWO_WAYS], **named),
        fix(risk.dividends, **named),
    )


def ruled(process, **named):
    return fix(expectations.expectation, process=process, **named)


def jumping(ways, **named):
    return fix(expectations.levy, ways=ways, **named)


def within(inner):
    return fix(expectations.controlled, inner=inner)


def diffusing(names):
    return fix(expectations.diffusion, names=names)


FEW_PHASES = jumping(ANY_WAY, sizes="Exp Exp Erlang")
NEARLY_RATIONAL = jumping(DOWN * 2 + UP, sizes="Exp Erlang", nudged=True, any_drift=False)
ONE_PHASE = jumping(ANY_WAY, sizes="Exp", any_drift=False)
FALLING = jumping([(), *DOWN], sizes="Exp", any_drift=False)
TAME = "constant polynomial kinked"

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
    "rational ψ, barriers or refraction, phase-type": Kind(18, fix(expectations.index, process=within(ONE_PHASE))),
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
    "value: typed diffusion": Kind(2, fix(diffusions.value, process=typed), is_slow=True),
    "ruin: rational ψ": Kind(40, fix(risk.ruin, ways=ANY_WAY, any_drift=True), quick=3),
    "ruin: rational ψ, phase-type observations": Kind(24, fix(risk.ruin, ways=ANY_WAY, laws=PHASES, any_drift=True)),
    "ruin: rational ψ, other observations": Kind(6, fix(risk.ruin, ways=ANY_WAY, laws="Gamma", digits=10), quick=1),
    "ruin: jumps one way": Kind(18, nudged(risk.ruin, ways=DOWN * 2 + UP, laws=f"continuous {PHASES}", any_drift=True)),
    "ruin: jumps both ways": Kind(6, nudged(risk.ruin, ways=TWO_WAYS, laws=POISSON), is_slow=True),
    "ruin: stable without drift": Kind(4, series_of("ruin", "StrictlyStable", digits=10), is_slow=True),
    "ruin: gamma and Weibull claims": Kind(6, series_of("ruin", CLAIMS, digits=10), is_slow=True),
    "ruin: infinitely many claims": Kind(9, series_of("ruin", ACTIVE, digits=10), is_slow=True),
    "ruin: subordinators, undiscounted": Kind(4, fix(risk.by_ballots, horizon=False)),
    "ruin: atoms and steps": Kind(8, fix(risk.with_kinks, what="ruin"), quick=5),
    "ruin: stable, any observations": Kind(8, risk.stable_from_zero),
    "horizon: Brownian motion": Kind(8, fix(risk.ruin, ways=[()], horizon=True)),
    "horizon: atoms": Kind(10, risk.lattice_horizon),
    "horizon: rational ψ": Kind(
        12, fix(risk.ruin, ways=DOWN + TWO_WAYS, sigmas=[1], horizon=True, digits=10), is_slow=True
    ),
    "horizon: premiums and claims, observed or not": Kind(
        12, fix(risk.ruin, ways=DOWN, laws=f"continuous continuous {PHASES}", horizon=True, digits=10), quick=1
    ),
    "horizon: jumps one way": Kind(6, nudged(risk.ruin, 8, ways=DOWN + UP, sigmas=[1], laws=POISSON, horizon=True)),
    "horizon: subordinators": Kind(4, fix(risk.by_ballots, horizon=True)),
    "exit: rational ψ": Kind(48, fix(risk.levy_exit, ways=ONE_WAY, laws=POISSON), quick=1),
    "exit: jumps one way": Kind(18, nudged(risk.levy_exit, ways=DOWN + UP, laws=POISSON)),
    "exit: stable without drift": Kind(6, series_of("exit", "StrictlyStable", digits=20)),
    "exit: heavy tails, infinitely many claims": Kind(21, series_of("exit", f"Pareto {ACTIVE} {CLAIMS} Burr"), quick=3),
    "exit: atoms and steps": Kind(10, fix(risk.with_kinks, what="exit")),
    "exit: GBM": Kind(12, fix(risk.mapped_exit, typed=False)),
    "exit: typed f(BM)": Kind(9, fix(risk.mapped_exit, typed=True), quick=1),
    "exit: OU, CIR, typed": Kind(12, risk.diffusion_exit),
    "dividends: rational ψ": Kind(36, risk.dividends),
    "dividends: nearly rational ψ": Kind(18, nudged(risk.dividends), quick=4),
    "dividends: stable without drift": Kind(6, series_of("dividends", "StrictlyStable", digits=15)),
    "dividends: heavy tails, infinitely many claims": Kind(
        21, series_of("dividends", f"Pareto {ACTIVE} {CLAIMS} Burr")
    ),
    "dividends: atoms and steps": Kind(9, fix(risk.with_kinks, what="dividends")),
    "dividends: tiny barriers": Kind(8, risk.tiny_barrier),
    "general: rational ψ": Kind(45, unspecific("general", [(), *DOWN * 3])),
    "general: horizon": Kind(
        6, fix(risk.ruin, ways=DOWN, laws=POISSON, horizon=True, digits=8, form="general"), is_slow=True
    ),
    "general: heavy tails, infinitely many claims": Kind(
        18, in_turn(*(series_of(what, f"Pareto {ACTIVE} Gamma", form="general") for what in ("exit", "dividends")))
    ),
    "general: symbols": Kind(45, unspecific("symbols", ANY_WAY), quick=5),
    "expect: Brownian motion": Kind(40, ruled(jumping([()]), clocks="Exp"), quick=1),
    "expect: rational ψ": Kind(80, ruled(jumping(ANY_WAY))),
    "expect: bounded variation": Kind(
        80, ruled(jumping(DOWN * 2 + UP + TWO_WAYS, sigmas=[0]), clocks="Exp", most=4), quick=2
    ),
    "expect: phase-type clocks": Kind(40, ruled(FEW_PHASES, clocks="Erlang HyperExp PhaseType", most=2)),
    "expect: delays": Kind(40, ruled(FEW_PHASES, delays="Exp Erlang HyperExp PhaseType", most=2)),
    "expect: delays and Poisson times": Kind(20, ruled(FEW_PHASES, clocks="Exp", delays="Erlang HyperExp")),
    "expect: renewal claims": Kind(40, ruled(expectations.renewal, clocks="Exp", delays="Exp", most=2)),
    "expect: several timers": Kind(24, ruled(ONE_PHASE, clocks="Erlang HyperExp", delays="Erlang HyperExp", most=1)),
    "expect: renewal claims, timers": Kind(
        16, ruled(expectations.renewal, clocks="Exp Erlang HyperExp", delays="Exp Erlang", payoffs=TAME, most=1)
    ),
    "expect: reflected or refracted": Kind(40, ruled(within(FEW_PHASES), clocks="Exp")),
    "expect: other payoffs": Kind(20, ruled(FEW_PHASES, clocks="Exp", payoffs="series", digits=12, most=2)),
    "expect: symbols": Kind(40, ruled(FEW_PHASES, clocks="Exp", symbols=0.3, most=2)),
    "expect: exported": Kind(30, ruled(FEW_PHASES, clocks="Exp Exp Erlang", export=True), quick=2),
    "expect: OU, CIR, GBM": Kind(
        30, ruled(diffusing("OU CIR GBM"), clocks="Exp", payoffs=TAME, digits=12, most=2), quick=2
    ),
    "expect: typed diffusions": Kind(16, ruled(diffusing("cubic wide"), clocks="Exp", digits=10, most=2)),
    "expect: diffusions with barriers": Kind(16, ruled(within(diffusing("OU CIR cubic")), payoffs=TAME, digits=10)),
    "expect: nearly rational ψ": Kind(16, ruled(NEARLY_RATIONAL, clocks="Exp", digits=10, most=2), is_slow=True),
    "expect: Pareto claims": Kind(
        12, ruled(jumping(DOWN, sizes="Pareto"), is_boxed=True, digits=10, most=2), is_slow=True
    ),
    "expect: horizon": Kind(
        16,
        fix(expectations.before_horizon, process=jumping(ANY_WAY, sizes="Exp", sigmas=[1]), payoffs=TAME, most=1),
        is_slow=True,
    ),
    "expect: other jumps one way, simulated": Kind(
        7,
        fix(expectations.on_paths, process=expectations.active, clocks="Exp", payoffs="constant", most=1),
        is_slow=True,
    ),
    "expect: fixed delays, simulated": Kind(
        8, fix(expectations.on_paths, process=FALLING, delays="Fixed", payoffs="constant", most=1), is_slow=True
    ),
    "expect: best level": Kind(18, fix(expectations.best_level, family=ONE_PHASE), is_slow=True),
    "to refuse: ruin, exit and dividends": Kind(8, risk.refused),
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
