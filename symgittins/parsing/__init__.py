"""From what users type to exact SymPy expressions. Text is never executed."""
