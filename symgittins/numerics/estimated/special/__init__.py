"""Special functions, with guard digits and an estimate of their sensitivity."""
