"""Prove a claim by reducing it exactly. A failure to prove says nothing about the claim.

Each class builds on the one before. `positivity` shows signs from the `inequalities` that are known. `needs` keeps the
side conditions that the rules ask for. `continuity` takes limits, within the `domains` of the ordinary functions.
`walk` goes over a claim, and `cases` splits it. `rational_exponent` adds the functions of one process, from its
`root_relations`. `exponentials` does integrals, `leading_terms` limits at infinity, and `zero_test` the last step.
"""
