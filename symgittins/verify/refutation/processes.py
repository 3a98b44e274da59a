"""Seeded random processes, which stand for all of their class in the search for a counterexample.

The spectrally negative ones are of every kind on which formulas are known to differ, and their units of space and time
range over orders of magnitude. Those with a rational exponent come first, since they are cheap and certified.
"""

import random
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from symgittins.models.process import Process


class _Units(NamedTuple):
    """`size` is that of a typical jump, `rate` their rate, and `premium` the drift that gives the mean its sign."""

    size: Fraction
    rate: Fraction
    premium: Fraction | str
    sigma: Fraction
    shape: int

    @property
    def mean(self) -> str:
        return f"{self.premium} - {self.size * self.rate}"


def _compound(law: str, sigma: bool = False) -> Callable[[_Units], str]:
    """The law has the mean m."""
    return lambda u: (
        f"JumpDiffusion({u.premium}, {u.sigma * sigma}, down=({u.rate}, {law.format(m=f'({u.size})', n=u.shape)}))"
    )


_KINDS: dict[str, Callable[[_Units], str]] = {
    "bounded variation": lambda u: f"SNLP({u.premium}, 0, {u.rate}, {1 / u.size})",
    "jump diffusion": lambda u: f"SNLP({u.premium}, {u.sigma}, {u.rate}, {1 / u.size})",
    "Brownian": lambda u: f"BM({u.sigma}, mu={u.mean})",
    "a density that is not monotone": _compound("Erlang({n}, {n}/{m})"),
    "complex roots": _compound("Erlang(3, 3/{m})", sigma=True),
    "rare large jumps": _compound("HyperExp([99/100, 1/100], [2/{m}, 2/(101*{m})])"),
    "infinite variance": lambda u: f"Stable({Fraction(4 + u.shape, 5)}, down={u.sigma}, mu={u.mean})",
    "atoms": _compound("Fixed({m})"),
    "an infinite mean": lambda u: f"Stable({Fraction(u.shape, 5)}, down={u.rate}, mu={u.premium})",
    "infinitely many jumps": lambda u: f"GammaProcess({u.premium}, 0, {u.rate}, {1 / u.size})",
}
_ORDER = (
    # Each kind with the sign of its mean, and the share of the whole range of scales that it draws from.
    *(("bounded variation", 1, 0.2), ("jump diffusion", -1, 0.2), ("Brownian", 0, 0.2)),
    *(("a density that is not monotone", 1, 0.2), ("bounded variation", -1, 0.5), ("complex roots", 1, 0.5)),
    *(("bounded variation", 0, 0.5), ("jump diffusion", 0, 0.5), ("rare large jumps", 1, 0.5)),
    *(("Brownian", 1, -1), ("Brownian", -1, 1), ("bounded variation", 1, -1), ("bounded variation", 1, 1)),
    *(("jump diffusion", 1, 1), ("a density that is not monotone", -1, -1)),
    *(("infinite variance", 0, 0.2), ("atoms", 1, 0.2), ("an infinite mean", 1, 0.2)),
    *(("infinite variance", 1, 0.2), ("infinitely many jumps", -1, 0.2)),
)


class Drawn(NamedTuple):
    process: Process
    kind: str


def _number(draw: random.Random, low: float, high: float) -> Fraction:
    """With one significant digit, between these powers of ten."""
    return Fraction(f"{10 ** draw.uniform(low, high):.0e}")


def _units(draw: random.Random, mean_sign: int, decades: float) -> _Units:
    """Within half a decade, or else at the far end: the process is tiny if `decades` is negative, and huge if not."""
    near, far = (-0.5, 0.5) if abs(decades) <= 0.5 else sorted((decades / 2, decades))
    size, rate = _number(draw, near, far), _number(draw, -abs(decades) / 3, abs(decades) / 3)
    loading = 1 + _number(draw, -0.5 - abs(decades) / 2, 0.3)
    return _Units(size, rate, size * rate * loading**mean_sign, size * _number(draw, -0.3, 0.3), draw.randint(2, 4))


def _like(general: Process, text: str) -> Process:
    """The process of the text, with the barriers of a general one."""
    inner = getattr(general, "process", None)
    return Process.read(text) if inner is None else replace(general, process=_like(inner, text))  # type: ignore[call-arg]


def spectrally_negative(general: Process, seed: int, decades: float) -> Iterator[Drawn]:
    """Their jumps are from 10**-decades to 10**decades in size."""
    draw = random.Random(seed)
    for kind, mean_sign, share in _ORDER:
        way = draw.choice((1, -1)) if share == 0.5 else 1
        units = _units(draw, mean_sign, way * share * decades if share != 0.2 else 0.5)
        yield Drawn(_like(general, _KINDS[kind](units)), kind)


def with_a_free_drift(general: Process, seed: int, name: str) -> Iterator[Drawn]:
    """Processes with a symbol for the drift, for which a condition such as ψ'(0) = 1 can be solved."""
    draw = random.Random(seed)
    for kind in ("bounded variation", "jump diffusion", "Brownian", "a density that is not monotone"):
        yield Drawn(_like(general, _KINDS[kind](_units(draw, 1, 0.5)._replace(premium=name))), kind)


def diffusions(seed: int) -> Iterator[Drawn]:
    """On the whole line, since a claim for all diffusions cannot know their ends."""
    draw = random.Random(seed)
    for decades in (0.3, 1):
        a, b, c, d = (_number(draw, -decades, decades) for _ in range(4))
        for text in (f"BM({a})", f"OU({b})", f"Diffusion({c * draw.choice((1, -1))}, {d})"):
            yield Drawn(Process.read(text), text.partition("(")[0])
