"""Planning a run, carrying it out and storing its records."""
