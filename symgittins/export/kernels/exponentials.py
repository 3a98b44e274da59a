"""Sums of exponentials whose terms may cancel: near t = 0, or because two rates nearly coincide."""

from typing import Any

import numpy as np


def _exponentials(ranges: list[Any], t: Any) -> np.ndarray:
    """Re Σ polyval(coefficients, t/unit) exp(rate t), with its own terms for each range of t."""
    t = np.asarray(t, dtype=float)
    result, done = np.full(t.shape, np.nan), t < 0
    for limit, terms in ranges:
        here = (t <= limit) & ~done
        u, total, done = t[here], 0.0, done | here
        for rate, unit, coefficients in terms:
            half = np.exp(rate * u / 2) if rate else 1.0  # in halves, so that a small coefficient can delay overflow
            factor = np.polyval(coefficients, u / unit) if coefficients[1:] else coefficients[0]
            total = total + np.real(factor * half * half)
        result[here] = total
    return result


def _plain(number: Any) -> Any:
    z = complex(number)
    return z if z.imag else z.real


def _cancelling_groups(terms: list[Any], limit: float, times: list[float]) -> list[list[int]]:
    """Gather the terms whose rates are within 1/limit of each other, where they cancel at one of `times`."""
    groups, left = [], list(range(len(terms)))
    while left:
        seed = terms[left[0]][1]
        gap = {j: complex(terms[j][1] - seed) for j in left}
        group = [j for j in left if abs(gap[j]) * limit <= 1]
        for j in group:
            group += [k for k in left if k not in group and abs(gap[j] - gap[k]) * limit < 0.2]
        left = [j for j in left if j not in group]
        values = np.array(
            [[complex(terms[j][0]) * t ** terms[j][2] * np.exp(gap[j] * t) for j in group] for t in times]
        )
        cancels = np.any(np.abs(values).sum(axis=1) > 6 * np.abs(values.sum(axis=1)))
        groups += [sorted(group)] if cancels else [[j] for j in group]
    return sorted(groups)


def _merged(terms: list[Any], limit: float) -> Any:
    """Terms as one Taylor series times an exponential. They cancel here, in wide numbers."""
    if len(terms) == 1:
        return _plain(terms[0][1]), 1.0, [_plain(terms[0][0])] + [0.0] * terms[0][2]
    rates = np.array([complex(term[1]) for term in terms])
    centre = _plain((rates.real.max() + rates.real.min()) / 2 + 0.5j * (rates.imag.max() + rates.imag.min()))
    centre = centre.real if abs(centre.imag) * limit < 1e-3 else centre
    series = [[] for _ in range(30 + 2 * len(terms) + max(term[2] for term in terms))]  # type: list[list[Any]]
    for coefficient, rate, power in terms:
        part, step = coefficient * limit**power, (rate - centre) * limit
        for k, parts in enumerate(series[power:], 1):
            parts.append(part)
            part = part * step / k
    sums = [sum(parts, 0 * terms[0][0]) for parts in series]
    exact = [
        _plain(s) if p and s.size > max(part.size for part in p) - 280 else 0.0
        for s, p in zip(sums, series, strict=True)
    ]
    exact = exact if isinstance(centre, complex) else [c.real for c in exact]
    while exact[1:] and abs(exact[-1]) <= 1e-19 * max(map(abs, exact)):
        exact.pop()
    return centre, limit, exact[::-1]


def _regroup(terms: list[Any]) -> list[Any]:
    """The ranges for `_exponentials`, from terms (coefficient, rate, power) in wide numbers."""
    terms = sorted(terms, key=lambda term: -complex(term[1]).real)
    gaps = [gap for k, a in enumerate(terms) for b in terms[:k] if (gap := abs(complex(a[1] - b[1])))] or [1.0]
    first, last = int(np.floor(-np.log2(max(gaps)))), int(np.ceil(-np.log2(min(gaps))))
    found = []  # type: list[Any]
    for limit in (2.0**power for power in range(first, last + 1)):
        groups = _cancelling_groups(terms, limit, [limit / 2, limit] if found else [0.0, limit])
        found[len(found) - bool(found and found[-1][1] == groups) :] = [(limit, groups)]
    singles = [[j] for j in range(len(terms))]
    found[len(found) - (found[-1][1] == singles) :] = [(np.inf, singles)]
    return [(limit, [_merged([terms[j] for j in group], limit) for group in groups]) for limit, groups in found]
