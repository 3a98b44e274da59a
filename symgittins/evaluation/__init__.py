"""The value of an expression on a ball, and what follows from it: signs, kinks, pieces and growth."""
