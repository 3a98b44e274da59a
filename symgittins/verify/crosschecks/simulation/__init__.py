"""What rules pay on simulated paths, in floats. It reads the models alone, and shares nothing with the solvers.

`motion` is the process, `cells` what the rules do in each place, `paths` runs them, and `estimate` judges the sample.
"""
