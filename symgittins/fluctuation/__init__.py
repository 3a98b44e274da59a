"""The fluctuation theory of one process: roots of ψ, scale functions, Wiener-Hopf factors and potentials."""
