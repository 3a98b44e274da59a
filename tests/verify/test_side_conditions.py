"""Claims that stand or fall by a side condition. Each line is the claim, then `| condition` and `@ process`."""

import re

import mpmath as mp
import pytest
from oracles import agree

import symgittins as sg


def check(line, *more, **options):
    rest, _, process = line.partition(" @ ")
    claim, *where = rest.split(" | ")
    return sg.check(claim, process=process or None, where=[*where, *more], digits=15, **options)


def lines(text):
    return [line.partition("  #")[0] for line in text.strip().split("\n")]


PROVED = """
limit(q/Phi(q), q, 0) = max(psi'(0), 0)
limit(Z(q,x) - q/Phi(q)*W(q,x), q, 0) = 1 - max(psi'(0),0)*W(0,x)
limit(theta^2*psi''(theta), theta, 0) = 0
limit(psi(theta)/theta, theta, 0) = psi'(0)
limit(theta*psi''(theta), theta, 0) = 0 | psi''(0) < oo
limit(theta*psi''(theta), theta, 0) = 0 | psi'''(0) > -5
limit(theta*psi''(theta), theta, 0) = 0 @ GammaProcess(2, 0, 1, 1)
Phi''(0) = -psi''(0)/psi'(0)^3 | psi'(0) > 0
limit(x/(x + W(q,0)), x, 0) = 0 @ SNLP(4, 0, 3, 2)
limit(W'(q,y), y, x) = W'(q,x)
limit(W'(q,y) - W'(p,y), y, x, "-") = W'(q,x) - W'(p,x)  # the jumps cancel
diff(W(q,a-x), x) = -W'(q,a-x) | x < a @ GammaProcess(2, 0, 1, 1)
Integral(diff(W(q,a-y), y), (y,0,x)) = W(q,a-x) - W(q,a) | x < a
transform(1/2, 3/2, 0, -1/2) = 3/2 @ BM(1)
Index(exp(x),q,lambda,x) >= exp(x) | Index(exp(x),q,lambda,x) < oo
limit(Index(x,q,lambda,x), lambda, oo) = x + 1/Phi(q) @ SNLP(1, 1, 6, 2)
limit(W(0,x), x, oo) = 1 | psi'(0) = 1
Phi(0) = 0 | psi'(0) = 0 @ SNLP(c, 0, 10, 1)
W(q,0) = 0 | W(0) = 0
psi(1) = q | Phi(q) = 1
theta > Phi(0) | psi(theta) = q
W(0,x) = (1 + x)/2 @ SNLP(2, 0, 2, 1)  # a double root
W'(0,x) = 2*exp(-2*m*x) | m real @ BM(1, mu=m)
Integral(y^(a-2), (y,0,1)) = 1/(a-1) | a > 1
Integral(W'(q,y)/W(q,y+1), (y,0,x)) >= 0
limit(1/(1 + x/10^300), x, oo) = 0
limit(q*Phi'(q)/Phi(q), q, 0) = 1 | psi'(0) > 0
diff(W(q,b-x), x) = -W'(q,b-x) | x < b | W(0) = 0
Index(a*x,q,lambda,x) >= a*x | a real @ BM(1)  # there is no index for a < 0
limit(a^y, y, 0) = 0 | a = 0
limit(sqrt(1 + sqrt(1 - y)), y, 0) = sqrt(2)
"""

REFUTED = """
limit(q*Phi'(q)^2, q, 0) = 0 @ SNLP(c, 1, 2, 1)  # 1/(2 ψ''(0)) for a mean of 0
limit(x/(x + Phi(1) - 2), x, 0) = 0
limit(x/(x + psi'(0)), x, 0) = 0
limit(x^a, x, 0) = 0 | a >= 0
limit(x*gamma(x), x, 0) = 0
limit(sqrt(x^2)/x, x, 0, "-") = 1
limit(((p-q)*W(q,x) + 1)/((p-q)*W(q,x) + 2), x, oo) = 1 @ SNLP(1, 1, 6, 2)
limit(exp(-x/10^200), x, oo) = 1
limit(Index(x,q,lambda,x), lambda, oo) = x @ SNLP(1, 1, 6, 2)
acosh(x)^2 >= 0
Phi''(0) < -psi''(0)/psi'(0)^3 @ SNLP(3, 1, 2, 2)
W(q,x) <= 1000*exp(Phi(q)*x)
Phi(q) <= 1000*(1 + q)
W(p,x)/W(q,x) + W(q,x)/W(p,x) > 2
psi(theta) > q | theta >= Phi(q)
limit(a^y, y, 0) = 1 | a >= 0
limit(W(q,0)^y, y, 0) = 1
W(q,x) < W(q,b) | x <= b
limit(W(q,x), x, 0) > 0
Phi(q) < sqrt(2*q) | mu >= 0 @ BM(1, mu=mu)
psi(theta) > q + psi'(Phi(q))*(theta - Phi(q))
x/2 - 1 > log(x/2)
(x^2 - 2)^2 > 0
Integral(W''(q,y), (y,a,b)) = W'(q,b) - W'(q,a) | a < b  # W' jumps at an atom
psi(theta) >= theta*psi'(0) + theta^2*psi''(theta)/2 + 1/1000
"""

UNDECIDED = """
transform(1/2, 3/2, 0, -3) = 1/4 @ BM(1)  # the formula gives that, beyond its pole
RunningIndex(exp(3*x), 1/2, 3/2, 0) < 100 @ BM(1)
0*Index(exp(3*x), 1/2, 3/2, 0) = 0 @ BM(1)
W(0,oo) = 1/psi'(0)
limit(log(-1 - sqrt(-1)*y), y, 0) = log(-1)  # it is -log(-1)
Index(exp(x),q,lambda,x) - Index(exp(x),q,lambda,x) = 0 @ BM(1)
limit(exp(x/1000)*(Z(q,x) - q/Phi(q)*W(q,x)), x, oo) = 0 | q = 1
Integral(Integral(exp(-(y-1)*z), (z,0,oo))*(y-1), (y,0,2)) = 2
psi''(theta) >= 0 | theta real @ SNLP(1, 1, 6, 2)
limit(besselj(0, x) + exp(-x/10^200), x, oo) = 0  # true, and far points say 1
"""

CONDITIONAL = """
limit(theta*psi''(theta), theta, 0) = 0
limit(theta^(1/4)*psi'(theta), theta, 0) = 0
limit(x^2*(Z(q,x) - q/Phi(q)*W(q,x)), x, oo) = 0
limit(x*(1 - psi'(0)*W(0,x)), x, oo) = 0 | psi'(0) > 0
limit(q/Phi(q), q, 0) = 0
limit(x*coth(x + a), x, 0) = 0 | a >= 0
limit(x/(x + a - 1), x, 0) = 0
limit(x/(x + W(q,0)), x, 0) = 0
limit(x/(x + W(q,a) - 1), x, 0) = 0
limit(x/(x + psi(theta) - q), x, 0) = 0
limit(Z(q,a*x+1) - q/Phi(q)*W(q,a*x+1), x, oo) = 0 | a >= 0
limit(W'(q,y), y, x, "-") = W'(q,x)
diff(W(q,a-x), x) = -W'(q,a-x) | x < a
Index(exp(a*x),q,lambda,0) = (Phi(q+lambda) - a)/(Phi(q) - a)*Phi(q)/Phi(q+lambda)
transform(q,lambda,0,theta) = (Phi(q+lambda) + theta)/(theta + Phi(q))*Phi(q)/Phi(q+lambda) | theta real
exp(-Integral(y^(a-2), (y,0,1))) > 0
"""


@pytest.mark.parametrize(
    ("status", "line"),
    [
        (status, line)
        for status, text in (("proved", PROVED), ("refuted", REFUTED), ("undecided", UNDECIDED))
        for line in lines(text)
    ],
)
def test_verdicts(status, line):
    verdict = check(line)
    assert verdict.status == status, verdict


@pytest.mark.parametrize("line", lines(CONDITIONAL))
def test_it_does_not_pass_until_the_condition_that_it_names_is_given(line):
    verdict = check(line)
    assert not verdict
    condition = re.search(r"It holds if (.*?)(, or if|\. If that|$)", verdict.method)[1]
    assert check(line, condition).status == "proved"


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("line", ["W(q,0) <= 1", "W''(0,x) <= 0 | psi'(0) > 0", "Phi(0) = 0", "psi''(theta) <= 100"])
def test_any_seed_finds_the_kind_of_process(line, seed):
    assert check(line, seed=seed).status == "refuted"


def test_slow_convergence_is_not_called_divergence():
    assert "converges, but too slowly" in check("Integral(1/(1 + y^1.00002), (y,0,oo)) = 1").method


def test_a_verdict_says_what_it_left_out():
    assert "no value at" in check("psi''(theta) >= 0 | theta real").method
    assert "no process was tried with atoms" in check("Integral(W(q,y)/W(q,y+1), (y,0,x)) <= x").method


@pytest.mark.parametrize("line", ["Zscript(q, lambda, x, 1) = 0", "atom(q, 1, 0) = 0 | q = 0 @ SNLP(4, 0, 3, 2)"])
def test_an_argument_out_of_range_is_refused(line):
    with pytest.raises(sg.InputError, match="out of range"):
        check(line)


def test_a_coefficient_without_a_value_is_not_taken_as_zero():
    """At q = 0, which is an edge here, the formula for Zbar has 0/0. The factor keeps the prover out."""
    line = "(sin(a)^2 + cos(a)^2)*Integral(exp(-9*y)*Zbar(q,y-a), (y,0,oo)) = Integral(exp(-9*y)*Zbar(q,y-a), (y,0,a))"
    tail = " + exp(-9*a)*psi(9)/(81*(psi(9) - q)) | 0 <= q < 1 | a < 1 @ SNLP(3, 0, 1, 1/2)"
    assert check(line + tail).status == "checked"


@pytest.mark.parametrize(
    ("expr", "words"),
    [
        ("limit(x/(x + W(q,a) - 1), x, 0)", "W(q, a) - 1"),
        ('limit(W\'(q,y), y, x, "-")', "W' is continuous"),
        ("limit(theta*psi''(theta), theta, 0)", "psi''(0) is finite"),
        ("Index(exp(a*x), q, lambda, x)", "Phi(q) > a"),
    ],
)
def test_simplify_keeps_its_conditions(expr, words):
    assert words in str(sg.simplify(expr).assumptions)


@pytest.mark.parametrize(
    ("expr", "process", "values", "want"),
    [
        ("limit(y/(y + a - 1), y, 0)", "BM(1)", {"a": 1}, 1),
        ("Piecewise((1, Zbar(1, a - 2) > 0), (2, True))", "GammaProcess(1, 0, 1, 1)", {"a": 1}, 2),
        ('limit(W\'(1,y), y, a, "-")', "JumpDiffusion(2, 0, down=(1, Fixed(1/3)))", {"a": "1/3"}, mp.cbrt(mp.e) / 2),
        ("limit(q/Phi(q), q, 0)", "SNLP(c, 0, 2, 1)", {"c": 5}, 3),
        ("1 + limit(q/Phi(q), q, 0)", "SNLP(c, 0, 2, 1)", {"c": 2}, 1),
        ("limit(q*Phi'(q)^2, q, 0)", "BM(1, mu=m)", {"m": 0}, 0.5),
        ("limit(y/(y + W(q,0) + W(q,y)), y, 0)", "BM(1)", {"q": 1}, mp.mpf(1) / 3),
    ],
)
def test_values_at_which_a_step_fails(expr, process, values, want):
    assert agree(sg.simplify(expr, process).evaluate(**values), want, 14)


def test_a_formula_brings_its_conditions_to_a_claim():
    formula = sg.simplify("limit(y/(y + (a - 1)^2), y, 0)")
    assert "a - 1 != 0" in sg.check(formula, 0).assumptions
    with pytest.raises(sg.InputError, match="never hold"):
        sg.check(formula, 0, where="a = 1")


def test_smoothness_that_the_process_lacks_is_refused():
    with pytest.raises(sg.InputError, match="Check the conditions"):
        check("W'(q,1) > 0 | W' is continuous @ JumpDiffusion(2, 0, down=(1, Fixed(1)))")


def test_a_limit_is_printed_as_it_was_written_and_needs_no_process():
    assert "sigma -> 0+" in str(sg.simplify("limit(Phi(q), sigma, 0)", "SNLP(2, sigma, 1, 1)"))
    assert agree(sg.simplify("limit((1 + a/x)^x, x, oo)").evaluate(a=1), mp.e, 14)


@pytest.mark.parametrize("process", ["BM(1)", "RBM(0, 1)"])
def test_an_infinite_index_has_no_value(process):
    with pytest.raises(sg.InputError, match="infinite"):
        sg.simplify("Index(exp(a*x), q, 1, x)", process).evaluate(a=3, q=1, x=1)
