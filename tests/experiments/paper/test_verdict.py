"""Standard errors against a bootstrap; the verdict and the claims against made-up runs."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from msic.experiments.paper.claims import claims
from msic.experiments.paper.comparison import MEANS, VARIANCES, compare, published
from msic.experiments.paper.verdict import verdict
from msic.experiments.reporting import contrasts, statistics
from msic.experiments.reporting.results import Result
from msic.experiments.reporting.summaries import QUANTITIES
from msic.experiments.reporting.tabular import Table
from msic.experiments.running.plan import plan
from msic.experiments.running.settings import settings_for

ENTRY = plan(settings_for([], None))[0]


def result(entry=None, **columns):
    return Result(entry or ENTRY, pd.DataFrame(columns).assign(status="ok"), [])


def test_standard_errors_agree_with_a_bootstrap():
    rng = np.random.default_rng(0)
    a = rng.gamma(2, size=500)
    b = a + rng.gamma(3, size=500)
    rows = rng.integers(500, size=(5000, 500))
    for estimate, resampled in (
        (statistics.mean(a), a[rows].mean(axis=1)),
        (statistics.variance(a), a[rows].var(axis=1, ddof=1)),
        (contrasts.difference(result(mse=a), result(mse=b)), (a - b)[rows].mean(axis=1)),
        (contrasts.ratio(result(mse=a), result(mse=b)), a[rows].mean(axis=1) / b[rows].mean(axis=1)),
    ):
        assert estimate.value == pytest.approx(resampled.mean(), rel=0.01)
        assert estimate.se == pytest.approx(resampled.std(), rel=0.05)


def made_up(replicates=500, factor=1.0, scenarios="A,C"):
    """Records with the published means and variances, except that mSIC's MSE is multiplied by `factor`."""
    rows, results = published("results").query("table in (2, 7)").set_index(["scenario", "n", "lambda_c", "method"]), []
    noise = np.random.default_rng(1).normal(size=replicates)
    noise = (noise - noise.mean()) / noise.std(ddof=1)
    for entry in plan(settings_for([f"scenario=[{scenarios}]"], None)):
        row = rows.loc[entry.scenario, entry.n, entry.lambda_c, entry.method]
        pairs = zip(MEANS, VARIANCES, strict=True)
        columns = {QUANTITIES[mean][0]: row[mean] + noise * np.sqrt(row[variance]) for mean, variance in pairs}
        columns["mse"] *= factor if entry.method == "msic" else 1
        results.append(result(entry, **columns, cured_share=noise, censored_share=noise, plateau_share=noise))
    return results


def test_right_numbers_are_reproduced():
    assert "48 of 48 agree" in str(verdict(compare(made_up()))[0])
    assert [finding.tone for finding in claims(made_up())] == ["good", "good"]


def test_wrong_numbers_turn_the_verdict_and_the_claims_negative():
    results = made_up(factor=4)
    blocks = verdict(compare(results))
    assert blocks[0].tone == "bad" and "NOT reproduced" in blocks[0].headline
    assert sum("MSE mean" in row for row in next(b for b in blocks if isinstance(b, Table)).rows) == 8
    assert "does NOT hold" in claims(results)[0].headline


def test_one_far_number_is_enough():
    results = made_up()
    results[0].records["beta_error"] += 0.1
    assert verdict(compare(results))[0].tone == "bad"


def test_too_few_replicates_give_no_verdict():
    results = made_up(10)
    assert all("too few replicates" in each.headline.lower() for each in (*verdict(compare(results)), *claims(results)))


def test_z_counts_the_error_on_both_sides():
    row = compare(made_up(200, 1.1)).query("quantity == 'mse_mean'").iloc[0]
    assert row["z"] == pytest.approx(0.1 * 0.00939 / np.sqrt(1.1**2 * 4.39e-5 / 200 + 4.39e-5 / 500))


@pytest.mark.parametrize(("best", "tone"), [(2, "good"), (0.5, "bad")])
def test_the_bandwidth_claim_follows_the_minimum(best, tone):
    rng = np.random.default_rng(2)
    entries = [entry for entry in plan(settings_for(["study=bandwidth"], None)) if entry.method == "msic"]
    results = [result(entry, mse=(entry.options["bandwidth_scale"] - best) ** 2 + rng.random(100)) for entry in entries]
    assert [finding.tone for finding in claims(results)] == [tone]


def test_other_designs_are_not_compared():
    assert compare([replace(r, entry=replace(r.entry, departures=["scenario"])) for r in made_up()]).empty


@pytest.mark.parametrize(("factor", "cause"), [(1.3, "print"), (0.7, "unknown"), (3, "unknown")])
def test_a_cause_is_given_only_to_a_gap_that_it_fits(factor, cause):
    table = next(block for block in verdict(compare(made_up(500, factor, "D"))) if isinstance(block, Table))
    assert {row[-1] for row in table.rows if "MSE mean" in row} == {cause}
