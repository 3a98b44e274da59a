"""Closed forms at extreme parameters, against the paper's formulas at 300 digits: a test of rounding, not of theory."""

from functools import partial
from math import prod

import mpmath as mp

from sweep import draws
from sweep.boundary_problems import Rational
from sweep.draws import text

Case = partial(draws.Case, digits=25)


class Draw(draws.Draw):
    """Every other draw is extreme: parameters over ten orders of magnitude, and rates from 1e-20 to 1e12."""

    def __init__(self, kind, n):
        super().__init__(kind, n)
        self.is_extreme = n % 2

    def size(self, low=-5, high=5):
        return mp.mpf(f"{10 ** (self.uniform(low, high) if self.is_extreme else self.uniform(-1, 1)):.2e}")

    def signed(self, *span):
        return self.size(*span) * self.choice([-1, 1])

    def rate(self):
        return self.size(-20, 12)


def roots(mu, sigma, jumps, level):
    """(root, ψ' there) for ψ = level; each jump (ell, r, n) adds ell ((r/(r - θ))**n - 1), and goes down if r < 0."""
    top, bottom = Rational(mu, sigma, [(ell, n, r) for ell, r, n in jumps]).fraction(level)
    with mp.workdps(40):
        found = mp.polyroots(top, maxsteps=2000, extraprec=300, cleanup=False)
    for _ in range(6):
        found = [z - mp.fdiv(*mp.polyval(top, z, derivative=True)) for z in found]
    return [(z, mp.polyval(top, z, derivative=True)[1] / mp.polyval(bottom, z)) for z in found]


def levy(draw, ways):
    mu, sigma = draw.size(), draw.choice([0, 1, 1]) * draw.size(-3, 3)
    mu *= draw.choice([-1, 1]) if sigma or 1 in ways else 1
    jumps = [(draw.size(), way * draw.size(), draw.choice([1, 1, 2, 3])) for way in ways]
    if len({r for _, r, _ in jumps}) < len(jumps):
        return levy(draw, ways)
    parts = [f"{text(ell)}*((1 - theta/({text(r)}))^-{n} - 1)" for ell, r, n in jumps]
    psi = " + ".join([f"{text(mu)}*theta + {text(sigma)}^2*theta^2/2", *parts])
    return f"Levy({psi})", partial(roots, mu, sigma, jumps)


def reward(draw):
    """Its text, the function, and E R(x + Y) for the density a exp(-a y)."""
    k = draw.signed(-2, 2.5)

    def sigmoid(x, a):
        if x > 30 or abs(a) < 1e4:
            return mp.hyp2f1(1, a + mp.mpf(10) ** -200, a + mp.mpf(10) ** -200 + 1, -mp.exp(-x))
        return mp.fsum(mp.polylog(-j, -mp.exp(x)) / -(a**j) for j in range(40))  # Σ R⁽ʲ⁾(x)/aʲ

    def ramp(x):
        return max(x - k, 0)

    def softplus(x):
        return mp.log1p(mp.exp(x))

    return draw.choice([
        ("identity", lambda x: x, lambda x, a: x + 1 / a),
        ("-exp(-x)", lambda x: -mp.exp(-x), lambda x, a: -mp.exp(-x) * a / (a + 1)),
        ("x^3", lambda x: x**3, lambda x, a: x**3 + 3 * x * x / a + 6 * x / a**2 + 6 / a**3),
        (f"max(x - ({text(k)}), 0)", ramp, lambda x, a: ramp(x) + mp.exp(a * min(x - k, 0)) / a),
        ("sigmoid", lambda x: 1 / (1 + mp.exp(-x)), sigmoid),
        ("softplus", softplus, lambda x, a: softplus(x) + sigmoid(x, a) / a),
    ])  # fmt: skip


def scale(draw):
    (process, solve), q, x = levy(draw, [-1] * draw.randint(0, 3)), draw.rate(), draw.size(-8, 2.7)
    integral = lambda z: mp.expm1(z * x) / z  # noqa: E731
    kinds = {"W": lambda z: mp.exp(z * x), "dW": lambda z: z * mp.exp(z * x), "Wbar": integral, "Z": integral}
    kind = draw.choice(sorted(kinds))
    value = mp.fsum(kinds[kind](z) / slope for z, slope in solve(q)).real
    return Case((process, text(q), kind), text(x), 1 + q * value if kind == "Z" else value, function="scale_function")


def free(draw):
    """Jumps either way, and exponential or Erlang holding times: a ratio of Wiener-Hopf factors."""
    process, solve = levy(draw, [draw.choice([-1, 1]) for _ in range(draw.randint(0, 2))])
    q, rate, x, (name, f, mean), n = (
        draw.rate(),
        draw.rate(),
        draw.signed(-3, 2.7),
        reward(draw),
        draw.choice([1, 1, 2]),
    )
    poles = [z for k in range(n) for z, _ in solve(q + 2 * k * rate) if z.real > 0]
    zeros = [z for z, _ in solve(q + rate) if z.real > 0] * n
    value = prod(a / b for a, b in zip(poles, zeros, strict=True)) * f(x)
    for a in poles:
        value += prod(1 - a / b for b in zeros) / prod(1 - a / b for b in poles if b is not a) * mean(x, a)
    return Case((f"Arm({process}, {name}, Erlang({n}, {text(rate)}))", text(q)), text(x), mp.re(value))


def reflected(draw):
    """Proposition 4.2."""
    process, solve = levy(draw, [-1] * draw.randint(0, 2))
    q, rate, b, depth, (name, f, mean) = draw.rate(), draw.rate(), draw.signed(-2, 2), draw.size(-6, 2.7), reward(draw)
    phi, upper = max(z.real for z, _ in solve(q)), solve(q + rate)
    z_at = [mp.fsum(mp.exp(z * depth) / (z - theta) / slope for z, slope in upper).real for theta in (0, phi)]
    c, x = z_at[0] / z_at[1], b + depth
    arm = f"Arm(Reflected({process}, lower={text(b)}), {name}, Exp({text(rate)}))"
    return Case((arm, text(q)), text(x), (1 - c) * f(x) + c * mean(x, phi))


def diffusion(draw):
    """With the drift a - γx and R(x) = x, the continuous-time index is (a + q (x + 1/A))/(q + γ)."""
    gamma, sigma, mean, x = draw.size(-3, 3), draw.size(-1, 1), draw.size(-1, 1), draw.size(-3, 2.5)
    q, rate = (mp.mpf(mp.nstr(gamma * draw.size(-12, 3.3), 3)) for _ in range(2))
    family, n, m = draw.choice(["OU", "CIR", "GBM"]), q / gamma, (q + rate) / gamma
    with mp.workdps(80):
        if family == "OU":
            x, k, a, parameters = x * draw.choice([-1, 1]), mp.sqrt(2 * gamma), 0, [gamma]
            A, B = (k * v * mp.pcfd(-v - 1, z) / mp.pcfd(-v, z) for v, z in ((n, k * x), (m, -k * x)))
        elif family == "CIR":
            k, a, parameters = 2 * gamma / sigma**2, gamma * mean, [gamma, mean, sigma]
            b = k * mean
            A = k * n * mp.hyperu(n + 1, b + 1, k * x) / mp.hyperu(n, b, k * x)
            B = k * m / b * mp.hyp1f1(m + 1, b + 1, k * x) / mp.hyp1f1(m, b, k * x)
        else:
            a, parameters, centre = 0, [-gamma, sigma], 0.5 + gamma / sigma**2
            A, B = ((mp.sqrt(centre**2 + 2 * v / sigma**2) + way * centre) / x for v, way in ((q, -1), (q + rate, 1)))
    c = rate * A / (q * B + (q + rate) * A)
    arm = f"Arm({family}({', '.join(map(text, parameters))}), identity, Exp({text(rate)}))"
    return Case((arm, text(q)), text(x), mp.re((1 - c) * x + c * (a + q * (x + 1 / A)) / (q + gamma)))
