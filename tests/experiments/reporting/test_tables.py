"""Tables against direct computations from replicates.csv, and what a user may get wrong."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from msic.errors import InputError
from msic.experiments import run
from msic.experiments.commands.layout_keys import parse_keys

from support import TWO_ARMS

pytestmark = pytest.mark.usefixtures("no_figures", "unguarded")
TRIAL = TWO_ARMS | {"censoring": {"distribution": "exponential"}, "estimands": {"centre": 1}}
DIRECT = {  # a number's column in replicates.csv, and its statistic
    "centre.mean": ("centre:estimate", np.mean),
    "centre.bias": ("centre:estimate", lambda x: x.mean() - 1),
    "centre.rmse": ("centre:estimate", lambda x: np.sqrt(np.mean((x - 1) ** 2))),
    "longest.median": ("longest:estimate", np.median),
    "longest.var": ("longest:estimate", lambda x: x.var()),
}


def plain(sample):
    return {"centre": {"estimate": sample["time"].mean()}, "longest": sample["time"].max()}


def shifted(sample, value=0.0):
    if sample["time"][0] > 1.5:
        raise ValueError("a failed fit")
    return {"centre": {"estimate": sample["time"].median() + value}, "longest": sample["time"].max() + value}


def study(**keys):
    methods = {"plain": plain, "m": {"_target_": shifted, "value": 0.0}}
    defaults = {"scenario": {"T": TRIAL}, "method": methods, "n": 20, "lambda_c": 0.2, "replicates": 8}
    return run(**defaults | keys, jobs=1, out="out")


def random_run(rng, solved):
    """A run, and the labels that tell its entries apart."""
    keys, sweep, labels = {"n": [20, 30][: rng.integers(1, 3)]}, {}, ["n", "method"]
    if solved:
        keys["lambda_c"] = {"censored": [0.2, 0.4]}
        labels.append("censored")
    if rng.random() < 0.7:
        sweep["method.m.value"] = [0.5, 0.1]
        labels.append("m.value")
    if rng.random() < 0.5:
        sweep["scenario.T.baseline"] = [{"distribution": "exponential", "rate": rate} for rate in (1, 2)]
        labels.append("baseline")
    if rng.random() < 0.5:
        keys["cases"] = [{"scenario.T.beta": 0, "scenario.T.cured": 0}, {"scenario.T.beta": 1, "scenario.T.cured": 0.1}]
        labels += ["beta", "cured"]
    return study(**keys, sweep=sweep, seed=int(rng.integers(1000))), labels


def random_layout(rng, fits, labels):
    places = rng.integers(3, size=len(labels))
    keys = {
        "values": list(rng.permutation(list(DIRECT))[: rng.integers(1, 4)]),
        "rows": [name for name, place in zip(labels, places, strict=True) if place == 0],
        "columns": [name for name, place in zip(labels, places, strict=True) if place == 1],
        "scale": int(rng.choice([1, 100])),
        "digits": int(rng.integers(1, 6)),
        "se": bool(rng.integers(2)),
    }
    if rng.random() < 0.5:
        name = str(rng.choice(labels))
        keys["where"] = {name: rng.choice(fits[name].dropna().unique(), 1).tolist()[0]}
    if rng.random() < 0.4:
        keys["relative_to"] = {"method": "plain"}
    return keys


def expected_cells(fits, labels, keys):
    """The labels, value and standard error of each cell. The error is given for plain means only."""
    for key, own in fits.groupby(labels, dropna=False):
        at = {name: level for name, level in zip(labels, key, strict=True) if not pd.isna(level)}
        if any(at.get(name, level) != level for name, level in keys.get("where", {}).items()):
            continue
        for number in keys["values"]:
            column, statistic = DIRECT[number]
            x = own.set_index("replicate")[column].dropna()
            value, se = statistic(x), x.sem() if number in ("centre.mean", "centre.bias") else None
            if "relative_to" in keys:
                same_cell = [name for name in labels if name not in ("method", "m.value")]
                reference = fits[(fits[same_cell] == pd.Series(at)[same_cell]).all(axis=1)].query("method == 'plain'")
                y = reference.set_index("replicate")[column][x.index]
                value = value / statistic(y)
                se = (x - value * y).sem() / y.mean() if number == "centre.mean" else None
            yield at | {"number": number}, keys["scale"] * value, se and keys["scale"] * se


def cells_of(table):
    """The labels, value and text of each cell that is filled."""
    frame, stubs = table.frame, table.table.stubs
    rows, columns = (axis.to_frame().to_dict("records") for axis in (frame.index, frame.columns))
    for r, k in np.argwhere(frame.notna().to_numpy()):
        at = {name: level for name, level in (rows[r] | columns[k]).items() if name and not pd.isna(level)}
        yield at, frame.iloc[r, k], table.table.rows[r][stubs + k]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("solved", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_each_cell_equals_a_direct_computation(seed, solved):
    rng = np.random.default_rng([seed, solved])
    result, labels = random_run(rng, solved)
    fits = pd.read_csv("out/replicates.csv").rename(columns={"value": "m.value"})
    for _ in range(8):
        keys = random_layout(rng, fits, labels)
        cells, expected = list(cells_of(result.table(**keys))), list(expected_cells(fits, labels, keys))
        assert len(cells) == len(expected), keys
        for at, value, se in expected:
            [(found, text)] = [cell[1:] for cell in cells if cell[0].items() <= at.items()]
            assert found == pytest.approx(value), (keys, at)
            shown, rounding = [float(each) for each in re.findall(r"[-\d.]+", text)], 0.51 / 10 ** keys["digits"]
            assert len(shown) == 1 + keys["se"] and shown[0] == pytest.approx(value, abs=rounding)
            assert len(text.split()[0].partition(".")[2]) == keys["digits"]
            if keys["se"] and se is not None:
                assert shown[1] == pytest.approx(se, abs=rounding)


def test_bad_input_gets_what_the_run_has():
    result = study(sweep={"method.m.value": [0.1, 0.5]})
    for keys, message in [
        ({"values": "centre.bais"}, r"Did you mean.*centre\.bias.*It has: .*longest\.\{mean,sd,var,median\}"),
        ({"values": "seconds.bias"}, "no number seconds.bias"),
        ({"rows": "size"}, "It has: scenario, n, .*m.value"),
        ({"where": {"method": "sic"}}, "It has: plain, m"),
        ({"relative_to": {"method": "m"}}, "Add a value of m.value"),
        ({"rows": "n", "columns": "n"}, "laid out twice"),
        ({"digits": {"longest.var": 2}, "values": "centre.bias"}, "not among the numbers shown"),
        ({"published": True}, "no printed numbers"),
        ({"out": "table.docx"}, "must end in .tex"),
    ]:
        with pytest.raises(InputError, match=message):
            result.table(**keys)


def test_a_users_words_stay_text(cli):
    study()
    words = "<i>50%</i>, a: [b] & λ's"
    keys = ["values=centre.rmse", "bold=best", f"caption={words}", "headings={plain:=1+1,m:<script>}"]
    for suffix in ("HTML", "csv", "tex"):
        cli("table", "out", *keys, f"out=t.{suffix}")
    html = Path("t.HTML").read_text()
    assert "&lt;i&gt;50%&lt;/i&gt;, a: [b] &amp; λ" in html and "<script>" not in html
    assert "charset=utf-8" in html and "<b>" in html
    assert list(pd.read_csv("t.csv")["Method"]) == ["'=1+1", "<script>"]
    assert r"50\%" in Path("t.tex").read_text() and words in cli("table", "out", *keys)


def test_a_coefficients_name_needs_only_the_shells_quotes(cli):
    name = "incidence.I(x1**2).bias"
    terms = {"scenario.A.incidence": ["x1", "I(x1**2)"], "scenario.A.gamma": [1, -1]}
    result = run(scenario="A", method="lc", n=100, lambda_c=0.1, replicates=2, jobs=1, out="out", **terms)
    text = cli("table", "out", f"values=[{name},mse.mean]", f"digits={{{name}:7}}")
    assert f"{result.table(name).frame.iloc[0, 0]:.7f}" in text


@pytest.mark.parametrize(
    ("argument", "keys"),
    [
        ("digits={incidence.x1:x4.bias:2,mse.var:3e}", {"digits": {"incidence.x1:x4.bias": 2, "mse.var": "3e"}}),
        ("where.m.value=[0.1,1]", {"where": {"m.value": [0.1, 1]}}),
        ("headings={n:'Size, in all'}", {"headings": {"n": "Size, in all"}}),
        ("caption=[1] true", {"caption": "[1] true"}),
    ],
)
def test_keys_of_the_command_line(argument, keys):
    assert parse_keys([argument]) == keys


def test_a_measure_and_an_estimand_with_one_name():
    def own(sample):
        return {"mse": 5.0}

    result = run(scenario="A", method={"lc": "lc", "own": own}, n=100, lambda_c=0.1, replicates=2, jobs=1, out="out")
    assert result.table("mse.mean").frame.to_numpy().tolist() == [[5.0]]
    assert result.table("measure.mse.mean").frame.iloc[0, 0] == pytest.approx(result.replicates["mse"].mean())
