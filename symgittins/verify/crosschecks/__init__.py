"""Second routes: numerical methods that share no formula with the results which they are compared with.

Their errors are estimates and not bounds. `functions` makes them available to the entries of the catalogue.
"""
