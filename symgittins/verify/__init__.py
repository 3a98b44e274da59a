"""Identities as data, the prover, the numerical checker, second routes, and the catalogue of the paper."""
