"""Lévy processes, diffusions, and their reflection and refraction, one family to a file."""
