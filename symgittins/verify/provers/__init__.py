"""Exact reduction to zero, from the equations that the roots satisfy."""
