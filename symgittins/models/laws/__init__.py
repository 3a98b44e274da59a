"""One law on (0, ∞) a file. Each serves for holding times and for jump sizes."""
