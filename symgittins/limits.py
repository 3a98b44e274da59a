"""Limits on the size of a request. Past them the package refuses at once. docs/reference.md lists them."""

DIGITS = 2000
DEGREE = 200
TEXT_LENGTH = 50_000
NESTING = 40
POWER = 1000
NUMBER_DIGITS = 4000
