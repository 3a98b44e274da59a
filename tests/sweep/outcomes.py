"""Put a case to the package, and judge what comes back."""

from fractions import Fraction

import mpmath as mp

import symgittins as sg
from sweep.general import specialised


def typed(case):
    """The call, to be pasted into Python."""
    formula = f"sg.{case.function}{case.request!r}" + ".value()" * (case.function == "Bandit")
    formula += ".value" * (case.function == "best_levels")
    formula = f"specialised({formula}, {case.given!r})" if case.given else formula
    point = "".join(f"{name}={value!r}, " for name, value in case.point.items())
    return f"{formula}.evaluate({point}digits={case.digits})"


def is_rounding(printed, value, digits, band=0):
    if value is None:
        return False
    with mp.workdps(100):
        last = mp.mpf(10) ** (mp.floor(mp.log10(abs(value))) + 1 - digits) if value else 0
        return abs(mp.mpf(str(printed)) - value) <= last * 0.50001 + band


def outcomes(case, export=False):
    """(outcome, what came out) for the digits and then for the export. A traceback is wrong too."""
    try:
        formula = getattr(sg, case.function)(*case.request)
        formula = formula.value() if case.function == "Bandit" else formula
        formula = formula.value if case.function == "best_levels" else formula
        formula = specialised(formula, case.given) if case.given else formula
        got = formula.evaluate(digits=case.digits, **case.point)
        standing = "certified" if got.certified else "estimated"
        yield standing if is_rounding(got, case.value, case.digits, case.band) else "wrong", got
    except sg.SymgittinsError as error:
        digits = getattr(error, "digits", 0)  # those that a refusal still claims
        yield (
            "wrong" if digits and not is_rounding(error.value, case.value, digits, case.band) else "refused",
            repr(error),
        )
        return
    except Exception as error:
        yield "wrong", repr(error)
        return
    if (export or case.export) and case.value and 1e-290 < abs(case.value) < 1e290:
        yield exported(formula, float(Fraction(case.x)))


def exported(formula, x):
    """The double nearest to x is another point, and the digits were just confirmed at x. An export proves nothing."""
    try:
        with mp.workdps(100):
            got, want = formula.lambdify()(x), formula.evaluate(x=mp.nstr(mp.mpf(x), 70), digits=20)
            return "estimated" if abs(got - want) <= 1e-12 * abs(want) else "wrong", got
    except Exception as error:
        return "refused" if isinstance(error, sg.SymgittinsError) else "wrong", repr(error)
