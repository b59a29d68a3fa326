"""Released configs find what they name, Hydra's keys are read or refused, and all of simulation/ is fingerprinted."""

from pathlib import Path

import pytest

from msic import InputError
from msic.experiments import run, simulation
from msic.experiments.running.catalog import packaged
from msic.experiments.simulation.loading import fingerprints, objects, plugins
from msic.experiments.simulation.methods.building import build_method


@pytest.mark.parametrize(
    ("group", "name", "released"),
    [
        ("measure", "paper", "measures.paper"),
        ("measure", "prediction", "measures.prediction"),
        ("measure", "coverage", "inference.coverage"),
        ("measure", "link_test", "inference.link_test"),
        ("measure", "link", "link_error.link_error"),
        ("scenario", "random", "random_design.RandomDesign"),
        ("scenario", "random", "scenarios.random_design.RandomDesign"),
        ("scenario", "registry", "scenarios.registry.RegistryDesign"),
        ("method", "receus", "methods.receus.receus"),
    ],
)
def test_a_released_target_loads_what_the_packaged_config_does(group, name, released):
    then = plugins.load(f"msic.experiments.simulation.{released}", name, None)
    assert then is plugins.load(packaged(group, name)["_target_"], name, None)


def test_the_effects_study_keeps_its_released_targets():
    for name in ("scenarios.two_arms.TwoArms", "methods.arm_effects.standardised", "methods.arm_effects.unadjusted"):
        assert ".studies.effects." in plugins.load(f"msic.experiments.simulation.{name}", name, None).__module__


def test_the_fingerprint_reads_every_file_of_the_simulation():
    assert set(fingerprints.own_files()) >= set(Path(simulation.__file__).parent.rglob("*.py"))


class Sized:
    def __init__(self, size, *more, scale=1):
        self.given = size, more, scale

    def fit_arrays(self, time, event, X, Z):
        return self


def sized(size):
    return Sized(size)


def mean_time(sample, scale=1, **others):
    return {"mean_time": scale * sample["time"].mean()}


def test_args_are_positional_arguments():
    assert build_method("m", {"_target_": Sized, "_args_": [1, 2, 3], "scale": 4})().given == (1, (2, 3), 4)
    assert build_method("m", {"_target_": sized, "_args_": [5]})().given == (5, (), 1)
    steps = [{"_target_": f"sklearn.{name}"} for name in ("preprocessing.StandardScaler", "naive_bayes.GaussianNB")]
    classifier = {"_target_": "sklearn.pipeline.make_pipeline", "_args_": steps}
    fitter = build_method("m", {"_target_": "msic.LearnerCureFitter", "classifier": classifier})()
    assert list(fitter.classifier.named_steps) == ["standardscaler", "gaussiannb"]


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ({"_target_": Sized, "_args_": 1}, "_args_ must be a list"),
        ({"_target_": Sized(1), "_args_": [1]}, "_args_ is only for"),
        ({"_target_": mean_time, "_args_": [2]}, "_args_ made no estimator"),
        *(
            ({"_target_": Sized, "size": 1, key: True}, f"{key}: msic does not support")
            for key in ("_partial_", "_recursive_", "_convert_")
        ),
    ],
)
def test_hydras_keys_are_refused_by_name(spec, message):
    with pytest.raises(InputError, match=f"method.m.{message}"):
        build_method("m", {**spec, "_target_": objects.as_plain(spec["_target_"])})


def test_a_measure_takes_no_args(tmp_path):
    with pytest.raises(InputError, match="measure.m._args_ is only for"):
        run(method="lc", measure={"m": {"_target_": mean_time, "_args_": [1]}}, out=tmp_path / "out")


def test_a_target_that_takes_any_option_still_gets_hydras_keys():
    with pytest.warns(UserWarning, match="_convert_"):
        assert plugins.factory({"_target_": dict_of, "_convert_": "all"}, "m", None, ["keys"])() == {"_convert_": "all"}


def dict_of(**options):
    return options
