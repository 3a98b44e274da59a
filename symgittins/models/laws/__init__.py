"""Laws on (0, ∞), one family to a file. They serve as holding times and as jump sizes."""
