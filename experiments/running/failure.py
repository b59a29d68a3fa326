"""The error for a run that stops through no mistake of its user."""


class RunFailed(RuntimeError):
    """The records saved so far are sound, and the same command goes on from them."""
