"""The models on which the results are tried."""

SYMBOLIC = ("BM(sigma)", "SNLP(mu, sigma, ell, r)")
BM, SNLP, BOUNDED = "BM(3/2)", "SNLP(1, 1, 6, 2)", "SNLP(4, 0, 3, 2)"
COMPLEX_ROOTS = "JumpDiffusion(2, 1, down=[1, Erlang(3, 3)])"
NEGATIVE = (BM, SNLP, BOUNDED, COMPLEX_ROOTS)
POSITIVE = ("JumpDiffusion(-1, 1, up=[6, Exp(2)])", "JumpDiffusion(-2, 0, up=[1, Erlang(3, 3)])")
RBM, RSNLP, RBOUNDED = "RBM(-1, 3/2)", "RSNLP(-1, 1, 1, 6, 2)", "RSNLP(-1, 4, 0, 3, 2)"
REFLECTED = (RBM, RSNLP, RBOUNDED)
OU = "OU(1)"
