"""The ways from an arm to its index measure and its passage time, one kind of arm a file."""
