"""The Gittins index of one arm, as the mean of its reward under a measure."""
