"""The back end for diffusions."""
