"""Users' data files, and their analyses."""
