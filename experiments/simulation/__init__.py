"""From a scenario and a seed to a sample, a fit and a record. Its source is part of every record's key."""
