"""The kinds of index measure. Each can integrate any reward."""
