"""One family of processes a file."""
