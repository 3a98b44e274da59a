"""The node types that the package adds to SymPy, what each node means for balls, and printing."""
