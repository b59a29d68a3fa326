"""What can be said of a fitted model: intervals, held-out scores and diagnostics."""
