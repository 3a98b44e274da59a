"""Prove a claim by reducing it exactly. A failure to prove says nothing about the claim.

`cases` walks over the claim, and `rational_exponent` gives the functions of one process. They rely on `root_relations`
for the roots of ψ, `inequalities` and `positivity` for signs, `exponentials` for integrals, `leading_terms` for limits,
and `zero_test` for the last step.
"""
