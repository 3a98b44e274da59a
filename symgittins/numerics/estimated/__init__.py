"""Methods whose error is an estimate, such as the change between two resolutions."""
