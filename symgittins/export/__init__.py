"""From an expression to stable, fast, standalone NumPy source."""
