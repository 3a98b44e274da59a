"""The sigmoid, the softplus, and the mean of the sigmoid under an exponential law, on balls."""

from flint import acb, arb

from symgittins.numerics.ball import (
    Ball,
    Inexact,
    Undefined,
    as_real,
    bound_bits,
    finite,
    hull,
    inexact,
    is_real,
    radius,
    real_part,
    sign_of,
    within,
)
from symgittins.numerics.certified.elementary import exp, inverse, is_wide, log, off_the_cut
from symgittins.numerics.precision import extra_precision, mp


def _is_left(x: Ball) -> bool:
    return bool(inexact(real_part(x)).mid() < 0)


def sigmoid(x: Ball) -> Ball:
    if is_wide(x):
        return hull(sigmoid(x.lower()), sigmoid(x.upper()))
    if _is_left(x):
        small = exp(x)
        return small * inverse(small + 1)
    return inverse(exp(-x) + 1)


def softplus(x: Ball) -> Ball:
    """On a complex box, the branch that is real on the real axis."""
    if is_wide(x):
        return hull(softplus(x.lower()), softplus(x.upper()))
    small = inexact(exp(x if _is_left(x) else -x))
    if is_real(small):
        rest = finite(small.log1p(), "the argument of the softplus has no correct digits")
    else:
        rest = log(off_the_cut(small + 1))
    return rest if _is_left(x) else x + rest


def _by_pfaff(a: arb | acb, x: arb) -> Ball:
    """sigmoid(x) Σ k! sᵏ/(a + 1)ₖ with s = sigmoid(-x). For Re a > 1, Gauss's sum at s = 1 bounds what is left."""
    s, term, partial_sum, k = sigmoid(-x), arb(1), arb(0), 0
    while term.abs_upper() > arb(2) ** -mp.prec:
        k += 1
        partial_sum, term = partial_sum + term, term * s * k / (a + k)
    return sigmoid(x) * (partial_sum + within(term * (a.real + k) / (a.real - 1), is_real(a)))


def _at_a_point(a: arb | acb, x: arb) -> Ball:
    """Next to an integer a, flint's transformation of 2F1 cancels, which more precision makes good."""
    bits = mp.prec
    if a.real > bits:
        return _by_pfaff(a, x)
    for extra in (20, bits + 60, 4 * bits + 1000):
        with extra_precision(extra + max(bound_bits(x), 0) + max(bound_bits(a), -bound_bits(a))):
            value = acb(-(-x).exp()).hypgeom_2f1(1, acb(a), acb(a) + 1, bc=True, abc=True)
        if value.rel_accuracy_bits() > bits - 8:
            break
    return finite(value.real if is_real(a) else value, "the mean of the sigmoid has no correct digits")


def sigmoid_mean(a: Ball, x: Ball) -> Ball:
    """S(a, x) = ∫₀^∞ a exp(-a y) sigmoid(x + y) dy = 2F1(1, a; a + 1; -exp(-x)), for Re a > 0 and real x.

    It is computed at the midpoints. The slopes are bounded through y ≤ exp(εy)/ε and sigmoid(u) ≤ min(1, exp(u)).
    """
    if sign_of(real_part(a)) <= 0:
        raise Undefined("an exponential law has a rate that is not positive")
    a, x = inexact(a), inexact(as_real(x))
    depth, decay = (-x.upper()).max(arb(0)), a.real.lower()
    if not decay > 0:
        raise Inexact("the rate of an exponential law cannot be told from zero")
    epsilon = (decay / 2).min(1 / (1 + depth))
    slower = decay - epsilon
    area = (depth + 1 / slower) * (-depth * slower.min(arb(1))).exp()
    slack = area * (radius(a) * (1 + a.abs_upper() / epsilon) + radius(x) * a.abs_upper())
    return _at_a_point(a.mid(), x.mid()) + within(slack, is_real(a))
