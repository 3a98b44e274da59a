"""Routines that exported modules carry a copy of.

They use nothing but NumPy and each other, their names start with an underscore, and they report failure as nan:
the driver turns that into an error. Annotations are removed from the copy.
"""
