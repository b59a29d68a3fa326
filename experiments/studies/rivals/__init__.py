"""Which model predicts best in which design."""
