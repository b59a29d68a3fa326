"""Dobler and Musta's comparison of the uncured's mean times in two arms."""
