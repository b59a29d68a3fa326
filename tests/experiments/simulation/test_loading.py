"""Released configs find what they name, and a fingerprint covers every folder of the simulation."""

from pathlib import Path

import pytest

from msic.experiments import simulation
from msic.experiments.running.catalog import packaged
from msic.experiments.simulation.loading import fingerprints, plugins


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


def test_the_fingerprint_reads_every_file_of_the_simulation(monkeypatch):
    monkeypatch.setattr(fingerprints, "_digest", lambda files, start: set(files))
    read = fingerprints._own_fingerprint.__wrapped__()  # noqa: SLF001
    assert read >= set(Path(simulation.__file__).parent.rglob("*.py"))
