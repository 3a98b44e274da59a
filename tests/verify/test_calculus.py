"""Identities from the literature are proved for every spectrally negative process, and false ones are not.

The provers work alone here, without points.
"""

import pytest

from symgittins.expressions.printing import text_of
from symgittins.verify.claims import split_claim
from symgittins.verify.identity import Identity
from symgittins.verify.language import Language
from symgittins.verify.proof import prove
from symgittins.verify.trial import Trial


def proof(line, factor="1"):
    claim, *where = line.split(" | ")
    (lhs, relation, rhs), _ = split_claim(claim, Language())
    identity = Identity("", "", lhs, f"({rhs})*{factor}", (), where=tuple(where), relation=relation)
    return prove(Trial(identity, "SpectrallyNegative"))


TRUE = """
Integral(exp(-s*x)*W(q,x),(x,0,oo)) = 1/(psi(s)-q) | s>Phi(q)
Integral(exp(-s*x)*W(x),(x,0,oo)) = 1/psi(s) | s>Phi(0)
diff(Z(q,x,theta),x) = theta*Z(q,x,theta)-(psi(theta)-q)*W(q,x)
Phi'(q) = 1/psi'(Phi(q))
Z(q,x) >= 1
limit(exp(-Phi(q)*x)*W(q,x), x, oo) = 1/psi'(Phi(q))
limit(Z(q,x)/W(q,x), x, oo) = q/Phi(q)
Integral(Phi'(q)*exp(-Phi(q)*y)-W(q,-y),(y,-oo,oo)) = 1/q
(p-q)*Integral(W(p,x-y)*W(q,y),(y,0,x)) = W(p,x)-W(q,x)
(p-q)*Integral(W(p,x-y)*Z(q,y),(y,0,x)) = Z(p,x)-Z(q,x)
(p-q)*Integral(W'(p,x-y)*W(q,y),(y,0,x)) = W'(p,x)-W'(q,x)-(p-q)*W(p,0)*W(q,x)
Integral(W(q,y)*W'(q,y),(y,0,x)) = (W(q,x)^2-W(q,0)^2)/2
Integral(y*W(q,y)*W(q,x-y),(y,0,x)) = x/2*diff(W(q,x),q)
Integral(W(q,y)*W(q,x-y),(y,0,x/2)) = diff(W(q,x),q)/2
delta*Integral(W(q,x-y,drift=-delta)*W(q,y),(y,0,x)) = Wbar(q,x,drift=-delta)-Wbar(q,x)
W(q,x,tilt=c) = exp(-c*x)*W(q+psi(c),x)
Z(q,x,theta) = exp(theta*x)*Z(q-psi(theta),x,tilt=theta)
Phi(q,tilt=c) = Phi(q+psi(c))-c
limit(Z(q+lambda,x,Phi(q))/Z(q+lambda,x),lambda,oo) = 1
limit(Z(q,x)-q/Phi(q)*W(q,x),x,oo) = 0
limit(W'(q,x)/W(q,x),x,oo) = Phi(q)
limit(W(q,x+y)/W(q,y),y,oo) = exp(Phi(q)*x) | x real
limit(Zbar(q,x)-Z(q,x)/Phi(q),x,oo) = -psi'(0)/q
limit((W(p,x)-W(q,x))/(p-q),p,q) = Integral(W(q,x-y)*W(q,y),(y,0,x))
limit(Z(q,x,theta)/W(q,x),x,oo) = (psi(theta)-q)/(theta-Phi(q))
Integral(exp(-s*x)*Z(q,x),(x,0,oo)) = psi(s)/(s*(psi(s)-q)) | s>Phi(q)
Integral(exp(-s*x)*Z(q,x,theta),(x,0,oo)) = (psi(s)-psi(theta))/((s-theta)*(psi(s)-q)) | s>Phi(q)
Integral(exp(-s*x)*Zbar(q,x),(x,0,oo)) = psi(s)/(s^2*(psi(s)-q)) | s>Phi(q)
Integral(exp(-s*x)*W'(q,x),(x,0,oo)) = s/(psi(s)-q)-W(q,0) | s>Phi(q)
Integral(x*exp(-s*x)*W(q,x),(x,0,oo)) = psi'(s)/(psi(s)-q)^2 | s>Phi(q)
Integral(exp(-s*x)*(Z(q,x)-q/Phi(q)*W(q,x)),(x,0,oo)) = (psi(s)/s-q/Phi(q))/(psi(s)-q)
diff(Z(q,x),q) = Integral(W(q,x-y)*Z(q,y),(y,0,x))
W(q,x) = 0 | x<0
Z(q+p,x) >= Z(q,x)
Integral(W(q,y)/W(q,y+1),(y,0,x)) >= 0
limit(theta/psi(theta),theta,oo) = W(0)
limit(Phi(q)/q,q,oo) = W(0)
Phi(psi(theta)) = theta | psi(theta)>=0
W(q,x+y) >= W(q,x)
W(q+p,x) >= W(q,x) | x real
W(q,x)/W(q,b) <= 1 | x<b
Phi(q+p) > Phi(q)
Z(q,x) <= 1+q*Wbar(q,x+1)
W'(q,x) >= 0
Z(q,x,theta) >= exp(theta*x) | theta < Phi(q)
W(0,oo) = 1/psi'(0) | psi'(0)>0
Z(q,x,Phi(q)) = exp(Phi(q)*x) | x real
q*Integral(W(q,x)*W(q,a-y)/W(q,a)-W(q,x-y),(y,0,a)) = 1-W(q,x)/W(q,a)-(Z(q,x)-Z(q,a)*W(q,x)/W(q,a)) | x<=a
Integral(exp(-c*y)*W(q,y)*W(p,x-y),(y,0,x)) = exp(-c*x)*Integral(exp(c*y)*W(p,y)*W(q,x-y),(y,0,x))
diff(Integral(W(q,x-y)*exp(-y),(y,0,oo)),x) = Integral(W'(q,x-y)*exp(-y),(y,0,oo))+W(q,0)*exp(-x)
Z'(q,0) = q*W(q,0)
transform(q,lambda,0,theta) = (Phi(q + lambda) + theta)/(theta + Phi(q))*Phi(q)/Phi(q + lambda)
Index(x,q,lambda,x) = x+1/Phi(q)-1/Phi(q+lambda)
Z(q,x,Phi(p)) = exp(Phi(p)*x)+(q-p)*Integral(exp(Phi(p)*(x-y))*W(q,y),(y,0,x)) | q>=0
limit(W(q,x),x,0) = W(p,0)
Phi''(q) = -psi''(Phi(q))/psi'(Phi(q))^3
limit(q/Phi(q),q,0) = psi'(0) | psi'(0)>0
""".strip().split("\n")

FALSE = """
W(q,0) = 0
W(q,0)*Phi(0) = 0
limit(q/Phi(q),q,0) = 0
limit(q/Phi(q),q,0) = psi'(0)
W(0,oo) = 1/psi'(0)
W(q,x-b) = 0 | x<=b
(p-q)*Integral(W'(p,x-y)*W(q,y),(y,0,x)) = W'(p,x)-W'(q,x)
Integral(W(q,y)*W'(q,y),(y,0,x)) = W(q,x)^2/2
Integral(W'(q,y),(y,0,x)) = W(q,x)
diff(Integral(W(q,x-y)*exp(-y),(y,0,oo)),x) = Integral(W'(q,x-y)*exp(-y),(y,0,oo))
diff(Integral(W(q,y-x),(y,a,a+1)),x) = 0 | x=a
Integral(exp(-s*x)*W(q,x),(x,0,oo)) = 1/(psi(s)-q)
(psi(s)-q)*Integral(exp(-s*x)*W(q,x),(x,0,oo)) = 1 | s>=Phi(q)
Integral(exp(-s*x)*W(x),(x,0,oo)) = 1/psi(s)
Integral(W(q,y),(y,0,oo)) = Integral(W(q,y),(y,0,oo))
Integral(W'(q,y)^2,(y,0,x)) = Integral(W'(q,y)^2,(y,0,x))
limit(x*(Z(q,x)-q/Phi(q)*W(q,x)),x,oo) = 0
limit(Z(0,x)-W(0,x)*psi'(0),x,oo) = 0
limit(Z(q+lambda,0,Phi(q))/(Z(q+lambda,0)+lambda),lambda,oo) = 1
limit(lambda/Phi(q+lambda)^2,lambda,oo) = 0
limit(Phi(q+lambda)/lambda,lambda,oo) = 0
limit(Phi(q)/q,q,oo) = 0
W(q,oo)/W(q,oo) = 1
(psi(Phi(q))-q)/(psi(Phi(q))-q) = 1
W(q,x) > 0 | x>=0
W''(q,x) >= 0
Integral(W(q,y)/W(q,y+1),(y,a,x)) >= 0
Integral(W(q,y)/W(q,y+1),(y,0,x)) >= 1
W(q,x) >= W(q,y)
Z(q,x,theta) >= exp(theta*x)
psi(theta) >= 0
""".strip().split("\n")


@pytest.mark.parametrize("line", TRUE)
def test_it_is_proved_and_not_with_a_factor_close_to_one(line):
    assert proof(line)
    if " = " in line and " = 0" not in line:
        assert not proof(line, "(1 + 1e-40)")


@pytest.mark.parametrize("line", FALSE)
def test_it_is_not_proved(line):
    assert not proof(line)


@pytest.mark.parametrize(
    ("line", "defined", "needs"),
    [
        ("(p-q)*Integral(W(p,x-y)*W(q,y),(y,0,x)) = W(p,x)-W(q,x)", [], []),
        ("Integral(W(p,x-y)*W(q,y),(y,0,x)) = (W(p,x)-W(q,x))/(p-q)", ["p - q != 0"], []),
        ("W(q,x)/W(q,b)*W(q,b) = W(q,x)", [], []),
        ("W(q,x)/W(q,0)*W(q,0) = W(q,x)", ["W(q, 0) != 0"], []),
        ("limit(Zbar(q,x)-Z(q,x)/Phi(q),x,oo) = -psi'(0)/q", ["psi'(0) is finite"], []),
        ("diff(W(q,a-x),x) = -W'(q,a-x) | x<a", [], ["W' is continuous"]),
    ],
)
def test_a_proof_states_what_it_used(line, defined, needs):
    found = proof(line)
    assert (list(map(text_of, found.defined)), list(map(text_of, found.needs))) == (defined, needs)
    assert bool(found) == (not needs)
