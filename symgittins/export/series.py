"""Stable forms of sums of exponentials, whose terms cancel near t = 0, or because two rates nearly coincide.

Terms that cancel on a range of t are merged into one Taylor series times an exponential, in high precision. Samples
decide only where that is done: the exported code bounds the error of every form.
"""

from typing import TypeAlias

import numpy as np
from flint import acb, arb

from symgittins.evaluation.exponential_terms import NoTerms, Terms, merged
from symgittins.numerics.ball import Inexact

_Group: TypeAlias = tuple[complex | float, float, list[complex | float]]
"""(rate, unit, p), which stands for polyval(p, t/unit) exp(rate t)."""
Range: TypeAlias = tuple[float, list[_Group]]
"""The largest |t|, and the groups whose real parts add up to the sum there."""

_CANCELLATION = 32


def _plain(number: acb) -> complex | float:
    return float(number.real) if number.imag.contains(0) else complex(number)


class _Sum:
    def __init__(self, terms: Terms) -> None:
        self.terms = sorted(terms, key=lambda term: -float(term.rate.real))
        self.gaps = np.array([[complex(b.rate - a.rate) for b in self.terms] for a in self.terms])
        self.gaps[[[a.rate.overlaps(b.rate) for b in self.terms] for a in self.terms]] = 0
        largest = max(term.coefficient.abs_upper() for term in terms)
        self._coefficients = np.array([complex(term.coefficient / largest) for term in self.terms])
        self._powers = np.array([term.power for term in self.terms])

    def cancels(self, group: list[int], times: list[float]) -> bool:
        t = np.array([*times, *(-time for time in times)])[:, None]
        values = self._coefficients[group] * t ** self._powers[group] * np.exp(self.gaps[group[0], group] * t)
        return bool(np.any(np.abs(values).sum(axis=1) > _CANCELLATION * np.abs(values.sum(axis=1))))

    def groups(self, limit: float, times: list[float]) -> list[list[int]]:
        """Gather the terms whose rates are within 1/limit of each other, where they cancel at one of `times`."""
        found, left, distances = [], list(range(len(self.terms))), np.abs(self.gaps) * limit
        while left:
            group = [j for j in left if distances[left[0], j] <= 1]
            for j in group:
                group += [k for k in left if distances[j, k] < 0.2 and k not in group]
            left = [j for j in left if j not in group]
            found += [sorted(group)] if group[1:] and self.cancels(group, times) else [[j] for j in group]
        return sorted(found)

    def series(self, group: list[int], limit: float) -> _Group:
        terms = [self.terms[j] for j in group]
        if len(terms) == 1:
            return _plain(terms[0].rate), 1.0, [_plain(terms[0].coefficient)] + [0.0] * terms[0].power
        rates = np.array([complex(term.rate) for term in terms])
        centre = complex(rates.real.max() + rates.real.min(), rates.imag.max() + rates.imag.min()) / 2
        centre = centre if abs(centre.imag) * limit > 1e-3 else complex(centre.real)
        sums = [acb(0)] * (30 + 2 * len(terms) + max(term.power for term in terms))
        for coefficient, rate, power in terms:
            part, step = coefficient * arb(limit) ** power, (rate - centre) * limit
            for k in range(power, len(sums)):
                sums[k] += part
                part = part * step / (k - power + 1)
        if not max(c.rad() for c in sums) < max(c.abs_lower() for c in sums) * 1e-40:
            raise Inexact("the terms of a sum cancel beyond the working precision")
        plain = [0.0 if c.contains(0) else _plain(c if centre.imag else acb(c.real)) for c in sums]
        while plain[1:] and abs(plain[-1]) <= 1e-18 * max(map(abs, plain)):
            plain.pop()
        return centre if centre.imag else centre.real, limit, plain[::-1]


def stable_ranges(written: Terms) -> list[Range]:
    """Forms for increasing ranges of |t|. Beyond the last, or if there is none, the sum serves as it is written."""
    terms = merged(written)
    is_lost = any(
        sum((abs(w.coefficient) for w in written if w.power == power and w.rate.overlaps(rate)), arb(0))
        > _CANCELLATION * sum((abs(t.coefficient) for t in terms if t.power == power and t.rate.overlaps(rate)), arb(0))
        for c, rate, power in (written if len(terms) < len(written) else ())
        if not c.contains(0)
    )
    if is_lost and not all(
        term.coefficient.rad() < abs(term.coefficient) * arb("1e-400") + arb("1e-400") for term in written
    ):
        raise Inexact("a coefficient that cancels may be taken as zero only if no double could hold it")
    if not terms:
        return [(np.inf, [])]
    total, singles = _Sum(terms), [[j] for j in range(len(terms))]
    gaps = np.abs(total.gaps[total.gaps != 0])
    if not np.isfinite(gaps).all():
        raise NoTerms
    found: list[tuple[float, list[list[int]]]] = []
    with np.errstate(all="ignore"):
        for power in (
            range(int(np.floor(-np.log2(gaps.max()))), int(np.ceil(-np.log2(gaps.min()))) + 1) if gaps.size else ()
        ):
            limit = 2.0**power
            groups = total.groups(limit, [limit / 2, limit] if found else [limit / 2**20, limit])
            found[len(found) - bool(found and found[-1][1] == groups) :] = [(limit, groups)]
        found = found[:-1] if found and found[-1][1] == singles else found
        if len(found) == 1:  # the smaller the range, the shorter the series
            limit, groups = found[0]
            while limit > found[0][0] / 2**12 and not any(total.cancels(g, [limit / 2, limit]) for g in groups):
                limit /= 2
            found = [(limit, groups)]
    return [
        (limit, [total.series(g, limit) for g in groups]) for limit, groups in found + [(np.inf, singles)] * is_lost
    ]
