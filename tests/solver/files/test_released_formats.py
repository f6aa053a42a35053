"""Files as the first release wrote them. The samples are frozen: add new ones, and change none.

What is written today may have more keys than a sample, but must have all that it has.
"""

import json
import shutil

import pytest
from cases import SAMPLES
from study_cases import InlinePool

from skyslot.app.cli.main import main
from skyslot.solver import load_result, load_scenario, save_result
from skyslot.solver.studies.sweeps.folder import copy_study, load_study, run_sweep

RESULT = SAMPLES / "result-format-1.json"
SWEEP = SAMPLES / "sweep-format-1"


def leaves(data, path=()):
    if not isinstance(data, dict | list):
        return {path: data}
    items = data.items() if isinstance(data, dict) else enumerate(data)
    return {at: leaf for key, item in items for at, leaf in leaves(item, (*path, key)).items()}


def assert_keeps(written, sample, exact=lambda path: True):
    new, old = leaves(json.loads(written)), leaves(json.loads(sample.read_bytes()))
    assert not old.keys() - new.keys()
    for path in filter(exact, old):
        value = old[path]
        expected = pytest.approx(value, rel=1e-12) if isinstance(value, float) else value
        assert new[path] == expected, path


def test_a_scenario():
    assert load_scenario(SAMPLES / "scenario-format-1.toml") == load_result(RESULT).scenario


def test_a_result(tmp_path):
    result = load_result(RESULT)
    assert (result.method, result.options.effort, result.options.seed) == ("fast", "quick", 7)
    save_result(result, tmp_path / "again.json")
    assert_keeps((tmp_path / "again.json").read_bytes(), RESULT)


def test_a_large_result(tmp_path):
    sample = SAMPLES / "result-format-2.json"
    result = load_result(sample)
    assert result.plan.sensing_power_w.shape == (64, 144, 7, 16)
    save_result(result, tmp_path / "again.json")
    # Another build of zlib may spell the same numbers differently; the checksum covers them.
    assert_keeps(
        (tmp_path / "again.json").read_bytes(), sample, lambda path: "zlib_base64" not in path
    )


def test_a_sweep_opens_with_its_plans(tmp_path):
    study = load_study(SWEEP)
    assert study.tally() == "4 of 4 points: 2 with a plan, 2 infeasible"
    rates = [study.result((4,), scheme).sum_rate for scheme in ("joint", "static")]
    assert rates == pytest.approx([144.19, 118.19], abs=0.005)
    copy_study(study, tmp_path)
    assert_keeps((tmp_path / "sweep.json").read_bytes(), SWEEP / "sweep.json")


def test_a_sweep_run_again_solves_anew_and_deletes_no_plan(tmp_path):
    old, pool = load_study(shutil.copytree(SWEEP, tmp_path / "old")), InlinePool()
    run_sweep(old.sweep, old.folder, pool)
    assert sum(task.start is None for task in pool.tasks) == 4
    assert old.result((4,), "joint").audit.holds


def test_a_stress_report(capsys):
    errors = "--position-error-m 1 --pointing-error-deg 0.5 --shadowing-db 1 --correlation-s 2"
    assert main(["stress", str(RESULT), *errors.split(), "--trials", "20", "--json"]) == 0

    def not_random(path):
        return path[-1] in ("planned", "required") or (len(path) == 1 and path != ("probability",))

    assert_keeps(capsys.readouterr().out, SAMPLES / "stress-format-1.json", not_random)


def test_a_sweep_keeps_its_ranks_and_its_columns():
    study = load_study(SWEEP)
    assert (study.objective, study.outcome((4,)).rank) == ("sum_rate", pytest.approx(144.19, 1e-4))
    assert study.columns()[14:18] == ["elapsed_s", "result", "started_from", "message"]
