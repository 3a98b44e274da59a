"""The processes on which the entries of the catalogue are tested.

Proofs are for every spectrally negative process, or for a family with symbolic parameters.
 Comparisons at points use numbers, chosen to cover bounded and unbounded
variation, jumps either way, complex roots of ψ = q, and reflection.
"""

EVERY = ("SpectrallyNegative",)
EVERY_REFLECTED = ("Reflected(SpectrallyNegative, lower=b)",)

# No upward jumps
BM = "BM(3/2)"
SNLP = "SNLP(1, 1, 6, 2)"
BOUNDED = "SNLP(4, 0, 3, 2)"  # of bounded variation
COMPLEX_ROOTS = "JumpDiffusion(2, 1, down=[1, Erlang(3, 3)])"
NEGATIVE = (BM, SNLP, BOUNDED, COMPLEX_ROOTS)

# No downward jumps
UPWARD = "JumpDiffusion(-1, 1, up=[6, Exp(2)])"
UPWARD_BOUNDED = "JumpDiffusion(-2, 0, up=[1, Erlang(3, 3)])"
POSITIVE = (UPWARD, UPWARD_BOUNDED)

# Reflected from below at -1
RBM = "RBM(-1, 3/2)"
RSNLP = "RSNLP(-1, 1, 1, 6, 2)"
RBOUNDED = "RSNLP(-1, 4, 0, 3, 2)"
REFLECTED = (RBM, RSNLP, RBOUNDED)

OU = "OU(1)"
