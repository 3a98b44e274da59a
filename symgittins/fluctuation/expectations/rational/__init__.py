"""The back end for a rational exponent, or for SparreAndersen with rational laws: sums of exponentials.

Every quantity that a condition needs is H(∂) applied to one function, for a rational H: the value in each phase of a
clock, its slope, and its mean over each phase of a jump. On x**k exp(ρx), H(∂) is a residue at ρ. So repeated roots,
and payments that resonate with a root or with a pole, are not special cases.
"""
