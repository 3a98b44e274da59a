"""Methods whose error is a proved bound."""
