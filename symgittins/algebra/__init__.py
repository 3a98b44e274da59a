"""SymPy: reading text, named roots, sums of exponentials, special functions, printing and evaluation."""
