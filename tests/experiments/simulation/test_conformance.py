"""Every packaged scenario, method and measure, and every template, keeps to its protocol."""

import numpy as np
import pandas as pd
import pytest

from msic.experiments.running.catalog import NAMED, config_files, packaged_dir
from msic.experiments.running.plan import plan
from msic.experiments.running.settings import settings_for
from msic.experiments.running.tasks import build, draw_of
from msic.experiments.simulation.replicates.replicate import fit_record
from msic.experiments.simulation.replicates.trial import Trial


def test_conformance(cli, tmp_path):
    for arguments in ("scenario mine", "scenario coded --language python", "method mine", "measure mine"):
        cli("new", *arguments.split())
    folder = str(tmp_path / "my")
    names = {group: [*config_files(group, packaged_dir()), *config_files(group, folder)] for group in NAMED}
    choices = [f"{group}=[{','.join(each)}]" for group, each in names.items()]
    entries = plan(settings_for([*choices, "n=300", "lambda_c=0.2", "intervals=model", "test_size=200"], folder))
    assert len(entries) == len(names["scenario"]) * len(names["method"])
    errors = []
    for entry in (entry for entry in entries if not entry.is_function):  # test_estimands.py has those
        scenario, procedure, _ = build(entry, folder)
        draws = [draw_of(entry, scenario, replicate) for replicate in (0, 0, 1)]
        trial = Trial(draws[0], procedure.terms)
        assert {"time", "event", "cured", "cure_probability"} <= set(trial.sample) == set(trial.test)
        assert (len(trial.sample), len(trial.test)) == (300, 200)
        assert not np.array_equal(draws[0].sample["time"], draws[2].sample["time"])
        assert not np.array_equal(draws[0].sample["time"][:200], draws[0].test["time"])

        first, again = (fit_record(draw, procedure)[0] for draw in draws[:2])
        names = entry.terms["incidence"]
        if not names and entry.method not in ("lc", "mine"):
            assert "An index model needs at least one covariate" in first["message"]
            continue
        assert first["status"] != "failed" and "measure_failures" not in first, first
        assert first | {"seconds": 0} == again | {"seconds": 0}
        if not names:  # these designs have short follow-up on purpose, so the estimate may be far off
            gap = first["cure_fraction:estimate"] - trial.truth["estimands"]["cure_fraction"]
            assert first["mse"] == pytest.approx(gap**2)
            continue
        assert 0 < first["mse"] < 0.1 and 0 < first["test_mse"] < 0.1 and 0.3 < first["auc"] < 1
        true = np.array([trial.truth["incidence"][name] for name in names])
        gamma = np.array([first[f"gamma_{k}"] for k in range(1, len(names) + 1)])
        cosine = gamma @ true / (np.linalg.norm(gamma) * np.linalg.norm(true))
        assert first["gamma_error"] ** 2 == pytest.approx(2 - 2 * cosine)
        errors.append({"method": entry.method, "gamma": first["gamma_error"], "beta": first.get("beta_error")})
        assert all(0 <= value <= 1 for value in first.get("curve", []))
    typical = pd.DataFrame(errors).groupby("method").median()  # an unrelated direction is at a distance of 1.41
    assert (typical < 0.5).all(axis=None), typical
