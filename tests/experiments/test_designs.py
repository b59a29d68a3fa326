"""Five designs from other work. Each generator is compared with one that draws row by row, by other means."""

import math
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from sklearn.metrics import roc_auc_score

from msic.experiments import run, simulate
from msic.experiments.running.plan import plan
from msic.experiments.running.settings import settings_for
from msic.experiments.running.tasks import build, draw_of

from support import write

pytestmark = pytest.mark.usefixtures("no_figures", "unguarded")
FOLDER = Path(__file__).with_name("designs")
KEYS = {"config_dir": FOLDER, "jobs": 1, "out": "out"}


def subject(r, logit, time, censoring, **covariates):
    cured = math.log(r.expovariate(1) / r.expovariate(1)) > logit  # a logistic variable
    event = not cured and time <= censoring
    return {"time": time if event else censoring, "event": event, "cured": cured, **covariates}


def gressani(r):
    x1, x2, z1, z2 = r.gauss(0, 1), r.random() < 0.5, r.gauss(0, 1), r.random() < 0.4
    time = min(r.weibullvariate((0.25 * math.exp(-0.1 * z1 + 0.25 * z2)) ** (-1 / 1.45), 1.45), 8)
    return subject(r, 0.7 - 1.15 * x1 + 0.95 * x2, time, min(r.expovariate(0.16), 11), x1=x1, x2=x2, z1=z1, z2=z2)


def evacure(r):
    x1, x2 = r.gauss(0, 2), r.random() < 0.5
    return subject(r, 2 + x1 - x2, r.expovariate(math.exp(x2 - x1)), r.uniform(0, 3), x1=x1, x2=x2)


def pal(r):
    z1, z2 = r.gauss(0, 1), r.gauss(0, 1)
    return subject(
        r, 0.3 - 8 * z1 * z2, r.weibullvariate(math.exp(-(z1 + z2 / 2) / 2), 2), r.uniform(0, 20), z1=z1, z2=z2
    )


def npcure(r):
    x = r.uniform(-2, 2)
    return subject(r, 2 * x, r.weibullvariate(1, (x + 4) / 2), r.expovariate(1), x=x)


def assert_alike(ours, theirs):
    """In the times of each status, and in the mean of every product of two or three columns."""
    for status in (0, 1):
        assert stats.ks_2samp(*(d["time"][d["event"] == status] for d in (ours, theirs))).pvalue > 1e-3
    products = [
        np.einsum("ni,nj,nk->nijk", *[np.c_[d[list(theirs)].astype(float), np.ones(len(d))]] * 3)
        for d in (ours, theirs)
    ]
    error = np.sqrt(sum(each.var(axis=0) / len(each) for each in products))
    assert (np.abs(products[0].mean(axis=0) - products[1].mean(axis=0)) <= 4.5 * error).all()


@pytest.mark.parametrize("row", [gressani, evacure, pal, npcure])
def test_generators(row):
    r = random.Random(1)
    assert_alike(simulate(row.__name__, 10_000, config_dir=FOLDER), pd.DataFrame(row(r) for _ in range(10_000)))


def test_the_high_dimensional_generator():
    (entry,) = plan(settings_for(["scenario=hd", "method=screened", "n=4000"], str(FOLDER)))
    draw, other = (draw_of(entry, build(entry, str(FOLDER))[0], replicate) for replicate in (0, 1))
    gamma, beta, r = draw.source.gamma, draw.source.beta, random.Random(1)
    assert np.abs(gamma).sum() == np.abs(beta).sum() == 10 and (gamma != other.source.gamma).any()

    def row():
        x = []
        for k in range(500):
            x.append(0.5 * x[-1] + r.gauss(0, 0.5 * 0.75**0.5) if k % 50 else r.gauss(0, 0.5))
        time = r.weibullvariate(math.exp(-beta @ x / 1.5), 1.5)
        return subject(
            r, gamma @ x, time, r.uniform(0, 20), x49=x[48], x50=x[49], x51=x[50], index=gamma @ x, risk=beta @ x
        )

    def with_indices(columns):
        X = np.column_stack([columns[f"x{k}"] for k in range(1, 501)])
        return pd.DataFrame(columns | {"index": X @ gamma, "risk": X @ beta})

    assert_alike(with_indices(draw.sample), pd.DataFrame(row() for _ in range(2000)))
    test = with_indices(draw.test)
    assert_allclose(test["cure_probability"], stats.logistic.sf(test["index"]))


def test_two_need_no_code_and_the_others_need_nothing_of_msics():
    entries = plan(settings_for(["scenario=[evacure,pal,npcure]", "method=lc", "n=100"], str(FOLDER)))
    assert {entry.scenario: entry.foreign for entry in entries} == {"evacure": [], "pal": [], "npcure": ["scenario"]}
    assert ["msic" in path.read_text() for path in FOLDER.glob("*_design.py")] == [False, False]


def test_evacures_short_follow_up_shows_in_the_report():
    rows = simulate("evacure", 50_000, config_dir=FOLDER)
    assert roc_auc_score(rows["cured"], rows["cure_probability"]) == pytest.approx(0.868, abs=0.006)  # as printed
    result = run(scenario="evacure", method="lc", n=200, replicates=40, **KEYS)
    slope = result.parameters.query("part == 'incidence' and term == 'x1'").iloc[0]
    page, warnings = Path("out/report.html").read_text(), pd.read_csv("out/tables/warnings.csv").set_index("Warning")
    assert slope["truth"] == 1 and slope["bias"] < -0.4 and f"<td>{slope['bias']:.3f}</td>" in page
    count = result.replicates["warnings"].str.contains("plateau").sum()
    assert 0 < count == warnings.loc["Little or no plateau", "Fits"] and f"Little or no plateau ({count})" in page


def test_pal_and_npcure_are_scored_on_a_test_sample():
    right = {"_target_": "msic.LogisticCureFitter", "_given_": {"incidence": ["z1:z2"]}}
    keys = {"measure": "prediction", "n": 300, "replicates": 3, **KEYS}
    means = run(scenario="pal", method={"lc": "lc", "right": right}, **keys).summary
    assert list(means["auc_mean"]) == pytest.approx([0.5, 0.95], abs=0.03)
    assert means["ise_population_mean"][1] < means["ise_population_mean"][0] / 10
    assert (run(scenario="npcure", method=["lc", "msic"], **keys).summary["ise_uncured_mean"] < 0.05).all()


def test_500_covariates_are_a_limit_of_our_fitters_alone(cli):
    assert run(scenario="hd", method="screened", n=400, replicates=2, **KEYS).summary["mse_mean"][0] < 0.1
    matrix = str((0.5 ** np.abs(np.subtract.outer(*[np.arange(210)] * 2))).round(3).tolist())
    design = (FOLDER / "scenario" / "pal.yaml").read_text().replace("count: 2", "count: 210").replace("[z1, z2]}", "z}")
    write("my/scenario/pal.yaml", f"{design}  correlation: {{covariates: z, matrix: {matrix}}}\n")
    assert "method.msic: 500 rows by 210 covariates is past" in cli("run", "-cd", "my", "scenario=pal", status=2)
