"""Exact algebra: sums of exponentials, rational functions and partial fractions."""
