"""Non-rational exponents whose jumps up, if any, are exponential, so that the index measure is too, in parts."""

from math import prod

import mpmath as mp

from sweep.draws import Case, call, exponential_mean, text


def downward(draw):
    """A process without jumps up: its name, its exponent as text, and its exponent."""
    a, b, Y = draw.between(0.5, 1.5), draw.between(1, 3), draw.between(1.2, 1.8)
    mu, (A, B, P) = draw.between(0.5, 1), map(text, (a, b, Y))
    drift, smooth = f"{text(mu)}*theta + theta^2/2", lambda t: mu * t + t * t / 2
    name, typed, psi = draw.turn(
        (call("Stable", Y, down=a), f"{A}*theta^{P}", lambda t: a * t**Y),
        (call("TemperedStable", a, b, Y, mu, 1), f"{drift} + {A}*gamma(-{P})*(({B} + theta)^{P} - {B}^{P})",
            lambda t: smooth(t) + a * mp.gamma(-Y) * ((b + t) ** Y - b**Y)),
        (call("GammaProcess", mu, 1, a, b), f"{drift} - {A}*log(1 + theta/{B})",
            lambda t: smooth(t) - a * mp.log(1 + t / b)),
        (None, f"gamma(theta + {P})/gamma(theta)", lambda t: mp.gamma(t + Y) * mp.rgamma(t)),
        (call("InverseGaussianProcess", mu, 1, a, b), f"{drift} - {A}*(sqrt({B}^2 + 2*theta) - {B})",
            lambda t: smooth(t) - a * (mp.sqrt(b * b + 2 * t) - b)),
        (None, f"{drift} + {A}*(beta({B} + theta, 1 - {P}) - beta({B}, 1 - {P}))",
            lambda t: smooth(t) + a * (mp.beta(b + t, 1 - Y) - mp.beta(b, 1 - Y))),
        (call("JumpDiffusion", mu, 1, down=f"({A}, Gamma(1/2, {B}))"), f"{drift} + {A}*((1 + theta/{B})^(-1/2) - 1)",
            lambda t: smooth(t) + a * ((1 + t / b) ** -0.5 - 1)),
    )  # fmt: skip
    return name or f'Levy({typed}, jumps="down")', typed, psi


def root(psi, s, low=0, high=1000):
    """Of ψ = s, by bisection."""
    with mp.workdps(45):
        low, high = mp.mpf(low), mp.mpf(high)
        for _ in range(140):
            middle = (low + high) / 2
            low, high = (low, middle) if psi(middle) > s else (middle, high)
    return low


def arm(draw, jumps_up=False, phases=False, digits=10):
    """A product over the real roots of ψ = s. With no jumps up and one phase it is the paper's Example 4.1."""
    (name, typed, down), q, x = downward(draw), draw.between(1.5, 3), draw.between(-2, 2)
    a, b, r, reward = draw.between(0.5, 2), draw.between(2.5, 5), draw.between(2, 5), draw.reward(x)
    psi, ranges = down, [(0, 1000)]
    if jumps_up:
        name = f'Levy({typed} + theta/({text(r)} - theta), jumps="both")'
        psi, ranges = lambda t: down(t) + t / (r - t), [(0, r), (r, 1000)]
    # each law with the zeros and the poles of 1 - L(-s)
    erlang = call("Erlang", 2, a), [0, 2 * a], [a, a]
    mixture = f"HyperExp([1/2, 1/2], [{text(a)}, {text(b)}])", [0, (a + b) / 2], [a, b]
    single = [(call("Exp", a), [0], [a]), (call("Exp", b), [0], [b]), ("continuous", [0], [])]
    holding, *shifts = draw.choice([erlang, mixture] if phases else single)
    poles, zeros = ([root(psi, q + s, *span) for s in group for span in ranges] for group in shifts)
    zeros += [r] if jumps_up and holding == "continuous" else []
    value = prod(poles) / prod(zeros) * reward.f(x) if len(poles) == len(zeros) else 0
    for p in poles:
        weight = prod(1 - p / z for z in zeros) / prod(1 - p / z for z in poles if z is not p)
        value += weight * exponential_mean(reward, x, p, digits + 12)
    return Case((call("Arm", name, reward.text, holding), text(q)), text(x), value, digits)


def reflected(draw):
    """Below x, the generator equation has the solution C Z. The law Exp(Φ) of the state, from the barrier, gives C."""
    (name, _, psi), q, rate = downward(draw), draw.between(1.5, 3), draw.between(0.2, 3)
    x, depth = draw.between(-2, 2), draw.between(0.1, 2)
    reward, phi, shift = draw.reward(x), root(psi, q), root(psi, q + rate) + 1

    def inverse(transform):
        with mp.workdps(40):
            return mp.exp(shift * depth) * mp.invertlaplace(lambda t: transform(t + shift), depth, method="talbot")

    Z = lambda t: psi(t) / t / (psi(t) - q - rate)  # noqa: E731
    g = inverse(Z) * mp.exp(-phi * depth) / (q + rate * phi * inverse(lambda t: Z(t + phi) / t))
    value = (reward.f(x) + rate * g * exponential_mean(reward, x, phi)) / (1 + rate * g)
    process = call("Reflected", name, lower=x - depth)
    return Case((call("Arm", process, reward.text, call("Exp", rate)), text(q)), text(x), value)
