"""A process that compiles the index models' searches, while its parent compiles their start. See `jit.py`.

The order is that in which a first fit of mSIC needs them, and then a study. Nothing depends on its finishing.
"""

import os

import numpy as np
from filelock import FileLock

from . import kernel_search, monotone_search, truncation

if __name__ == "__main__":
    with FileLock(os.path.join(os.environ["MSIC_AHEAD"], "ahead.lock"), timeout=0):  # one helper is enough
        rng = np.random.default_rng(0)
        x, w, gamma = rng.random((2, 20)), rng.random(20), np.ones(2)
        problem = monotone_search.Problem(x, w, w, 0.1, 0.9, 0.5)
        monotone_search.maximize_likelihood(gamma, problem)
        kernel_search.maximize_likelihood(x, w, gamma, 0.5)
        kernel_search.select_bandwidth(x, w, gamma, 0.4, 1.0)
        monotone_search.solve_score(gamma, problem)
        truncation.cross_validated_bounds(np.sort(w), w, w, w, np.arange(20) % 2, 2)
