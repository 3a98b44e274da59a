"""The results of Noba, Pérez, Yamazaki and Zhang (arXiv:2603.03661) as identities, one topic a module.

Each side is one whole formula, to be read against the paper. It is written in the language of `check`, with the second
routes of `crosschecks.functions`. `Identity` explains the other fields.
"""
