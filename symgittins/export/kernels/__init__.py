"""Routines that exported modules carry a copy of, each only if its formula needs it.

They use nothing but NumPy and each other, their names start with an underscore, and they report failure as nan:
the driver turns that into an error. The result at one point never depends on the other points of the array.
Annotations are removed from the copy.
"""
