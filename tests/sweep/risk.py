"""Ruin, exit and dividends: the cells of the table in docs/ruin.md, at the ends of their ranges too.

A model that is `nudged` has gamma laws of the shape n + 1e-30 for Erlang laws. It takes the numerical routes, and its
values are those of the rational model to nearly 30 digits.
"""

from itertools import pairwise
from typing import NamedTuple

import mpmath as mp

from sweep.boundary_problems import Clock, Line, Rational, by_series, by_steps, continuous, observed
from sweep.draws import Case, call, text

ZERO, ONE = mp.mpf(0), mp.mpf(1)


class Model(NamedTuple):
    """`symbolic` is its text with the symbols that `numbers` gives values. Money is counted in `unit`s."""

    text: str
    exact: Rational | None = None
    symbolic: str | None = None
    numbers: dict | None = None
    unit: object = ONE


def erlang(n, rate, nudged):
    return call("Gamma", f"{n} + 1e-30", rate) if nudged else call("Erlang", n, rate)


def levy(draw, ways, nudged=False, sigmas=(0, 0, 1), means=(1, 1, 1, 0, -1), any_drift=False):
    """With jumps in the `ways` drawn, and the sign of the mean drawn. Its drift goes against jumps that go one way."""
    jumps, laws, ways, unit = [], {}, draw.choice(ways), mp.mpf(10) ** draw.choice([0, 0, 0, 6, 12, -8])
    sigma = (draw.choice(sigmas) if ways else 1) * draw.between(0.4, 1.5) * unit
    for way in ways:
        rate, sizes = draw.between(0.5, 2), draw.sample(["0.5", "0.8", "1.25", "2", "4"], draw.choice([1, 1, 2]))
        parts = [(rate / len(sizes), draw.randint(1, 4 - len(sizes)), way * mp.mpf(r) / unit) for r in sizes]
        names = [erlang(n, abs(r), nudged) for _, n, r in parts]
        law = f"Mixture([1/2, 1/2], [{', '.join(names)}])" if names[1:] else names[0]
        laws["up" if way > 0 else "down"] = rate, law
        jumps += parts
    pull = mp.fsum(rate * n / r for rate, n, r in jumps)
    drift = mp.mpf(text(mp.chop(draw.choice(means) * draw.between(0.1, 0.6) * (abs(pull) or unit) - pull, 1e-99)))
    if any_drift and draw.random() < 0.3:
        drift *= draw.choice([0, -1])
    named = {side: f"({text(rate)}, {law})" for side, (rate, law) in laws.items()}
    symbolic = {side: f"(l{side}, {law})" for side, (_, law) in laws.items()}
    numbers = {"m": drift if sigma else abs(drift), "s": sigma} | {f"l{side}": rate for side, (rate, _) in laws.items()}
    return Model(
        call("JumpDiffusion", drift, sigma, **named),
        Rational(drift, sigma, tuple(jumps)),
        call(
            "JumpDiffusion",
            "-m" if drift < 0 and not sigma else "m",
            "s" if sigma or draw.random() < 0.2 else 0,
            **symbolic,
        ),
        numbers,
        unit,
    )


def clock(draw, laws):
    """The text and the Clock of one of the laws named."""
    a, b, name = draw.between(0.5, 2), draw.between(2.5, 5), draw.choice(laws.split())
    twice = Clock([1, 0], [[-a, a], [0, -a - mp.mpf(10) ** -40]])  # distinct rates, for two eigenvectors
    return {
        "continuous": (None, None),
        "Exp": (call("Exp", a), Clock([1], [[-a]])),
        "Erlang": (erlang(2, a, False), twice),
        "Gamma": (erlang(2, a, True), twice),
        "HyperExp": (f"HyperExp([1/4, 3/4], [{text(a)}, {text(b)}])", Clock([0.25, 0.75], [[-a, 0], [0, -b]])),
    }[name]


def discount(draw):
    return draw.choice([ZERO, ZERO, *(draw.between(0.05, 1) for _ in range(3)), mp.mpf("1e-9")])


def start(draw, low, high):
    """Inside, on an end, a hair from it, or beyond."""
    inside = [low + (high - low) * draw.between(0.05, 0.95) for _ in range(3)]
    return draw.choice([*inside, *inside, low, low, low, high, low + mp.mpf("1e-6"), low - mp.mpf("0.01"), high + 1])


def solution(model, watch, q, x, low, high, below, above, source=None):
    for way, end, paid in ((-1, low, below), (1, high, above)):
        if way * (x - end) > 0 or (x == end and watch is None and model.creeps(way)):
            return paid
    if watch is not None:
        return observed(model, watch, q, low, high, below, above, source)(x)
    return continuous(model, q, low, high, below, above, source)(x)


def asked(form, model, function, arguments, x, value, digits, y=None):
    """The Case for the model itself, for SpectrallyNegative, or with symbols for all the numbers in `arguments`."""
    given, process = None, model.text
    texts = [text(a) if isinstance(a, mp.mpf) else a for a in arguments]
    if form == "general":
        given, process = process, "SpectrallyNegative"
    elif form == "symbols":
        numbers = {f"p{'abcde'[k]}": a for k, a in enumerate(arguments) if isinstance(a, mp.mpf)}
        given, process = {name: text(a) for name, a in (model.numbers | numbers).items()}, model.symbolic
        texts = [f"p{'abcde'[k]}" if isinstance(a, mp.mpf) else a for k, a in enumerate(arguments)]
    return Case((process, *texts), x is not None and text(x), mp.re(value), digits, function, y and text(y), given)


def ruin(draw, laws="continuous", horizon=False, digits=20, form=None, **named):
    model, (law, watch), q = levy(draw, **named), clock(draw, laws), discount(draw)
    x = model.unit * start(draw, ZERO, mp.mpf(4 if horizon or digits < 20 else draw.choice([4, 4, 150])))

    def value(p):
        with mp.workdps(200):
            return solution(model.exact, watch, q + p, x, ZERO, mp.inf, 1, 0)

    time = draw.between(0.3, 6) if horizon else None
    with mp.workdps(digits + 12):
        want = mp.invertlaplace(lambda p: value(p) / p, time, method="cohen") if horizon else value(0)
    return asked(form, model, "ruin_probability", (q, time, law), x, want, digits)


def interval(draw):
    low = draw.choice([ZERO, draw.between(-2, 2)])
    high = low + draw.between(0.5, 4)
    return low, high, start(draw, low, high)


def two_ends(draw, model, laws, low, high, x, place=lambda y: y, stretch=lambda y: 1):
    """Exit or the resolvent, for a process whose state y stands for the state place(y) of the model."""
    (law, watch), q, side = clock(draw, laws), discount(draw), draw.turn("up", "down", "resolvent")
    ends = place(x), place(low), place(high)
    if side != "resolvent":
        value = solution(model, watch, q, *ends, int(side == "down"), int(side == "up"))
        return "exit_transform", (low, high, side, q, law), x, value
    y = low + (high - low) * (draw.between(*(-0.2, 1.2) if watch else (0.01, 0.98)) + mp.mpf("0.003"))
    return "resolvent", (low, high, q, law), x, solution(model, watch, q, *ends, 0, 0, place(y)) * stretch(y), y


def levy_exit(draw, laws="continuous", digits=20, form=None, **named):
    model = levy(draw, **named)
    function, arguments, x, value, *y = two_ends(draw, model.exact, laws, *(model.unit * at for at in interval(draw)))
    return asked(form, model, function, arguments, x, value, digits, *y)


def payout(draw, line, q, end, best=True, unit=ONE):
    """The best barrier, its value, or the value of another barrier. All lie below `end`."""
    what = draw.turn("given", "best", "place") if best else "given"
    b = line.best_barrier(end) if what != "given" else unit * draw.choice([ZERO, ONE, draw.between(0.1, 2.5)])
    if what == "place":
        return "optimal_barrier", (q,), None, b
    x = unit * start(draw, ZERO, b / unit if what == "given" else mp.mpf(3))
    return "dividends", (q, b if what == "given" else None), x, line.dividends(x, b)


def dividends(draw, digits=20, form=None, **named):
    model, q = levy(draw, [(), (-1,), (-1,), (-1,)], **named), draw.choice([draw.between(0.02, 0.1), ONE / 2])
    if draw.n % 4 == 3 and model.exact.sigma:
        tiny = model.exact.sigma * mp.mpf(10) ** -draw.randint(2, 12)
        words = model.text.split(", ")
        model = model._replace(text=", ".join([words[0], text(tiny) + ")" * (not words[2:]), *words[2:]]))
        model = model._replace(exact=model.exact._replace(sigma=tiny), numbers=model.numbers | {"s": tiny})
    solved = continuous(model.exact, q, ZERO, 60 * model.unit, 0, 1)
    line = Line(lambda x, k=0: 0 if not (x or k) and model.exact.sigma else mp.re(solved(x, k)), None)
    return asked(form, model, *payout(draw, line, q, 60 * model.unit, form is None, model.unit), digits)


def tempered(c, rate, index, terms):
    """The tail of the Lévy density c exp(-rate y)/y**(1 + index), term by term."""
    series = {int(2 * (n - index)): c * (-rate) ** n / mp.factorial(n) / (index - n) for n in range(terms // 2)}
    return series | {0: c * mp.gamma(-index) * rate**index}


def irrational(draw, names, terms):
    """A process without upward jumps: its text, its drift, its volatility, and the series of its Lévy tail."""
    c, a, b = draw.between(1, 1.5), draw.between(0.5, 1), draw.between(1, 2)
    sigma, half, name = draw.choice([ZERO, ZERO, ONE]), ONE / 2, names.split()[draw.n // 3 % len(names.split())]
    index = draw.choice([half, 3 * half])

    def claims(law, tail):
        return call("JumpDiffusion", c, sigma, down=f"({text(a)}, {law})"), c, sigma, {j: a * t for j, t in tail}

    if name == "Gamma":
        return claims(call("Gamma", index, b), tempered(b**index / mp.gamma(index), b, -index, terms).items())
    if name == "Weibull":
        return claims(call("Weibull", half, 1 / b), ((j, (-mp.sqrt(b)) ** j / mp.factorial(j)) for j in range(terms)))
    if name == "Pareto":  # with an infinite mean or variance too
        shape = draw.choice([half, 3 * half, mp.mpf(5)])
        return claims(call("Pareto", shape, 12), ((2 * j, mp.binomial(-shape, j) / 12**j) for j in range(terms // 2)))
    if name == "Burr":
        tail = ((4 * j, mp.binomial(-3, j) / 144**j) for j in range(terms // 4))
        return claims("FromDensity(y/24/(1 + y^2/144)^4)", tail)
    if name == "TemperedStable":
        return call(name, a / 4, b, index, c, sigma), c, sigma, tempered(a / 4, b, index, terms)
    if name == "InverseGaussianProcess":
        return call(name, c, sigma, a, b), c, sigma, tempered(a / mp.sqrt(2 * mp.pi), b * b / 2, half, terms)
    index, c = (3 * half, ZERO) if name == "StrictlyStable" else (index, c * draw.choice([1, -1] if index > 1 else [1]))
    return call("Stable", index, a + 1 / 2, mu=c), c, ZERO, {int(-2 * index): (a + half) / abs(mp.gamma(1 - index))}


def on_a_line(draw, process, line, q, what, digits, form=None, end=4):
    """Ruin is exit below an interval so long that the discount hides its other end."""
    model = Model(process)
    if what == "dividends":
        return asked(form, model, *payout(draw, line, q, mp.mpf(end), best=form is None), digits)
    high = mp.mpf(draw.choice([2, 3, draw.between(0.5, 3)]))
    x, side = draw.choice([start(draw, ZERO, high), ONE]), draw.choice(["up", "down"])
    if what == "ruin":
        far = next(x + gap for gap in range(4, 32, 2) if x < 0 or line.free(x + gap) > 1e12 * line.free(x + 0.1))
        return asked(form, model, "ruin_probability", (q,), x, 1 if x < 0 else line.exit(x, far, "down"), digits)
    value = int(side == "down") if x < 0 else int(side == "up") if x >= high else line.exit(x, high, side)
    return asked(form, model, "exit_transform", (ZERO, high, side, q), x, value, digits)


def with_series(draw, names, what, digits=12, form=None):
    terms = 1500 if what == "ruin" else 500
    q = {"ruin": draw.between(3, 4), "exit": discount(draw), "dividends": draw.between(0.4, 1)}[what]
    process, drift, sigma, tail = irrational(draw, names, terms)
    return on_a_line(draw, process, by_series(drift, sigma, tail, q, terms), q, what, digits, form)


def with_kinks(draw, what):
    drift, rate = draw.between(1.5, 3), draw.between(0.5, 1.5)
    law, atoms, spread = draw.choice(
        [
            ("Fixed(1)", {1: rate}, {}),
            ("Mixture([1/4, 3/4], [Fixed(2), Fixed(1)])", {2: rate / 4, 1: 3 * rate / 4}, {}),
            ("Uniform(0, 2)", {}, {(0, 2): rate}),
            ("Mixture([1/2, 1/2], [Fixed(1), Uniform(1, 2)])", {1: rate / 2}, {(1, 2): rate / 2}),
        ]
    )
    q = {"ruin": draw.between(3, 4), "exit": discount(draw), "dividends": draw.between(0.1, 0.6)}[what]
    process = call("JumpDiffusion", drift, 0, down=f"({text(rate)}, {law})")
    return on_a_line(draw, process, by_steps(drift, atoms, spread, q, 36), q, what, 12, end=mp.mpf("14.9"))


def tiny_barrier(draw):
    """So near 0, the derivative of the equation at the barrier leaves drift * rate * density = (rate + q)²."""
    drift, rate, q = draw.between(0.5, 1), draw.between(0.5, 1), draw.between(0.5, 2)
    shape = 1 - draw.between(1, 9) / 10 ** draw.randint(3, 6)
    law, factor = draw.turn(*[("Gamma", mp.rgamma(shape))] * 3, ("Weibull", shape))
    process = call("JumpDiffusion", drift, 0, down=f"({text(rate)}, {call(law, shape, 1)})")
    value = ((rate + q) ** 2 / (drift * rate * factor)) ** (1 / (shape - 1))
    return Case((process, text(q)), None, value, 15, "optimal_barrier")


def lattice_horizon(draw):
    """The law of the total claims is carried from each time at which the capital can pay one more to the next."""
    drift, rate, time = draw.between(0.5, 3), draw.between(0.5, 1.5), draw.between(0.3, 8)
    x, two = draw.choice([ZERO, ONE, draw.between(0, 4)]), draw.turn(ZERO, ONE / 4)
    times = [ZERO, *(t for k in range(1, 40) if 0 < (t := (k - x) / drift) < time), time]
    alive = [ONE]
    for a, b in pairwise(times):
        sizes = range(int(x + drift * (a + b) / 2) + 1)
        ones, twos = (rate * (b - a) * share for share in (1 - two, two))
        step = [
            mp.exp(-ones - twos)
            * mp.fsum(twos**j * ones ** (k - 2 * j) / (mp.fac(j) * mp.fac(k - 2 * j)) for j in range(k // 2 + 1))
            for k in sizes
        ]
        alive = [mp.fdot(alive, step[k::-1]) for k in sizes]
    law = "Mixture([1/4, 3/4], [Fixed(2), Fixed(1)])" if two else "Fixed(1)"
    process = call("JumpDiffusion", drift, 0, down=f"({text(rate)}, {law})")
    return Case((process, 0, text(time)), text(x), 1 - mp.fsum(alive), 20, "ruin_probability")


def by_ballots(draw, horizon, form=None):
    """Takács's formulas for premiums less a subordinator, in the density of the claims up to the time t."""
    a, b, time = draw.between(0.5, 2), draw.between(1, 3), draw.between(0.5, 5)
    c = mp.mpf(mp.nstr(a / b * draw.between(*(0.6, 2) if horizon else (1.3, 2)), 3))
    name, density = draw.turn(
        ("GammaProcess", lambda t, s: b * (b * s) ** (a * t - 1) * mp.exp(-b * s) * mp.rgamma(a * t)),
        ("InverseGaussianProcess", lambda t, s: a * t * mp.npdf(b * s - a * t, 0, mp.sqrt(s)) / s),
    )
    x = ZERO if horizon else draw.between(0.1, 5)
    with mp.workdps(30):
        if horizon:
            ends = [c * time * k / 4 for k in range(5)]
            value = mp.quad(lambda s: min(s / (c * time), 1) * density(time, s), [*ends, 4 * ends[-1], mp.inf])
        else:
            value = (c - a / b) * mp.quad(lambda t: density(t, x + c * t), [0, *(4**k for k in range(7)), mp.inf])
    model = Model(call(name, c, 0, a, b))
    return asked(form, model, "ruin_probability", (0, time if horizon else None), x, value, 10)


def stable_from_zero(draw):
    """Sparre Andersen's theorem: it needs only the chance of being below 0, which is the same at all times."""
    alpha, up, down, q, a = (
        draw.between(1.2, 1.8),
        draw.between(0.2, 1),
        ONE,
        draw.between(0.3, 2),
        draw.between(0.5, 2),
    )
    up, down = draw.choice([(up, down), (ZERO, down), (up, ZERO)])
    law, mean_discount = draw.turn(
        (call("Fixed", a), mp.exp(-a * q)),
        (call("Exp", a), a / (a + q)),
        (call("Erlang", 3, a), (a / (a + q)) ** 3),
        (call("Gamma", "1/2", a), mp.sqrt(a / (a + q))),
    )
    below = 0.5 - mp.atan((up - down) / (up + down) * mp.tan(mp.pi * alpha / 2)) / (mp.pi * alpha)
    request = call("Stable", alpha, down, up), text(q), None, law
    return Case(request, "0", 1 - (1 - mean_discount) ** below, 10, "ruin_probability")


def mapped_exit(draw, typed):
    """A function of a Brownian motion with drift."""
    mu, sigma, (low, high, x) = draw.between(-1, 1), draw.between(0.5, 1.5), interval(draw)
    if typed:
        drift = f"{text(sigma**2 / 2)}*x + ({text(mu)})*sqrt(1 + x^2)"
        process, maps = (
            call("Diffusion", drift, f"{text(sigma)}*sqrt(1 + x^2)"),
            (mp.asinh, lambda y: 1 / mp.hypot(1, y)),
        )
    else:
        process, maps = call("GBM", mu + sigma**2 / 2, sigma), (mp.log, lambda y: 1 / y)
        low, high, x = low + 3, high + 3, x + 3
    function, arguments, x, value, *y = two_ends(draw, Rational(mu, sigma), "continuous Exp", low, high, x, *maps)
    return asked(None, Model(process), function, arguments, x, value, 12, *y)


def diffusion_exit(draw):
    """By shooting from the end at which the solution is 0."""
    a, b, sigma, q = draw.between(0.5, 2), draw.between(1, 2), draw.between(0.6, 1), discount(draw)
    process, drift, variance = draw.turn(
        (call("OU", a, b, sigma), lambda y: a * (b - y), lambda y: sigma**2),
        (call("CIR", a, b, sigma), lambda y: a * (b - y), lambda y: sigma**2 * y),
        (call("Diffusion", f"{text(a)}*sin(x)", sigma), lambda y: a * mp.sin(y), lambda y: sigma**2),
    )
    low, high, way = draw.between(0.3, 1), draw.between(1.5, 3), draw.choice([1, -1])
    x, origin = start(draw, low, high), low if way > 0 else high

    def slopes(t, u):
        return [u[1], 2 * (q * u[0] - way * drift(origin + way * t) * u[1]) / variance(origin + way * t)]

    with mp.workdps(22):
        u = mp.odefun(slopes, 0, [0, 1])
        value = u(min(max(way * (x - origin), 0), high - low))[0] / u(high - low)[0]
    request = process, text(low), text(high), "up" if way > 0 else "down", text(q)
    return Case(request, text(x), value, 12, "exit_transform")


def refused(draw):
    """The last column of the table."""
    down, both = (levy(draw, [ways], sigmas=[1]).text for ways in ((-1,), (-1, 1)))
    atoms, a = "down=(1, Fixed(1))", text(draw.between(0.5, 2))
    function, *request = draw.turn(
        ("ruin_probability", down, 0, a, "Fixed(1)"),
        ("ruin_probability", "NIG(2, 0.5, 1)", 0, a),
        ("ruin_probability", f"JumpDiffusion(2, 1, {atoms})", 0, a),
        ("ruin_probability", f"JumpDiffusion(2, 0, {atoms})", 0, a, "Exp(1)"),
        ("exit_transform", "NIG(2, 0.5, 1)", 0, 2),
        ("resolvent", both, 0, 2),
        ("exit_transform", down, 0, 2, "up", a, "Fixed(1)"),
        ("dividends", "NIG(2, 0.5, 1)", a),
    )
    return Case(tuple(request), "1", None, function=function)
