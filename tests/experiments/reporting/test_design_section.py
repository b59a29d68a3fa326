"""The report's section on the design."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from msic.experiments.reporting.design.model import model
from msic.experiments.reporting.design.phrases import as_latex
from msic.experiments.running.catalog import packaged
from msic.experiments.simulation.scenarios.from_yaml import YamlScenario

PLAIN = {"cured": 0.3, "baseline": {"distribution": "exponential", "rate": 0.5}}
LINKED = {"baseline": PLAIN["baseline"], "gamma": {"x1": 0.7, "x2": -0.5}}
GOMPERTZ = {"distribution": "gompertz", "rate": 1, "shape": -0.5}
GAIN = {"quantity": "restricted_mean", "horizon": 5, "contrast": {"group": ["control", "treated"]}}
CASES = [
    (packaged("scenario", "A"), "u = 1.2 − 0.2383 x1 + 0.7423 x2 + 0.3156 x3 + 0.5409 x4."),
    (packaged("scenario", "C"), "tanh(c + u³)"),
    (packaged("scenario", "D"), "(u − c)³"),
    (packaged("scenario", "gressani"), "(rate = 0.25, shape = 1.45), capped at 8."),
    (LINKED | {"link": {"name": "probit", "c": 1, "slope": 2}}, "u = 1 + (2) × (0.7 x1 − 0.5 x2)"),
    (LINKED | {"link": {"name": "logistic", "_target_": "my.ramp"}}, "the function my.ramp of 0.7 x1"),
    (LINKED | {"cure_model": "promotion", "link": {"name": "cloglog", "c": -1}}, "log(θ) = −1 + 0.7 x1 − 0.5 x2"),
    (PLAIN | {"latency": "x", "beta": 2, "latency_model": "aft"}, "S₀(t exp(−v)), with v = 2 x."),
    (
        PLAIN | {"covariates": {"x": {"distribution": "norm", "count": 2}}, "latency": "x", "beta": [1, 2]},
        "1 x1 + 2 x2",
    ),
    (
        PLAIN | {"groups": {"a": {"share": 1}, "b": {"share": 2, "baseline": {"rate": 4}}}},
        "b, the baseline has rate = 4",
    ),
    (PLAIN | {"background": {"distribution": "lognormal", "mu": 3, "sigma": 1}}, "other causes"),
    (PLAIN | {"accrual": {"distribution": "uniform", "high": 3}, "cutoff": {"time": 7}}, "the date 7, and those who"),
    (PLAIN | {"cutoff": {"events": 120}}, "cut off at 120 events."),
    (PLAIN | {"covariates": {"s": {"distribution": "categorical", "levels": {"I": 0.5, "II": 0.5}}}}, "(I = 0.5, II"),
    (PLAIN | {"covariates": {"a": {"distribution": "bernoulli", "p": "expit(2 * x)"}}}, "probability expit(2 * x)"),
    (PLAIN | {"covariates": {"w": {"distribution": "norm", "per": "c", "hidden": True}}}, "value of c, hidden from"),
    (PLAIN | {"baseline": GOMPERTZ | {"cap_at": {"quantile": 0.5}}}, "capped at its 0.5 quantile."),
    (PLAIN | {"baseline": GOMPERTZ}, "levels off"),
    (PLAIN | {"censoring": {"distribution": "uniform", "terms": "x", "beta": 1}}, "multiplied by exp(1 x)"),
    (
        PLAIN | {"estimands": {"gain": GAIN}},
        "(horizon = 5) with group set to treated for everyone, less that with control",
    ),
    (PLAIN | {"estimands": {r"$\bad{} 5% a_b": 1}}, r"The true $\bad{} 5% a_b is taken to be 1."),
]


@pytest.mark.parametrize(("config", "words"), CASES)
def test_each_key_is_put_in_words(config, words):
    assert words in " ".join(model(config))


def test_only_what_is_known_is_said():
    assert model(PLAIN | {"frailty": 1}) == ["Its model is not described here, since it sets frailty."]
    assert model({"_target_": "my.G", "cured": 0.3}) == ["Its samples are drawn by the code my.G, with cured = 0.3."]
    assert "levels off" not in " ".join(model(PLAIN | {"baseline": GOMPERTZ | {"truncate_at": 2}}))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_sentences_compile_in_a_plain_article(tmp_path):
    body = as_latex(sentence for config, _ in CASES for sentence in model(config))
    (tmp_path / "a.tex").write_text(f"\\documentclass{{article}}\\begin{{document}}\n{body}\\end{{document}}\n")
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "a.tex"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0 and b"Overfull" not in done.stdout, done.stdout


def test_a_sweep_has_one_paragraph_and_keeps_its_curves_for_a_redraw(cli, monkeypatch):
    times = np.linspace(0, 5, 30)
    curves = {"control": 0.2 + 0.8 * np.exp(-times), "treated": 0.4 + 0.6 * np.exp(-times)}
    with monkeypatch.context() as patch:
        patch.setattr(YamlScenario, "survival_curves", lambda self: (times, curves))
        sweep = "+sweep.scenario.A.link.c=[0,1,2,3,4,5,6]"
        cli("run", "method=km", "n=50", "lambda_c=0.1", "replicates=2", "jobs=1", "out=out", sweep)
    assert len(json.loads(Path("out/manifest.json").read_text())["survival_curves"]["variants"]) == 6
    cli("report", "out")
    (paragraph,) = Path("out/tables/design.md").read_text().splitlines()
    assert "link.c is 0, 1, 2, 3, 4, 5 or 6" in paragraph and "7 cells, each of 2 replicates" in paragraph
    assert list(pd.read_csv("out/tables/true_values.csv")["incidence.Intercept"]) == list(range(7))
    assert "It shows 6 of the run" in Path("out/report.html").read_text()
    assert Path("out/figures/true_survival.png").exists() and Path("out/tables/shares.csv").exists()
