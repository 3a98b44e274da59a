"""Feller's classification of an end of a diffusion's state space. With symbols one case is taken, and stated.

In the coordinate u of `stretch`, which is infinite at the end, the scale density is exp(-∫ pull du), and the density of
the speed measure is 1 over that times `variance`.
"""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symgittins.errors import InputError, brief
from symgittins.evaluation.growth import Approach
from symgittins.expressions.assumptions import Unverified
from symgittins.expressions.symbols import X
from symgittins.fluctuation.expectations.choices import Choices
from symgittins.models.boundaries import is_reached, stretch, with_trial_values
from symgittins.models.process import DiffusionProcess
from symgittins.numerics.certified.asymptotics import Expansion

_t = sp.Dummy("t", positive=True)
_Powers = list[tuple[sp.Expr, sp.Expr]]


def _powers(expr: sp.Expr) -> _Powers | None:
    """(power, coefficient) of a sum of powers of t, the highest first."""
    terms = [term.as_coeff_exponent(_t) for term in sp.Add.make_args(sp.expand(expr))]
    if any(c.has(_t) or not n.is_Rational for c, n in terms):
        return None
    return [(n, sp.Add(*(c for c, m in terms if m == n))) for n in sorted({n for _, n in terms}, reverse=True)]


@dataclass(frozen=True)
class End:
    """The upper (`way` = 1) or lower (-1) end. `prefer` is the answer that is assumed if symbols leave it open."""

    process: DiffusionProcess
    way: int
    choices: Choices

    @property
    def place(self) -> sp.Expr:
        return self.process.natural_interval[self.way > 0]

    @property
    def reflects(self) -> bool:
        """Whether the model says so, in case it is reached."""
        return self.process.is_reflected and abs(self.place) is not sp.oo

    @cached_property
    def _stretch(self) -> sp.Expr:
        return stretch(X, self.place)

    @cached_property
    def _pull(self) -> sp.Expr:
        drift, variance = self.process.coefficients(X)
        return 2 * drift / variance * self._stretch - self._stretch.diff(X)

    @cached_property
    def _variance(self) -> sp.Expr:
        return self.process.coefficients(X)[1] / self._stretch**2

    def _quotient(self, expr: sp.Expr) -> tuple[_Powers, _Powers] | None:
        """As a quotient of sums of powers of t = exp(u), if it is one."""
        moved = expr.xreplace({X: self.way * _t if abs(self.place) is sp.oo else self.place - self.way / _t})
        top, bottom = map(_powers, sp.fraction(sp.together(moved)))
        return None if top is None or bottom is None else (top, bottom)

    def _leading(self, powers: _Powers, prefer: int) -> tuple[int, sp.Expr]:
        for power, coefficient in powers:
            turn = -1 if coefficient.could_extract_minus_sign() else 1
            if found := self.choices.sign((turn * coefficient).as_content_primitive()[1], turn * prefer):
                return turn * found, power
        return 0, -sp.oo

    def _in_numbers(self, *parts: sp.Expr) -> sp.Tuple:
        if symbols := sp.Tuple(*parts).free_symbols - {X}:
            words = f"the end {self.place} is of the kind that it is for sample values of the symbols"
            self.choices.assumed.append(Unverified.of(words, symbols))
        return with_trial_values(sp.Tuple(*parts).xreplace(self.choices.near))

    def _near(self, expr: sp.Expr) -> Approach:
        return Approach(self._in_numbers(expr)[0], X, self.place, self.way)

    def _converges(self, rate: sp.Expr, prefer: bool) -> bool | None:
        """Whether ∫ exp(-∫ rate du) du does."""
        if quotient := self._quotient(rate):
            if quotient[0][0][0] < quotient[1][0][0]:
                return False
            below, degree = self._leading(quotient[1], 1)
            above, power = self._leading(quotient[0], below * (1 if prefer else -1))
            return bool(above == below and power >= degree)
        if (side := self._near(rate).sign()) in (-1, 0) or self._near(rate / self._stretch).is_integrable():
            return False
        if side == 1 and self._near(1 / rate).eventually(Expansion.is_bounded):
            return True
        u = sp.log(self.way * X) if abs(self.place) is sp.oo else -sp.log(self.way * self._stretch)
        share = self._near(rate * u).limit()  # the density is then like a power of u
        return None if share is None else True if share > 1 else False if share < 1 else None

    def _growth(self, expr: sp.Expr) -> sp.Expr:
        real = sp.Dummy(real=True)
        slope = expr.xreplace({X: real}).diff(real).replace(sp.DiracDelta, lambda *_: sp.S.Zero).xreplace({real: X})
        return self._stretch * slope / expr

    def _decided(self, found: bool | None, question: str) -> bool:
        if found is None:
            raise InputError(
                f"it cannot be decided whether {brief(self.process)} {question} {self.place}, on which the value "
                "depends. Put a Stop or a Push before that end"
            )
        return found

    def attracts(self, prefer: bool) -> bool:
        """Whether the scale function is finite there, so that the process may converge to it."""
        return self._decided(self._converges(self._pull, prefer), "may go for good to")

    def is_reached(self, prefer: bool) -> bool:
        """In finite time. That needs ∫ du/(pull variance) to be finite."""
        if self._quotient(self._pull) and (quotient := self._quotient(self._pull * self._variance)):
            return bool(quotient[0][0][0] > quotient[1][0][0]) and self.attracts(prefer)
        drift, variance, place = self._in_numbers(*self.process.coefficients(X), self.place)
        return is_reached(drift, variance, place, self.way)

    def can_be_left(self) -> bool:
        """For an end that is reached: whether it is regular, so that the process can be reflected there."""
        return self._decided(self.has_finite_speed(sp.S.One), "can be reflected at")

    def _is_bounded(self, payment: sp.Expr) -> bool:
        return bool(Approach(payment, X, self.place, self.way).eventually(Expansion.is_bounded))

    def has_finite_speed(self, payment: sp.Expr) -> bool | None:
        """Whether ∫ |payment| dm is finite. None if that is not decided."""
        found = self._converges(self._growth(self._variance) - self._growth(payment) - self._pull, True)
        if found is None and payment != 1 and self._is_bounded(payment) and self.has_finite_speed(sp.S.One):
            return True
        return found

    def has_finite_passage(self, payment: sp.Expr) -> bool | None:
        """For an end that attracts: whether what is paid on the way there, ∫ |payment| (s(end) - s) dm, is finite."""
        time = 1 / (self._pull * self._variance)
        if self._quotient(rate := -self._growth(payment) - self._growth(time)) and self._quotient(self._pull):
            return self._converges(rate, True)
        if not self._near(1 / self._pull).eventually(Expansion.is_bounded):
            return None
        found = self._near(payment * time / self._stretch).is_integrable()
        if found is None and payment != 1 and self._is_bounded(payment) and self.has_finite_passage(sp.S.One):
            return True
        return found
