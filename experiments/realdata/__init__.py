"""Users' data files, and the application of Section 6."""
