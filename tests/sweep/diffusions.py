"""Diffusions as f(X), where X is a Brownian, OU, CIR or Bessel process. X's Green function is integrated directly."""

from fractions import Fraction
from functools import cache
from typing import NamedTuple

import mpmath as mp

from sweep.draws import CUBIC, EXPONENTIAL, LINEAR, Case, call, integral, sigmoid, text


class Model(NamedTuple):
    """All but `text`, `x`, `f` and `inverse` speak of X. Beyond `span` its Green function is negligible."""

    text: str
    x: object
    rising: object
    falling: object
    speed: object
    span: tuple
    variance: object = lambda y: 1
    f: object = lambda y: y
    inverse: object = lambda x: x
    growth: int = EXPONENTIAL
    barriers: tuple = (None, None)


def green(model, x, way, s, reward):
    """For the solution u of 𝓛u = su that suits that side of x: |u'/u| at x, and the integrals of R u dm and u dm."""
    own, other = (model.falling, model.rising)[::way]
    y, barrier = model.inverse(x), model.barriers[way > 0]
    end = model.span[way > 0] if barrier is None else model.inverse(barrier)
    with mp.workdps(40):
        mix = 0 if barrier is None else mp.diff(lambda z: own(s, z), end) / mp.diff(lambda z: other(s, z), end)
        u = lambda z: mp.re(own(s, z) - (mix and mix * other(s, z)))  # noqa: E731
        slope, scale = abs(mp.diff(u, y) / u(y)), u(y) * model.speed(y) * model.variance(y) / 2
    if reward is None:
        return slope, 0, 0
    weight = cache(lambda z: u(z) * model.speed(z) / scale)
    kinks = [z for z in map(model.inverse, reward.kinks) if not mp.im(z)]
    return slope, *(integral(lambda z, f=f: f(model.f(z)) * weight(z), y, end, kinks) for f in (reward.f, lambda _: 1))


def brownian(draw):
    mu, sigma = draw.between(-0.1, 0.1), draw.between(0.2, 0.3)
    solution = lambda way: lambda s, y: mp.exp((way * mp.sqrt(mu**2 + 2 * s * sigma**2) - mu) / sigma**2 * y)  # noqa: E731
    speed = lambda y: mp.exp(2 * mu * y / sigma**2)  # noqa: E731
    return Model("", 0, solution(1), solution(-1), speed, (-24, 24), lambda y: sigma**2), mu, sigma


def ou(draw):
    gamma = draw.between(0.5, 2)
    falling = lambda s, y: mp.hermite(-s / gamma, mp.sqrt(gamma) * y)  # noqa: E731
    speed, x = lambda y: mp.exp(-gamma * y * y), draw.between(-1, 1)
    return Model(call("OU", gamma), x, lambda s, y: falling(s, -y), falling, speed, (-15, 15))


def cir(draw, reaches_zero=True):
    kappa, sigma = draw.between(0.8, 2), draw.between(0.6, 1.2)
    mean, k = draw.between(0.1 if reaches_zero else 1, 1.5), 2 * kappa / sigma**2
    rising, falling = (lambda s, y, f=f: f(s / kappa, k * mean, k * y) for f in (mp.hyp1f1, mp.hyperu))
    speed, x = lambda y: y ** (k * mean - 1) * mp.exp(-k * y), draw.between(0.5, 2)
    return Model(call("CIR", kappa, mean, sigma), x, rising, falling, speed, (0, 4 + 70 / k), lambda y: sigma**2 * y)


def gbm(draw):
    model, mu, sigma = brownian(draw)
    name, x = call("GBM", mu + sigma**2 / 2, sigma), draw.between(0.5, 2)
    return model._replace(text=name, x=x, f=mp.exp, inverse=mp.log, growth=CUBIC)


# f and its inverse; as text in x = f(y), the values of y, f' and f''
MAPS = [
    (sigmoid, lambda x: mp.log(x / (1 - x)), "log(x/(1 - x))", "x*(1 - x)", "x*(1 - x)*(1 - 2*x)"),
    (mp.sinh, mp.asinh, "log(x + sqrt(1 + x^2))", "sqrt(1 + x^2)", "x"),
    (lambda y: mp.log1p(mp.exp(y)), lambda x: mp.log(mp.expm1(x)), "log(exp(x) - 1)", "(1 - exp(-x))",
        "exp(-x)*(1 - exp(-x))"),
    (mp.exp, mp.log, "log(x)", "x", "x"),
]  # fmt: skip


def mapped(draw, of_ou):
    """Itô's formula gives the coefficients. Both ends are natural."""
    f, inverse, y, slope, bend = draw.turn(*MAPS[: 3 + of_ou])
    model, mu, sigma = (ou(draw), None, mp.mpf(1)) if of_ou else brownian(draw)
    drift = f"-{model.text[2:]}*{y}" if of_ou else f"({text(mu)})"
    name = call("Diffusion", f"{drift}*{slope} + {text(sigma**2 / 2)}*{bend}", f"{text(sigma)}*{slope}", around=0.5)
    return model._replace(text=name, x=draw.between(0.2, 0.8), f=f, inverse=inverse, growth=CUBIC)


def bessel(draw, orders, power=None):
    """X^p for the Bessel process of order ν; p = -2ν, the default, is CEV. For p < 0 the increasing map is of -X.

    The end X = 0 is an entrance for ν ≥ 0, regular for -1 < ν < 0, and an exit below that.
    """
    nu = Fraction(draw.choice(orders.split()))
    p = Fraction(draw.choice(power) if power else -2 * nu)
    name = call("Diffusion", f"({p * (2 * nu + p) / 2})*x^({1 - 2 / p})", f"({abs(p)})*x^({1 - 1 / p})", around=1)
    way, (nu, p) = (1 if p > 0 else -1), (mp.mpf(r.numerator) / r.denominator for r in (nu, p))
    pair = [lambda s, y, f=f: f(nu, mp.sqrt(2 * s) * abs(y)) / abs(y) ** nu for f in (mp.besseli, mp.besselk)]
    speed, span = lambda y: abs(y) ** (2 * nu + 1), sorted([0, way * 35])
    f, inverse = lambda y: abs(y) ** p, lambda x: way * x ** (1 / p) if x > 0 else 1j
    growth = CUBIC if p > 0 else LINEAR
    return Model(name, draw.between(0.5, 2), *pair[::way], speed, span, f=f, inverse=inverse, growth=growth)


def reached(draw, orders):
    """With an end that is reached, and the side of that end."""
    power = draw.choice([None, [1], [-1]])
    return bessel(draw, orders, power), "upper" if power == [-1] else "lower"


def reflected(draw, model, *sides):
    lower = model.x - draw.between(0.05, 0.4) if "lower" in sides else None
    upper = model.x + draw.between(0.3, 1.5) if "upper" in sides else None
    return model._replace(text=call("Reflected", model.text, lower=lower, upper=upper), barriers=(lower, upper))


def named_reflected(draw):
    return reflected(draw, draw.turn(ou, cir, gbm)(draw), *draw.choice([["lower"], ["upper"], ["lower", "upper"]]))


def named_for_running(draw):
    return cir(draw, reaches_zero=False) if draw.n % 3 == 2 else draw.turn(gbm, ou, None)(draw)


def arm(draw, process, running=False, digits=12):
    """g solves (𝓛 - q - λ 1{y ≤ x}) g = -R, where R counts only above x unless it is a running reward."""
    model, q, rate = process(draw), draw.between(2.5, 4), draw.between(0.2, 5)
    reward, x = draw.reward(model.x, model.growth), model.x
    A, top, bottom = green(model, x, 1, q, reward)
    holding = "continuous" if draw.random() < 0.3 else call("Exp", rate)
    if holding != "continuous":
        B, *below = green(model, x, -1, q + rate, reward if running else None)
        first = below if running else [reward.f(x) * (A + B) / rate, (A + B) / rate]
        top, bottom = top + first[0], bottom + first[1]
    request = call("Arm", model.text, reward.text, holding, running=running or None), text(q)
    return Case(request, text(x), top / bottom, digits)


def value(draw, process):
    """One arm earns R(x) for its first holding time, and then λ/(q + λ) times the resolvent of R."""
    model, q, rate = process(draw), draw.between(2.5, 4), draw.between(0.2, 5)
    reward = draw.reward(model.x, model.growth)
    (A, above, _), (B, below, _) = (green(model, model.x, way, q, reward) for way in (1, -1))
    arms = [call("Arm", model.text, reward.text, call("Exp", rate), start=model.x)]
    return Case(
        (arms, text(q)), None, (reward.f(model.x) + rate * (above + below) / (A + B)) / (q + rate), 10, "Bandit"
    )
