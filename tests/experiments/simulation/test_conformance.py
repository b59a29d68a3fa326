"""Every packaged scenario and method keeps to its protocol."""

from msic.experiments.running.configs import config_files, packaged_dir
from msic.experiments.running.plan import plan
from msic.experiments.running.tasks import build
from msic.experiments.simulation.replicate import fit_record
from msic.experiments.workflows import settings_for


def test_conformance_of_every_scenario_and_method(cli, tmp_path):
    cli("new", "scenario", "mine")
    cli("new", "method", "mine")
    choices = [f"{group}=[mine,{','.join(config_files(group, packaged_dir()))}]" for group in ("scenario", "method")]
    folder = str(tmp_path / "my")
    arms = plan(settings_for([*choices, "n=300", "lambda_c=0.2"], folder))
    assert len(arms) == 5 * 7
    for arm in arms:
        source, make, _ = build(arm, folder)
        first, again = (fit_record(source, source.sample(arm.n, arm.lambda_c, 1, 0), make, 0) for _ in range(2))
        assert first["status"] != "failed", first["message"]
        assert first | {"seconds": 0} == again | {"seconds": 0}
        assert 0 < first["mse"] < 0.1 and first["gamma_error"] < 2 and first["beta_error"] < 1.5
        assert min(first["curve"]) >= 0 and max(first["curve"]) <= 1
