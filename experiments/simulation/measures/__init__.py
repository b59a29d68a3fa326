"""The packaged measures, as configs name them. Like a user's, each is a function of a fitted method and a trial."""

from .distances import paper, prediction
from .inference import coverage, link_test
from .link_distance import link_error

__all__ = ["coverage", "link_error", "link_test", "paper", "prediction"]
