"""The routes from an arm to its index measure and its passage time, one kind of arm a file.

Each has an `index_route` and a `passage_route`, which return None for an arm that they do not cover. Numbers of results
are those of Noba, Pérez, Yamazaki and Zhang, arXiv:2603.03661.
"""
