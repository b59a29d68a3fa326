"""Any table or figure of a run: a specification selects numbers, and lays them out by their labels."""
