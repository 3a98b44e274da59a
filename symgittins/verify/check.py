"""`check`: a verdict on a user's own identity, for one process or for every spectrally negative one."""

from collections.abc import Iterable
from dataclasses import replace

import sympy as sp

from symgittins.expressions.assumptions import Condition
from symgittins.formula import Formula
from symgittins.models.domains import whole
from symgittins.models.process import Process
from symgittins.models.processes.spectrally_negative import SpectrallyNegative, is_general
from symgittins.numerics.digits import check_digits
from symgittins.numerics.precision import exclusive
from symgittins.parsing.exact import Scalar
from symgittins.verify.calls import Call
from symgittins.verify.claims import as_list, own_conditions, split_claim
from symgittins.verify.identity import Identity
from symgittins.verify.judge import judge
from symgittins.verify.language import Language
from symgittins.verify.latex import is_latex
from symgittins.verify.trial import Trial
from symgittins.verify.verdict import Verdict, weakest


def _with_models(identity: Identity, process: Process | None) -> Identity:
    if process is not None and not is_general(process):
        return replace(identity, check_on=(process,), prove_on=(process,))
    trial = Trial(identity, None)
    calls = sp.Tuple(trial.lhs, trial.rhs, *trial.stated).atoms(Call)
    if not calls:
        return replace(identity, check_on=(None,), prove_on=(None,))
    if process is None and any(call.function.of_diffusion for call in calls):
        return replace(identity, check_on=(None,), is_range=True)
    general = process or SpectrallyNegative()
    return replace(identity, check_on=(general,), prove_on=(general,), is_range=True)


@exclusive()
def check(
    lhs: Scalar | Formula,
    rhs: Scalar | Formula | None = None,
    process: Process | str | None = None,
    where: str | sp.Basic | Iterable[str | Condition] = (),
    digits: int = 30,
    seed: int = 0,
    let: str | Iterable[str] = (),
    steps: bool = False,
) -> Verdict:
    """Whether an identity or an inequality holds: try to prove it, and compare its sides at seeded points.

    Besides exp, log, sqrt, Max, Piecewise and the other ordinary functions, a side may use these. Those of an arm
    take Exp(lambda) holding times.

        psi(theta), Phi(q)              the Laplace exponent, and the largest root of psi = q
        xi(k, q)                        the k-th root of psi(-xi) = q
        W(q, x), dW(q, x), Wbar(q, x)   the scale function, its derivative, and its integral from 0; W(x) is W(0, x)
        Z(q, x), Z(q, x, theta)         the second scale function,
        Zbar(q, x)                      and its integral from 0
        Zscript(q, lambda, x, a)        the function 𝒵 of the paper's Appendix B, for a <= 0
        W(q, x, drift=d, tilt=v)        any of those, for the process with d added to its drift, or tilted by v
        Index(R, q, lambda, x)          the Gittins index for the reward R, a name or an expression in x
        RunningIndex(R, q, lambda, x)   the index for a reward that is earned at the rate R
        atom(q, lambda, x)              the mass of the index measure at 0,
        density(q, lambda, x, y)        its density,
        transform(q, lambda, x, theta)  and its Laplace transform
        passage(q, lambda, x, z)        the discounted time to fall to z at a decision time
        speed(x), Green(q, x, y)        the speed density of a diffusion, and its Green function,
        increasing(q, x)                its increasing fundamental solution,
        decreasing(q, x)                and its decreasing one
        Integral(f, (y, a, b))          the limits may be -oo and oo, and integrals may be nested
        diff(f, x), diff(f, x, 2)       derivatives, also as W'(q, x) or psi''(theta); at a kink, from the right
        limit(f, x, oo)                 at a finite point it is from the right
        Sum(f, (k, 1, 3))               a finite sum
        MittagLeffler(a, b, z), besseli(nu, z), besselj, besselk, bessely, expint(nu, z), Ei(z), uppergamma(a, z)

    Args:
        lhs: A whole claim, such as "A = B" or "A <= B", as text, LaTeX or a SymPy relation. Or its left side alone:
            text, a number, a SymPy expression or a Formula.
        rhs: The right side of an equation whose left side is `lhs`.
        process: The process that the functions above belong to, such as "SNLP(1, 1, 6, 2)". Its parameters may be
            symbols. Without one, the claim is about every spectrally negative Lévy process.
        where: A condition on the symbols, or a list of them: inequalities ("a < 0", "s > Phi(q)"), equations
            ("q = 1/2", "psi'(0) = 0"), "x real", "psi''(0) is finite" and "W' is continuous". Symbols are positive
            unless these or their SymPy assumptions say otherwise.
        digits: To how many significant digits the sides must agree at each point.
        seed: Chooses the points, and the processes if none is given. The same seed gives the same verdict.
        let: A definition such as "up(x, b) = W(q, x)/W(q, b)" or "c = Phi(q)", or a list of them.
        steps: Give the lines of the proof in the verdict's `steps`.

    Returns:
        A Verdict, which is true only if it is proved or checked. Its `status` is one of

            proved     the claim reduced exactly under the verdict's `assumptions`, and no point contradicts that
            checked    it holds to `digits` at the points tried, which is evidence but no proof
            refuted    at the verdict's `counterexample` it fails by more than the errors allow
            undecided  a side could not be computed, or the proof needs a condition that the `method` names

    >>> check("Z(q, x) = 1 + q*Integral(W(q, y), (y, 0, x))").status
    'proved'
    >>> check("W(q, x)", "0", "BM(1)", where="x < 0").status
    'proved'
    >>> check("Phi(q) = sqrt(2*q)").status  # it holds for BM(1) alone
    'refuted'
    """
    definitions, model = tuple(as_list(let)), None if process is None else Process.read(process)
    chain, more = ([lhs, "=", rhs], []) if rhs is not None else split_claim(lhs, Language(definitions))
    conditions, integers = own_conditions(chain[::2], [*as_list(where), *more])
    common = Identity("check", "", 0, 0, (), where=conditions, digits=check_digits(digits), points=0)
    common = replace(common, let=definitions, whole=integers)
    links = [
        replace(common, lhs=a, relation=sign, rhs=b)
        for a, sign, b in zip(chain[::2], chain[1::2], chain[2::2], strict=False)
    ]
    links = [_with_models(link, model) for link in links]
    verdict = weakest([judge(link, seed=whole(seed, "seed", 0), steps=steps) for link in links])
    if any(isinstance(side, str) and is_latex(side) for side in (lhs, rhs)):
        verdict = replace(verdict, read_as=", and ".join(Trial(link, None).text for link in links))
    return replace(verdict, statement=lhs) if rhs is None and isinstance(lhs, str) else verdict
