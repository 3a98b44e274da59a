"""Arbitrary-precision numerics on mpmath, in which every result carries its error."""
