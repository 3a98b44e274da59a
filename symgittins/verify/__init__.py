"""Verdicts on formulas: a user's own (`check`), the paper's (`paper`), and the index of an arm (`second_opinion`).

A claim is an `Identity`. `language` reads it, with the functions of `process_functions`, and makes a `Trial` on each
model. `judge` weighs the search for a `refutation` against a `proof`, which comes from `calculus` for every
spectrally negative process, or from `provers` for one. `simplify` applies the calculus to an expression. `crosschecks`
has numerical routes that are independent of the derivations, and `catalogue` has the paper's results as identities.
"""
