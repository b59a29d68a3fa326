"""Runs that choose their next fits from their records: until a precision is reached, or a goal is found."""
