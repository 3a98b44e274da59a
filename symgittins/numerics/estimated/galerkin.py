"""Convolution equations on dyadic panels, by the discontinuous Galerkin method. No error is bounded here.

On a panel, scaled to [0, 1], a function g is known by its moments: the series ∫ g(t) exp(s(1 - t)) dt in s. The moments
of a convolution with a polynomial are exact, however rough g is, and the Galerkin matrix is a Hankel matrix of them.
"""

from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache

from flint import arb, arb_mat, arb_poly

from symgittins.numerics.ball import rounded_poly, size_bits, within

_DEEPEST = 12
"""A panel is at most 2 to this power narrower than the one whose polynomial it takes."""


def _times(matrix: arb_mat, vector: list[arb]) -> arb_poly:
    n = matrix.ncols()
    return rounded_poly((matrix * arb_mat(n, 1, [*vector, *[0] * n][:n])).entries())


@lru_cache(maxsize=8)
class Basis:
    """The polynomials with n coefficients. Make and use it at the precision `bits`, some 8n more than is wanted."""

    def __init__(self, n: int, bits: int) -> None:
        self.n, self.factorials = n, [arb.fac_ui(k) for k in range(3 * n + 1)]
        self.unit = rounded_poly(1 / factorial for factorial in self.factorials)
        """The moments of a mass at 0. Those of its derivative are s times these."""
        self.projection, self.primitive = self.solver(self.unit), self.solver(self.unit.left_shift(1))
        rule = [arb.legendre_p_root(n, k, weight=True) for k in range(n)]
        self.nodes = [((1 + root) / 2).mid() for root, _ in rule]
        self._rule = arb_mat(
            [[w * ((1 - root) / 2) ** p * self.unit[p] / 2 for root, w in rule] for p in range(n)]
        ).mid()

    def moments(self, values: list[arb]) -> arb_poly:
        """The first n, from the values at the `nodes`."""
        return _times(self._rule, values)

    def solver(self, kernel: arb_poly) -> Callable[[arb_poly], arb_poly]:
        """From the moments of kernel * g to the polynomial g."""
        n, known = self.n, [kernel[k] for k in range(1, 2 * self.n)]
        matrix = arb_mat([[known[p + q] * self.factorials[p] for q in range(n)] for p in range(n)]).mid()
        scales = arb_mat([[self.factorials[p] if p == q else 0 for q in range(n)] for p in range(n)])
        inverse = matrix.solve(scales, algorithm="approx").mid()
        return lambda moments: rounded_poly(
            c * self.unit[q] for q, c in enumerate(_times(inverse, moments.coeffs()).coeffs())
        )

    def convolutions(self, pairs: Iterable[tuple["Panel", "Panel"]]) -> tuple[arb_poly, arb_poly]:
        """Σ (the first's polynomial) * (the second), which spans two panels. These are its n moments on each."""
        first = whole = arb_poly()
        for a, b in pairs:
            first, whole = (
                first + a.convolved(b.moments),
                whole + a.moments.truncate(self.n) * b.moments.truncate(self.n),
            )
        first = first.truncate(self.n)
        return first, (whole - self.unit.truncate(self.n) * first).truncate(self.n)


class Panel:
    """A function on one panel: its 2n moments, and the polynomial that shares the first n. One of them is given."""

    def __init__(self, basis: Basis, poly: arb_poly | None = None, moments: arb_poly | None = None) -> None:
        self._basis, self.poly = basis, basis.projection(moments) if poly is None else poly
        if moments is not None:
            self.moments = moments

    @cached_property
    def _reversed(self) -> arb_poly:
        return rounded_poly(self.poly[q] * self._basis.factorials[q] for q in reversed(range(self._basis.n)))

    def convolved(self, kernel: arb_poly) -> arb_poly:
        """The moments of kernel * poly on this panel. The last n that the kernel would give are not complete."""
        return (self._reversed * kernel).right_shift(self._basis.n)

    @cached_property
    def moments(self) -> arb_poly:
        return rounded_poly(self.convolved(self._basis.unit).coeffs()[: 2 * self._basis.n])

    @cached_property
    def mass_bits(self) -> float:
        return size_bits(self.moments[0])

    @cached_property
    def roughness(self) -> arb:
        """The size of its last two Chebyshev coefficients, which stands for the distance of the function from it."""
        degree = self._basis.n - 1
        last, before = self.poly[degree], self.poly[degree - 1]
        return (2 * abs(last) + 8 * abs(before + degree * last / 2)) / arb(4) ** degree


class Dyadic:
    """A piecewise polynomial on the `leaves`. The panel (level, index) is [index, index + 1] times 2**level."""

    def __init__(self, basis: Basis, lowest: int) -> None:
        """(lowest, 0) will be the first leaf."""
        self._basis, self._lowest = basis, lowest
        self.leaves: dict[tuple[int, int], Panel] = {}
        self._others: dict[tuple[int, int], Panel] = {}

    def at(self, place: arb) -> arb:
        return self.slope(place, 0, arb(0))

    def slope(self, place: arb, order: int, error: arb) -> arb:
        """A derivative at an exact point that the leaves cover, from the right. By Markov's inequality, each order
        magnifies the relative `error` of a polynomial with n coefficients by at most 2n² over the panel's width.
        """
        top = int(max(size_bits(place), self._lowest))
        for level in range(top, top - _DEEPEST - 4, -1):
            index = int((scaled := place * arb(2) ** -level).floor().unique_fmpz())
            if (level, index) in self.leaves:
                poly = self.leaves[level, index].poly
                doubt = error * abs(poly[0]) * (2 * self._basis.n**2) ** order
                for _ in range(order):
                    poly = poly.derivative()
                return (poly(scaled - index).mid() + within(doubt)) * arb(2) ** (-level * order)
        raise KeyError(place)

    def _halved(self, moments: arb_poly) -> arb_poly:
        return rounded_poly(c / 2 ** (k + 1) for k, c in enumerate(moments.coeffs()[: 2 * self._basis.n]))

    def __getitem__(self, key: tuple[int, int]) -> Panel:
        """Any panel that the leaves cover."""
        if (found := self.leaves.get(key) or self._others.get(key)) is not None:
            return found
        level, index = key
        for depth in range(1, _DEEPEST):
            if (leaf := self.leaves.get((level + depth, index >> depth))) is not None:
                part = arb_poly([index % 2**depth, 1]) * arb(2) ** -depth
                return self._others.setdefault(key, Panel(self._basis, rounded_poly(leaf.poly(part).coeffs())))
        left, right = (self[level - 1, 2 * index + side].moments for side in (0, 1))
        return self._others.setdefault(key, Panel(self._basis, moments=self._halved(left * self._basis.unit + right)))
