"""Checks of a fitted model. Each gives the reasons that it finds not to trust the fit."""
