"""Who may have the event: each row is susceptible with the probability link(gamma'x)."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy.special import logit

from msic import checks
from msic.arrays import Floats
from msic.errors import InputError

from ...keys import section, tidied
from ..covariates import CovariateLaws
from ..links import build_link
from ..predictor import Predictor
from ..solving import solve
from ..terms import Columns

OF_LINK = ("incidence", "link", "gamma")  # the keys that `cured` stands for


class Cure:
    def __init__(
        self,
        written: Mapping[str, Any],
        path: str,
        covariates: CovariateLaws,
        many_rows: Callable[[], Columns],
        config_dir: str | None,
    ) -> None:
        """`many_rows` gives the covariates on which `c: {cured: 0.3}` is solved."""
        spec = tidied(written)
        kind = checks.choice(spec.get("cure_model", "mixture"), f"{path}.cure_model", ("mixture", "promotion"))
        self.is_promotion = kind == "promotion"
        self.constant = _constant(spec, path) if "cured" in spec else None
        if self.constant is None:
            section(spec, path, ["link", "gamma", *(() if isinstance(spec.get("gamma"), Mapping) else ["incidence"])])
            link = section(written["link"], f"{path}.link")  # a user's link gets its options as they are written
        else:
            link = _constant_link(self.constant, self.is_promotion, path)
        if self.is_promotion and ("_target_" in link or link.get("name") != "cloglog"):
            raise InputError(f"{path}.cure_model: promotion needs the link cloglog, under which log theta is linear.")
        self.x = Predictor.build(spec, path, "incidence", "gamma", covariates)
        self.is_solved = isinstance(link.get("c"), Mapping)
        self.link_spec = _solved(link, self.x.at(many_rows()), f"{path}.link", config_dir) if self.is_solved else link
        self.link = build_link(self.link_spec, f"{path}.link", config_dir)

    def susceptible(self, rows: Columns) -> Floats:
        return self.link(self.x.at(rows))

    def theta(self, rows: Columns) -> Floats | None:
        """The mean number of latent causes in the promotion-time model, and None in a mixture."""
        if not self.is_promotion:
            return None
        link = tidied(self.link_spec)
        return np.exp(np.clip(link.get("c", 0) + link.get("slope", 1) * self.x.at(rows), -30, 30))


def _constant(spec: Mapping[str, Any], path: str) -> float:
    if clash := [key for key in OF_LINK if key in spec]:
        raise InputError(
            f"{path}.cured is a constant cure fraction, so leave out {clash[0]}. For a mean of that share under a "
            "link, write its c: {cured: 0.3}."
        )
    if (cured := checks.number(spec["cured"], f"{path}.cured", 0, 1)) == 1:
        raise InputError(f"{path}.cured must be under 1, or there are no events.")
    return cured


def _constant_link(cured: float, is_promotion: bool, path: str) -> dict[str, Any]:
    if is_promotion and cured == 0:
        raise InputError(f"{path}.cured must be above 0, since cure_model: promotion always cures some.")
    if is_promotion:
        return {"name": "cloglog", "c": float(np.log(-np.log(cured)))}
    if cured == 0:  # which no intercept gives
        return {"name": "piecewise_linear", "index": [0], "probability": [1]}
    return {"name": "logistic", "c": float(logit(1 - cured))}


def _solved(link: dict[str, Any], index: Floats, path: str, config_dir: str | None) -> dict[str, Any]:
    """The link's config, in which `c: {cured: 0.3}` is replaced by the c that cures that share."""
    wanted = tidied(section(link["c"], f"{path}.c", ["cured"], []))["cured"]

    def cured(c: float) -> float:
        return float(1 - build_link(link | {"c": c}, path, config_dir)(index).mean())

    return link | {"c": round(solve(cured, wanted, 50 + 10 * np.abs(index).max(), f"{path}.c.cured"), 5)}
