"""Several arms: the policy, its exact value, simulation, and the experiments of the paper."""
