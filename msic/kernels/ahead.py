"""A process that compiles the end of a first fit of mSIC, while its parent compiles the start. See `compiling.py`.

Then it goes on to what a bootstrap or a study needs. Nothing depends on its finishing.
"""

import os

import numpy as np
from filelock import FileLock

from . import isotonic, jit, kernel_search, likelihood, monotone_search, smoothing, truncation

if __name__ == "__main__":
    with FileLock(os.path.join(os.environ["MSIC_AHEAD"], "ahead.lock"), timeout=0):  # one helper is enough
        rng = np.random.default_rng(0)
        x, w, gamma, space = rng.random((2, 20)), np.sort(rng.random(20)), np.ones(2), isotonic.space_for(20)
        jumps = isotonic.monotone_link(w, w, w, 0.1, 0.9, 0.0, isotonic.MAX_ROUNDS, space)
        levels, rows = isotonic.link_in(space, jumps)
        p = smoothing.smooth_link(w, levels, w[rows], 0.5)
        smoothing.loss_slopes(smoothing.pieces_of(levels, w[rows], 0.5), levels, rows, w, w, p, np.empty(20))
        likelihood.bernoulli_loss(w, p, np.empty(20))
        likelihood.observed_likelihoods(w, w, w, w, w, np.ones(20))

        jit.expect_many_fits()
        monotone = monotone_search.problem_for(x, 0.1, 0.9)
        monotone_search.hold(monotone, w.round(), w, w)
        free = kernel_search.Problem(x, w, *kernel_search.workspace(20))
        monotone_search.maximize_likelihood(gamma, monotone, 0.5)
        kernel_search.maximize_likelihood(gamma, free, kernel_search.select_bandwidth(gamma, free, 0.4, 1.0))
        monotone_search.solve_score(gamma, monotone)
        truncation.cross_validated_bounds(w, w, w, w, np.arange(20) % 2, 2)
