"""The expected total that rules pay: one statement of the boundary problem, and the back ends that solve it."""
