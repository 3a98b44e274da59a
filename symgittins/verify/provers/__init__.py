"""Prove an identity by reducing the difference of its sides exactly to zero.

`rational_exponent.proves` is the entry. It relies on `root_relations` for the roots of ψ, `inequalities` for signs,
`exponentials` for integrals, and `zero_test` for the last step. A failure to prove says nothing about the identity.
"""
