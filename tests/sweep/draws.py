"""What a draw is made of: short decimals, a reward, and the case to be tried."""

import random
from typing import NamedTuple

import mpmath as mp

BOUNDED, LINEAR, CUBIC, EXPONENTIAL = range(4)


class Case(NamedTuple):
    """`request` holds the arguments of `function`. A `value` of None says that it must be refused.

    `given` is the process or the numbers to be put into a general formula. A `band` is the error of a simulation.
    """

    request: tuple
    x: object
    value: object
    digits: int = 12
    function: str = "gittins_index"
    y: str | None = None
    given: str | dict | None = None
    export: bool = False
    band: float = 0

    @property
    def point(self):
        return {name: value for name, value in (("x", self.x), ("y", self.y)) if value}


class Reward(NamedTuple):
    text: str
    growth: int
    f: object
    kinks: tuple = ()


def text(number):
    return mp.nstr(number, 30)


def call(name, *arguments, **named):
    """A model as text. Named arguments that are None are left out."""
    parts = [*map(text_of, arguments), *(f"{key}={text_of(v)}" for key, v in named.items() if v is not None)]
    return f"{name}({', '.join(parts)})"


def text_of(argument):
    return text(argument) if isinstance(argument, mp.mpf) else str(argument)


def sigmoid(x):
    return 1 / (1 + mp.exp(-x))


class Draw(random.Random):
    """Draw number n of a kind. Each kind takes the rewards, and the options of `turn`, in rotation."""

    def __new__(cls, kind, n):
        return super().__new__(cls)  # Python 3.10 would pass both arguments on

    def __init__(self, kind, n):
        super().__init__(f"{kind} {n}")
        self.kind, self.n = kind, n

    def between(self, low, high):
        return mp.mpf(f"{self.uniform(low, high):.2f}")

    def turn(self, *options):
        return options[self.n % len(options)]

    def reward(self, x, growth=EXPONENTIAL):
        """One of at most that growth, with its features near x. Exponentials are mild enough for every index."""
        k, c = x + self.between(-0.2, 0.6) + mp.mpf("0.005"), self.between(0.02, 0.08)
        u, gap = f"(x - ({text(k)}))", mp.mpf(10) ** -self.randint(2, 7)
        cubic = [k + z.real for z in mp.polyroots([1, 0, -3, 2 - gap], maxsteps=200, extraprec=200)]
        root = [k, k - 1 + 2 * gap, *(k + (1 + way * mp.sqrt(2 * gap)) ** 2 for way in (-1, 1))]
        ramp = lambda y: max(y - k, 0)  # noqa: E731
        rewards = [
            ("x", LINEAR, lambda y: y),
            (f"{u}^3 + x", CUBIC, lambda y: (y - k) ** 3 + y),
            (f"exp({text(c)}*x)", EXPONENTIAL, lambda y: mp.exp(c * y)),
            (f"-exp(-{text(c)}*x)", EXPONENTIAL, lambda y: -mp.exp(-c * y)),
            ("sigmoid", BOUNDED, sigmoid),
            ("softplus", LINEAR, lambda y: max(y, 0) + mp.log1p(mp.exp(-abs(y)))),
            (f"tanh{u}", BOUNDED, lambda y: mp.tanh(y - k)),
            (f"atan{u}", BOUNDED, lambda y: mp.atan(y - k)),
            (f"erf{u}", BOUNDED, lambda y: mp.erf(y - k)),
            (f"max({u}, 0)", LINEAR, ramp, [k]),
            (f"min(max({u}, 0), 1/4)", BOUNDED, lambda y: min(ramp(y), 0.25), [k, k + 0.25]),
            (f"1 + Heaviside{u}", BOUNDED, lambda y: 1 + (y > k), [k]),
            (f"Piecewise((-1, {u} < 0), ({u}, True))", LINEAR, lambda y: -1 if y < k else y - k, [k]),
            (f"x + abs{u}/{u}", LINEAR, lambda y: y + mp.sign(y - k), [k]),
            (f"max({u}^3, 3*{u} - 2 + {text(gap)})", CUBIC, lambda y: max((y - k) ** 3, 3 * (y - k) - 2 + gap), cubic),
            (f"min(sqrt(max({u}, 0)), ({u} + 1)/2 - {text(gap)})", LINEAR,
                lambda y: min(mp.sqrt(ramp(y)), (y - k + 1) / 2 - gap), root),
            (f"max({u}, 0)^(3/2)", CUBIC, lambda y: ramp(y) ** 1.5, [k]),
            (f"max(exp({text(c)}*{u}) - 1, 0)", EXPONENTIAL, lambda y: mp.expm1(c * ramp(y)), [k]),
        ]  # fmt: skip
        rewards = [Reward(*reward) for reward in rewards if reward[1] <= growth]
        random.Random(f"{self.kind} {self.n // len(rewards)}").shuffle(rewards)
        return self.turn(*rewards)


def integral(f, start, end, kinks=(), digits=22):
    """Over a finite range, taken in either direction from `start`, in panels that widen. It fails if it is unsure."""
    low, high = sorted([start, end])
    cuts = {low, high, *(start + (end - start) / 4**k for k in (1, 2, 3)), *(k for k in kinks if low < k < high)}
    with mp.workdps(digits):
        value, error = mp.quad(f, sorted(cuts), error=True)
    if error > mp.mpf(10) ** (4 - digits) * abs(value) and value:
        raise ArithmeticError("the quadrature of the expected value did not converge")
    return value


def exponential_mean(reward, x, a, digits=22):
    """Of the reward at x + Exp(a)."""
    return integral(lambda y: a * mp.exp(a * (x - y)) * reward.f(y), x, x + 6 * digits / a, reward.kinks, digits)
