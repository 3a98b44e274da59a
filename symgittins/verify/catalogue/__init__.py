"""The results of Noba, Pérez, Yamazaki and Zhang (arXiv:2603.03661) as data, one topic a file."""
