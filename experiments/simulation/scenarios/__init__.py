"""Where samples come from: the keys of a YAML scenario, or a class of the user's."""
