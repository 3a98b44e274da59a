"""A calculus of scale functions for an unknown Laplace exponent. docs/calculus.md gives the argument for each rule.

`exponent` has ψ and Φ as opaque functions. Every scale function is an inverse Laplace transform of a kernel that is
rational in t and ψ(t): `kernels` has their algebra, `inverses` their normal form and integrals, and `asymptotics` their
limits. `reducer` applies all this to a claim, and `readable` writes the result in W, Z and Φ again.
"""
