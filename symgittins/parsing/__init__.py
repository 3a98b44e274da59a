"""From what users type to exact SymPy expressions. Text is never executed.

Text passes through `tokens`, `syntax` and `reader` in turn. `exact` is the entry point, and takes numbers too.
"""
