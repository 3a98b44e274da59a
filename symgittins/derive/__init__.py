"""From a model to a Formula."""
