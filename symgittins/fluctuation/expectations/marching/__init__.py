"""Expectations for a Lévy process with jumps one way: v is built upwards, piece by piece, from the scale functions."""
