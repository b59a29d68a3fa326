"""The section on the design: a methods paragraph for each scenario, the true values and the true curves."""
