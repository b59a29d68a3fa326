"""What a check is given."""

from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass

from ..estimation.incidence import Incidence
from ..estimation.model import CureModel
from ..inputs.interventions import Level


@dataclass(frozen=True)
class Fit:
    """A fit as EM left it. A check must not change it."""

    model: CureModel  # `model.data` has the training rows, sorted by time
    incidence: Incidence  # its `p` is each of those rows' fitted probability of being uncured
    n_iter: int
    converged: bool
    options: Callable[[], Container[str]]  # returns the names of the fitter's options, for advice on what to change
    levels: Callable[[], Iterable[Level]] = tuple  # returns the levels of the model's factors and flags
