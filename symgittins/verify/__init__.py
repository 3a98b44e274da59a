"""Verdicts on formulas: a user's own (`check`), the paper's (`paper`), and the index of an arm (`second_opinion`).

A claim is an `Identity`. `language` reads it, with the functions of `process_functions`. `judge` compares its sides at
seeded points and asks `provers` for an exact reduction. `crosschecks` has numerical routes that are independent of the
derivations, and `catalogue` has the results of the paper as identities.
"""
