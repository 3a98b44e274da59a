"""Look for a point at which a claim fails. Finding none proves nothing.

`search` chooses where to look: on the `processes` that are drawn, and at the points of the `sampler`. `evidence` keeps
what the `comparison` of the sides has shown on one process. `cancelling_tails` and `exact_values` prepare the parts
that plain evaluation cannot settle.
"""
