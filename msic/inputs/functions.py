"""The functions that a formula may call: formulaic's, and those that R users expect."""

import math
from functools import partial, reduce
from typing import Any

import numpy as np
from formulaic.transforms import TRANSFORMS, stateful_transform

from .. import checks
from ..errors import InputError
from .validation import MAX_COLUMNS


class OutOfRange(InputError):
    """Raised when a value is outside a spline's range.

    The spline does not know the rows' labels, so it gives the row's `position`, and `Design` looks up the label.
    """

    position: int


@stateful_transform
def bs(x: Any, df: Any = None, knots: Any = None, degree: int = 3, *more: Any, _state: Any, **options: Any) -> Any:
    checks.whole(degree, "degree", 0, 10)
    if df is not None:
        checks.whole(df, "df", degree, MAX_COLUMNS)
    try:
        return TRANSFORMS["bs"](x, df, knots, degree, *more, _state=_state, **options)
    except ValueError:
        values, low, high = np.asarray(x), _state.get("lower_bound", -np.inf), _state.get("upper_bound", np.inf)
        if not (outside := np.flatnonzero((values < low) | (values > high))).size:
            raise
    error = OutOfRange(
        f"{values[outside[0]]:g} is outside the range of the spline, {low:g} to {high:g} ({outside.size} row(s) are). "
        "Leave such rows out, or fit with ns(), which goes on in a straight line, or with extrapolation='clip' in bs()."
    )
    error.position = int(outside[0])
    raise error


@stateful_transform
def ns(x: Any, df: int = 1, knots: Any = None, *, _state: Any) -> dict[int, Any]:
    """Return a natural cubic spline basis, with the knots that R's ns() would choose.

    The knots are numbered from 0, and column k is 1 at knot k and 0 at the others. Knot 0 has no column.
    """
    from scipy.interpolate import CubicSpline

    x = np.asarray(x, dtype=float)
    if "knots" not in _state:
        shares = np.linspace(0, 1, checks.whole(df, "df", 1, MAX_COLUMNS) + 1)
        at = np.quantile(x, shares) if knots is None else np.r_[x.min(), np.sort(np.atleast_1d(knots)), x.max()]
        if not (np.diff(at) > 0).all():
            raise InputError("its knots must differ, and lie inside the range of the data. Use a smaller df.")
        _state["knots"] = at
    at = _state["knots"]
    spline, inside = CubicSpline(at, np.eye(len(at)), bc_type="natural"), np.clip(x, at[0], at[-1])
    basis = spline(inside) + spline(inside, 1) * (x - inside)[:, None]
    return {k: basis[:, k] for k in range(1, len(at))}


@stateful_transform
def poly(x: Any, degree: int = 1, raw: bool = False, *, _state: Any) -> Any:
    return TRANSFORMS["poly"](x, checks.whole(degree, "degree", 1, MAX_COLUMNS), raw, _state=_state)


def log(x: Any, base: float = math.e) -> Any:
    return np.log(x) / np.log(base)


FUNCTIONS: dict[str, Any] = {
    # formulaic's exp10(x) is left out because it computes x ** 10, not 10 ** x.
    **{name: each for name, each in TRANSFORMS.items() if name not in ("lag", "Q", "exp10")},
    **{each.__name__: each for each in (bs, ns, poly, log, len, int, float, bool, str)},
    **{name: getattr(np, name) for name in ("sqrt", "abs", "log1p", "floor", "round", "sin", "cos")},
    **{name: getattr(np, name) for name in ("mean", "median", "min", "max", "quantile")},
    **{"factor": TRANSFORMS["C"], "ifelse": np.where, "ceiling": np.ceil},
    **{"pmin": lambda *values: reduce(np.minimum, values), "pmax": lambda *values: reduce(np.maximum, values)},
    **{"sd": partial(np.std, ddof=1), "c": lambda *values: list(values), "TRUE": True, "FALSE": False},
}
INSTEAD = {
    "strata": "The latency has one baseline hazard. Use C(x) as a covariate, or fit each stratum on its own.",
    "offset": "No coefficient can be fixed. Use the column as a covariate.",
    "relevel": "Choose the reference level with C(x, Treatment('level')).",
    "cut": "For groups, write C(np.digitize(x, [50, 70])).",
    "exp10": "Write I(10^x).",
    "interaction": "Write a:b.",
    "%in%": "For %in%, write I(x.isin(['a', 'b'])).",
    "Surv": "Give the right-hand side only.",
    **dict.fromkeys(("cluster", "frailty", "lag", "(1|"), "The rows are taken to be independent."),
    **dict.fromkeys(("s", "rcs", "pspline"), "For a spline, write ns(x, df=3) or bs(x, df=4)."),
    **dict.fromkeys(("as.numeric", "as.integer"), "A column of numbers needs no conversion."),
}
