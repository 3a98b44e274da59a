"""Exact series: Spitzer's, summed over time from the law of Y(t), and the expansions of W in convolution powers."""

from functools import cache

import mpmath as mp

from sweep.draws import Case, call, integral, text


def gamma_sums(shape, rate):
    return lambda n, t: mp.exp(n * shape * mp.log(rate * t) - rate * t - mp.loggamma(n * shape)) / t


def passage_sums(mean, shape):
    return lambda n, t: n * mp.sqrt(shape / (2 * mp.pi * t**3)) * mp.exp(-shape * (t / mean - n) ** 2 / (2 * t))


def over_time(density, terms, end):
    """h ↦ Σ terms[n] E h(T_n), where T_n has the density(n, t). The variable is √t, which smooths the start."""
    weight = cache(lambda u: 2 * u * mp.fsum(w * density(n, u * u) for n, w in terms.items()))
    return lambda h: integral(lambda u: weight(u) * h(u * u), 0, mp.sqrt(end), digits=18)


def holding(draw, q, family):
    """Its text, and h ↦ Σ E exp(-q T_n) h(T_n)/n over the decision times."""
    d, shape, terms = draw.between(0.6, 1.2), draw.between(1.2, 1.9), {n: mp.mpf(1) / n for n in range(1, 60)}
    if family == "Fixed":
        return call("Fixed", d), lambda h: mp.fsum(w * mp.exp(-q * n * d) * h(n * d) for n, w in terms.items())
    name, density, terms = {
        "Exp": (call("Exp", d), lambda n, t: -mp.expm1(-d * t) / t, {1: 1}),
        "continuous": ("continuous", lambda n, t: 1 / t, {1: 1}),
        "Erlang": (call("Erlang", 2, d), lambda n, t: mp.expm1(-d * t) ** 2 / t, {1: 1}),
        "Gamma": (call("Gamma", shape, d), gamma_sums(shape, d), terms),
        "FromTransform": (f"FromTransform((1 + s/{text(d)})^(-{text(shape)}))", gamma_sums(shape, d), terms),
        "InverseGaussian": (call("InverseGaussian", d, shape), passage_sums(d, shape), terms),
    }[family]
    total = over_time(density, terms, 50 / q)
    return name, lambda h: total(lambda t: mp.exp(-q * t) * h(t))


def normal(mean, variance, theta):
    """E exp(θ Y⁺) - 1 for a normal Y; for θ = 0, E Y⁺."""
    sd = mp.sqrt(variance)
    if not theta:
        return mean * mp.ncdf(mean / sd) + sd * mp.npdf(mean / sd)
    return mp.exp(theta * mean + theta**2 * variance / 2) * mp.ncdf(mean / sd + theta * sd) - mp.ncdf(mean / sd)


def brownian(draw):
    """A process and (t, θ) ↦ E exp(θ Y(t)⁺) - 1. The next three give only E Y(t)⁺."""
    mu, sigma = draw.between(-1, 1), draw.between(0.5, 1.5)
    return call("JumpDiffusion", mu, sigma), lambda t, theta: normal(mu * t, sigma**2 * t, theta)


def stable(draw, down, up):
    alpha, down, up = draw.between(1.2, 1.8), down * draw.between(0.5, 2), up * draw.between(0.5, 2)
    c = -down * mp.expjpi(alpha / 2) - up * mp.expjpi(-alpha / 2)  # ψ(iu) = -c u^α
    mean = mp.gamma(1 - 1 / alpha) * mp.re(c ** (1 / alpha)) / mp.pi
    return call("Stable", alpha, down=down, up=up), lambda t, _: mean * t ** (1 / alpha)


def gamma(draw, way):
    """A gamma process against a drift."""
    c, a, b = draw.between(0.5, 2), draw.between(0.5, 2), draw.between(1, 3)

    def mean(t, _):
        below = [mp.gammainc(a * t + k, 0, b * c * t, regularized=True) for k in (0, 1)]
        return t * (c * below[0] - a / b * below[1] + (way > 0) * (a / b - c))

    up = f'Levy(-{text(c)}*theta - {text(a)}*log(1 - theta/{text(b)}), jumps="up")'
    return up if way > 0 else call("GammaProcess", c, 0, a, b), mean


def merton(draw):
    mu, sigma, ell, m, sd = (draw.between(*span) for span in [(-1, 1), (0.5, 1), (0.2, 0.6), (-0.5, 0.5), (0.2, 1)])

    def mean(t, _):
        laws = ((mu * t + k * m, sigma**2 * t + k * sd**2) for k in range(int(2 * ell * t) + 20))
        return mp.fsum((ell * t) ** k / mp.factorial(k) * normal(*law, 0) for k, law in enumerate(laws)) / mp.exp(
            ell * t
        )

    return call("Merton", mu, sigma, ell, m, sd), mean


def arm(draw, processes, laws):
    """Sigmoid, softplus and tanh are power series in exp(-x), which need the transform only at negative integers."""
    q, x = draw.between(1.5, 3), draw.between(2, 3)
    process = draw.choice(processes)
    (name, part), (law, total) = process(draw), holding(draw, q, draw.turn(*laws.split()))
    transform = lambda theta: mp.exp(theta * x + total(lambda t: part(t, theta)))  # noqa: E731
    mean = lambda: x + total(lambda t: part(t, 0))  # noqa: E731
    rewards = {
        "x": mean,
        "exp(x/8)": lambda: transform(0.125),
        "-exp(-x)": lambda: -transform(-1),
        "sigmoid": lambda: 1 + mp.fsum((-1) ** k * transform(-k) for k in range(1, 17)),
        "softplus": lambda: mean() - mp.fsum((-1) ** k * transform(-k) / k for k in range(1, 17)),
        "tanh(x)": lambda: 1 + 2 * mp.fsum((-1) ** k * transform(-2 * k) for k in range(1, 9)),
    }
    reward = draw.choice(list(rewards)) if process is brownian else "x"
    with mp.workdps(25):
        return Case((call("Arm", name, reward, law), text(q)), text(x), rewards[reward](), 10)


def on_a_clock(draw):
    """Variance gamma and NIG are Brownian motions on a random clock, read here after each fixed holding time."""
    q, d, x = draw.between(1.5, 3), draw.between(0.8, 1.2), draw.between(-2, 2)
    drift, sigma, nu = draw.between(-0.5, 0.5), draw.between(0.6, 1.5), draw.between(0.2, 0.6)
    name, variance, density = draw.turn(
        (call("NIG", 2, drift, sigma), 1, passage_sums(sigma * d / mp.sqrt(4 - drift**2), (sigma * d) ** 2)),
        (call("VarianceGamma", sigma, nu, drift), sigma**2, gamma_sums(d / nu, 1 / nu)),
    )
    total = over_time(density, {n: mp.exp(-q * n * d) / n for n in range(1, 36)}, 100)
    request = call("Arm", name, "x", call("Fixed", d)), text(q)
    return Case(request, text(x), x + total(lambda t: normal(drift * t, variance * t, 0)), 10)


def subordinator(draw):
    """It never falls, so the index is the mean reward at an Exp(q) time: a geometric sum of gamma jumps."""
    q, ell, rate, x = draw.between(1.5, 3), draw.between(0.3, 1), draw.between(1, 3), draw.between(-2, 2)
    p, reward, density = ell / (q + ell), draw.reward(x), gamma_sums(1.5, rate)
    jumped = lambda y: reward.f(x + y) * mp.fsum(p**n * density(n, y) for n in range(1, 45))  # noqa: E731
    value = (1 - p) * (reward.f(x) + integral(jumped, 0, 120 / rate, [k - x for k in reward.kinks], 18))
    process = call("JumpDiffusion", 0, 0, up=f"({text(ell)}, Gamma(3/2, {text(rate)}))")
    return Case((call("Arm", process, reward.text, "continuous"), text(q)), text(x), value, 10)


def w_with_kinks(draw):
    """1/(ψ - q) in powers of the jumps' transform, for jumps of the size d or uniform up to d."""
    c, ell, q, d = draw.between(1, 3), draw.between(0.3, 1.5), draw.between(0, 1), draw.between(0.5, 1.5)
    x = d * (draw.randint(1, 3) + draw.turn(0, draw.between(0.1, 0.9), mp.mpf("0.001")))
    uniform = draw.n % 2

    def term(k, j):
        """The inverse transform of exp(-jdθ) θ^-m (θ - (q + ℓ)/c)^-(k + 1), with its weight."""
        m, u = k * uniform, max(x - j * d, 0)
        weight = (-1) ** j * mp.binomial(k, j) / d**k if uniform else j == k
        return weight and weight * u ** (m + k) / mp.factorial(m + k) * mp.hyp1f1(k + 1, m + k + 1, (q + ell) / c * u)

    value = mp.fsum((-ell / c) ** k / c * term(k, j) for k in range(40) for j in range(min(k, 4) + 1))
    law = f"FromTransform((1 - exp(-{text(d)}*s))/({text(d)}*s))" if uniform else call("Fixed", d)
    process = call("JumpDiffusion", c, 0, down=f"({text(ell)}, {law})")
    return Case((process, text(q), "W"), text(x), value, 10, "scale_function")


def w_of_stable(draw):
    """1/(c θ^α + μθ - s) in powers of θ^-α. Tempering shifts θ by G."""
    alpha, C, q, x = draw.between(1.4, 1.9), draw.between(0.8, 2), draw.between(0, 2), draw.between(0.1, 2)
    mu, G = draw.turn(0, 1, 1) * draw.between(-0.5, 0.5), draw.turn(0, 0, 1) * draw.between(0.5, 2)
    c = C * mp.gamma(-alpha) if G else C
    s = q + c * G**alpha + mu * G
    with mp.workdps(30):
        powers = ((k, j, alpha * (k + 1) - j) for k in range(60) for j in range(k + 1))
        terms = (
            mp.binomial(k, j) * s ** (k - j) * (-mu) ** j / c ** (k + 1) * x ** (p - 1) / mp.gamma(p)
            for k, j, p in powers
        )
        value = mp.exp(-G * x) * mp.fsum(terms)
    process = call("TemperedStable", C, G, alpha, mu) if G else call("Stable", alpha, down=C, mu=mu)
    return Case((process, text(q), "W"), text(x), value, 12, "scale_function")
