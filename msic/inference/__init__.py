"""What can be said of a fitted model: intervals, effects, held-out scores and the length of its follow-up."""
