"""The warning about a truncated law's bounds."""

import pytest

from msic.experiments.simulation.scenarios.building import build_scenario

PLAIN = {"cured": 0.3, "baseline": {"distribution": "exponential", "rate": 1}, "censoring": {"end_of_follow_up": 9}}


def notices(name, options, key="covariates"):
    law = {"distribution": name, **options}
    return build_scenario("T", PLAIN | {key: {"x": law} if key == "covariates" else law}).notices


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("truncnorm", {"a": 18, "b": 40, "loc": 26, "scale": 1.5}, "standard deviations from loc, so these give"),
        ("truncnorm", {"a": 18, "b": 40, "loc": 26, "scale": 1.5}, "from 53 to 86"),
        ("truncnorm", {"a": 18, "b": 40, "loc": 26, "scale": 4}, "write a: -2, b: 3.5."),
        ("truncnorm", {"a": 0, "b": 100, "loc": 50, "scale": 10}, "from 50 to 1050"),
        ("truncnorm", {"a": 0, "b": 1, "loc": 0.5, "scale": 0.2}, "from 0.5 to 0.7"),
        ("truncnorm", {"a": -10, "b": 10, "scale": 5}, "from -50 to 50"),
        ("truncexpon", {"b": 10, "scale": 3}, "from 0 to 30"),
        ("truncweibull_min", {"c": 2, "a": 5, "b": 20, "scale": 10}, "from 50 to 200"),
        ("truncpareto", {"b": 2, "c": 100, "scale": 10}, "from 10 to 1000"),
    ],
)
def test_bounds_in_the_variables_units_are_noticed(name, options, words):
    [notice] = notices(name, options)
    assert notice.startswith("scenario.T.covariates.x: ") and words in notice


@pytest.mark.parametrize("key", ["baseline", "censoring"])
def test_so_are_those_of_a_time(key):
    assert "from 0 to 600" in notices("truncexpon", {"b": 60, "scale": 10}, key)[0]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *[("truncnorm", {"a": -k, "b": k, "loc": loc, "scale": 2}) for k in (0.5, 1, 3, 5) for loc in (0, 1, 50)],
        ("truncnorm", {"a": 4, "b": 9}),
        ("truncnorm", {"a": 0, "b": 100, "scale": 2}),
        ("truncnorm", {"a": 0, "b": 3, "loc": 1, "scale": 2}),
        ("truncnorm", {"a": -2, "b": 100, "loc": 50, "scale": 10}),
        ("truncnorm", {"a": 2, "b": 4, "loc": 100, "scale": 15}),
        ("truncexpon", {"b": 3, "scale": 10}),
        ("truncweibull_min", {"c": 2, "a": 0.5, "b": 2, "scale": 10}),
        ("truncpareto", {"b": 2, "c": 10, "scale": 5}),
        ("uniform", {"loc": 18, "scale": 22}),
    ],
)
def test_ordinary_bounds_are_not(name, options):
    assert not notices(name, options)
