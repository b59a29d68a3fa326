"""Sweeps, resuming, and the keys that keep designs apart."""

import errno
import fcntl
import json
import ntpath
import os
import shutil
from pathlib import Path

import pandas as pd
import pytest

from msic.experiments import load
from msic.experiments.running import files
from msic.experiments.running.folder import Folder

from support import ONE_CELL, ROOT, records, write

pytestmark = pytest.mark.usefixtures("no_figures", "unguarded")
RUN = ["run", *ONE_CELL, "method=msic", "replicates=8"]


def test_only_what_is_missing_is_computed(cli):
    assert "8 fits to compute, 0 already" in cli(*RUN)
    first = records("out")
    assert "0 fits to compute, 8 already" in cli(*RUN)
    assert "32 fits to compute, 8 already" in cli(*RUN, "replicates=10", "method=[lc,msic]", "n=[80,100]")
    wider = records("out").query("method == 'msic' and n == '100'").head(8).reset_index(drop=True)
    assert wider[first.columns].equals(first)
    assert records("out").groupby(["n", "replicate"])["plateau_share"].nunique().max() == 1  # the same samples


@pytest.mark.parametrize("change", ["method.msic.bandwidth_scale=2", "scenario.A.link.c=0", "seed=2"])
def test_a_changed_design_never_reports_the_old_numbers(cli, change):
    cli(*RUN)
    before = records("out")
    assert "keeps 1 set(s) of records" in cli(*RUN, change)
    assert not set(records("out")["mse"]) & set(before["mse"])
    assert "0 fits to compute" in cli(*RUN)
    assert records("out").equals(before)


def test_published_values_are_shown_for_the_papers_design_only(cli):
    cli(*RUN, "n=250", "method.msic.bandwidth_scale=1")
    assert Path("out/tables/table2.csv").exists()
    cli(*RUN, "n=250", "method.msic.bandwidth_scale=2")
    assert not Path("out/tables/table2.csv").exists() and not Path("out/comparison.csv").exists()


def test_editing_a_users_code_or_what_it_imports_redoes_its_fits_only(cli):
    cli("new", "method", "edited")
    source = Path("my/edited_method.py").read_text().replace("+ self.shrinkage", "+ edited_helper.SHARE")
    write("my/edited_method.py", source + "\nimport edited_helper\n")
    write("my/edited_helper.py", "SHARE = 0.1\n")
    command = [*RUN, "method=[edited,lc]", "--config-dir", "my"]
    cli(*command)
    before = records("out")
    write("my/unrelated.py", "")
    assert "0 fits to compute" in cli(*command)
    write("my/edited_helper.py", "SHARE = 0.9\n")
    assert "8 fits to compute, 8 already" in cli(*command)
    assert list(records("out")["mse"] == before["mse"]) == [False] * 8 + [True] * 8


@pytest.mark.parametrize(
    "damage", [lambda b: b[: len(b) // 2], lambda b: b"", lambda b: b.replace(b'"mse":0', b'"mse":1')]
)
def test_a_damaged_piece_is_noticed_and_recomputed(cli, damage):
    cli(*RUN)
    before, piece = records("out"), min(Path("out/records").glob("*/*.json"))
    piece.write_bytes(damage(piece.read_bytes()))
    printed = cli("report", "out")
    assert "is damaged" in printed and "The run is incomplete. 6 of 8" in printed
    assert "2 fits to compute" in cli(*RUN)
    assert records("out").equals(before)


def test_a_full_disk_loses_no_saved_work(cli, monkeypatch):
    calls = []

    def fsync(descriptor):
        calls.append(descriptor)
        if len(calls) > 3:  # the manifest and two pieces fit
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(files.os, "fsync", fsync)
        assert "No space left on device. Finished fits are saved" in cli(*RUN, status=1)
    assert not list(Path("out").rglob("*.tmp"))
    assert "4 fits to compute, 4 already" in cli(*RUN)


FLAKY = """
from msic import LogisticCureFitter

class Flaky(LogisticCureFitter):
    def fit_arrays(self, time, event, X, Z):
        if X[0, 0] < 0.5:
            raise RuntimeError("<b>unlucky</b> & 100% $x_1")
        return super().fit_arrays(time, event, X, Z)
"""


def test_failures_are_counted_rows_and_can_be_replayed(cli):
    write("my/method/flaky_model.py", FLAKY)
    write("my/method/flaky.yaml", "flaky: {_target_: flaky_model.Flaky}")
    assert "fits failed" in cli(*RUN, "--config-dir", "my", "method=flaky")
    rows, summary = pd.read_csv("out/replicates.csv"), pd.read_csv("out/summary.csv").iloc[0]
    failed = rows[rows["status"] == "failed"]
    assert 0 < len(failed) == summary["failed"] < summary["replicates"] == 8
    assert summary["mse_mean"] == pytest.approx(rows["mse"].mean())
    assert "&lt;b&gt;unlucky" in Path("out/report.html").read_text()
    assert r"\& 100\% \$x\_1" in Path("out/tables/failures.tex").read_text().replace(r"\\", " ")
    assert "flaky_model.py" in cli("replay", "out", f"replicate={failed['replicate'].iloc[0]}")


def test_a_run_where_every_fit_fails_still_reports(cli):
    assert "8 of 8 fits failed" in cli(*RUN, "lambda_c=1e9")


def test_replay_exports_the_sample_that_was_fitted(cli):
    cli(*RUN, "method=[msic,lc]")
    assert "method= one of msic, lc" in cli("replay", "out", "replicate=3", status=2)
    cli("replay", "out", "method=lc", "replicate=3", "--export", "sample.csv")
    cli(
        "fit", "sample.csv", "--time=time", "--event=event", "--incidence=x1+x2+x3+x4", "--latency=x1+x4", "--method=lc"
    )
    saved = pd.read_csv("out/replicates.csv").query("method == 'lc'").iloc[3]
    assert pd.read_csv("results/runs/fit/coefficients.csv")["estimate"][2] == pytest.approx(saved["gamma_2"])
    assert "exists already" in cli("replay", "out", "method=lc", "replicate=4", "--export", "sample.csv", status=2)


@pytest.mark.slow
def test_a_sweep_and_a_multirun_agree_with_single_runs(cli):
    cli(*RUN, "+sweep.method.msic.bandwidth_scale=[0.5,2]", "+sweep.scenario.A.link.c=[0,1]")
    cli(*RUN, "-m", "method.msic.bandwidth_scale=0.5,2", "scenario.A.link.c=0,1", "out=multi")
    cli(*RUN, "method.msic.bandwidth_scale=2", "scenario.A.link.c=1", "out=single")
    Path("multi/replicates.csv").unlink()
    cli("report", "multi")
    swept, multi = (
        records(name).sort_values(["c", "bandwidth_scale", "replicate"], ignore_index=True) for name in ("out", "multi")
    )
    assert len(swept) == 32 and swept.equals(multi)
    assert list(swept["mse"][-8:]) == list(records("single")["mse"])
    assert load("multi").table().frame.equals(load("out").table().frame)


@pytest.mark.slow
def test_a_multirun_over_seeds_keeps_them_apart(cli):
    cli(*RUN, "-m", "seed=1,2")
    assert list(pd.read_csv("out/summary.csv")["seed"]) == [1, 2]
    cli(*RUN, "-m", "seed=2,3")
    assert list(pd.read_csv("out/summary.csv")["seed"]) == [2, 3]


def test_a_folder_in_use_or_with_a_users_files_is_refused(cli):
    with Folder(Path("out")).locked():
        assert "Another run is using" in cli(*RUN, status=2)
    write("out/summary.csv", "mine")
    assert "did not write" in cli(*RUN, status=2)
    assert Path("out/summary.csv").read_text() == "mine"


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_is_not_taken_for_another_run(cli, monkeypatch, capsys, code):
    def flock(*arguments):
        raise OSError(code, os.strerror(code))

    write("out/.lock", "")
    monkeypatch.setattr(fcntl, "flock", flock)
    with Folder(Path("out")).locked():
        assert "has no locks" in capsys.readouterr().err


def test_a_config_folder_on_another_drive(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", lambda path, start: ntpath.relpath("C:/my", "D:/out"))
        Folder(tmp_path).begin("run", config_dir=str(ROOT))
    assert Folder(tmp_path).config_dir() == str(ROOT.resolve())


def test_output_goes_where_it_is_told_and_names_no_path(cli, tmp_path):
    out = tmp_path / "résultats (l'été), 1"
    cli(*RUN, f"out={out}")
    assert list(tmp_path.iterdir()) == [out]
    assert all(
        str(tmp_path) not in (out / name).read_text() for name in ("manifest.json", "config.yaml", "report.html")
    )


@pytest.mark.parametrize(
    ("version", "table"),
    [(1, "replicates.csv"), (2, "replicates_2.csv"), (3, "replicates_3.csv"), (4, "replicates_4.csv")],
)
def test_a_stored_folder_opens_whole(cli, version, table):
    shutil.copytree(ROOT / "tests" / "stored" / f"format_{version}", "old")
    cli("report", "old")
    expected = pd.read_csv(ROOT / "tests" / "stored" / table, dtype=str).drop(columns="seconds")
    assert pd.read_csv("old/parameters.csv")["truth"].notna().any()
    assert records("old")[expected.columns].equals(expected)
    manifest = json.loads(Path("old/manifest.json").read_text())
    write("old/manifest.json", json.dumps(manifest | {"format_version": 99}))
    assert "newer msic" in cli("report", "old", status=2)
