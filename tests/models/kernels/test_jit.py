"""Whether Python or numba runs a routine must not show in any result."""

import pytest
from numpy.testing import assert_array_equal

import msic
from msic.kernels import jit

from support import FITTERS


@pytest.mark.parametrize(
    "make", [*FITTERS, lambda: msic.MonotoneIndexCureFitter(smooth=False, truncation="cv", standardize=False)]
)
def test_routines_give_the_same_bits_in_python_and_compiled(make, samples, monkeypatch):
    def fits(run):
        monkeypatch.setattr(type(jit.routine(lambda: None)), "__call__", run)
        models = [(make().fit_arrays(*sample), sample[2]) for sample in list(samples.values())[::7]]
        return [[m.log_likelihood_, *m.gamma_, *m.beta_, *m.predict_cure_probability(X)] for m, X in models]

    assert_array_equal(fits(lambda self, *a: self.py_func(*a)), fits(lambda self, *a: self.compiled(*a)))
