"""Chebyshev points on [0, 1], with the rows that integrate, interpolate, and show what is left unresolved."""

from functools import lru_cache
from typing import Any, NamedTuple

from symgittins.numerics.precision import mp


class Rule(NamedTuple):
    """Clenshaw-Curtis nodes and weights. `tails` are the rows that give the last four Chebyshev coefficients."""

    nodes: list[Any]
    weights: list[Any]
    tails: list[list[Any]]


@lru_cache(maxsize=64)
def rule(n: int, bits: int) -> Rule:
    """For even n. `bits` is the working precision."""
    cosines = [mp.cospi(mp.mpf(k) / n) for k in range(n // 2 + 1)]
    cosines += [-cosine for cosine in cosines[-2::-1]]
    cosines += cosines[-2:0:-1]
    point = bits + 20
    fixed = [int(mp.ldexp(cosine, point)) for cosine in cosines]
    sums = (
        sum(fixed[2 * j * k % (2 * n)] * (1 if 2 * j in (0, n) else 2) // (1 - 4 * j * j) for j in range(n // 2 + 1))
        for k in range(n // 2 + 1)
    )
    half = [mp.ldexp(total, -point) / n for total in sums]
    half[0] /= 2
    scales = [mp.mpf(2 if 0 < k < n else 1) / n for k in range(n + 1)]
    tails = [[cosines[j * k % (2 * n)] * scales[k] for k in range(n + 1)] for j in range(n - 3, n + 1)]
    return Rule([(1 - cosine) / 2 for cosine in cosines[: n + 1]], half + half[-2::-1], tails)


@lru_cache(maxsize=1024)
def interpolation_row(n: int, depth: int, bits: int) -> list[Any]:
    """The barycentric weights that interpolate at 2**-depth."""
    point = mp.ldexp(1, -depth)
    nodes = rule(n, bits).nodes
    shares = [(-1) ** k * (2 if 0 < k < n else 1) / (point - node) for k, node in enumerate(nodes)]
    scale = 1 / mp.fsum(shares)
    return [share * scale for share in shares]
