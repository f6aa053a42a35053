"""`skyslot check` and `skyslot solve`, as a user runs them."""

import json
import os
import signal
import subprocess
import sys
import tempfile

import psutil
import pytest
from cases import ROOT

import skyslot.solver
from skyslot.app.cli.main import main
from skyslot.solver import load_result

HEAD_ON = str(ROOT / "scenarios/head-on.toml")
SKYSLOT = [sys.executable, "-m", "skyslot.app.cli.main"]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def solve(*words):
    return main(["solve", HEAD_ON, "-o", "r.json", "--effort", "quick", *words])


def test_check_prints_the_filled_in_scenario(tmp_path, capsys):
    text = "[[base_stations]]\nposition_m = [1, 2]\n[[uavs]]\nstart_m = [0, 0]\nend_m = [9, 0]"
    (tmp_path / "a.toml").write_text(text)
    assert main(["check", "a.toml", "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert (data["mission"]["slots"], data["uavs"][0]["name"]) == (40, "UAV 1")
    (tmp_path / "a.toml").write_text(text.replace("[9, 0]", "[9000, 0]"))
    assert main(["check", "a.toml"]) == 3
    assert "UAV 1 must fly 9000.0 m" in capsys.readouterr().err


def test_solve_writes_a_result_that_check_accepts(capsys):
    changes = ["mission.min_mi_bits=5", "Radio.UAV_noise_dbm=−31", "uavs.2.end_m=[0,30]", "name=7"]
    assert solve("--seed", "3", "--scheme", "Uniform-Time", *(f"--set={c}" for c in changes)) == 0
    result, (out, err) = load_result("r.json"), capsys.readouterr()
    scenario = result.scenario
    assert (scenario.name, scenario.radio.uav_noise_dbm) == ("7", -31)
    assert (scenario.uavs[1].end_m, scenario.mission.min_mi_bits) == ((0, 30), 5)
    assert (result.scheme, result.options.seed, out) == ("uniform-time", 3, "")
    assert f"{result.sum_rate:.5g} bit/s/Hz" in err
    assert main(["check", "r.json"]) == 0
    assert main(["solve", "r.json", "-o", "other.json"]) == 2


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["--set", "mission.slot=4"], 2, "did you mean mission.slots?"),
        (["--set", "mission.slots"], 2, "must be KEY=VALUE"),
        (["--set", "radio.comm_power_w=2,5"], 2, "must be a number such as 2.5"),
        (["--set", "mission.slots=off"], 2, "mission.slots must be a number"),
        (["--method", "best"], 2, '--method must be one of "fast", "paper"'),
        (["--method", "paper", "--set", "sensing.symbols_per_slot=14"], 2, "symbols_per_slot"),
        (["-o", "none/r.json"], 2, "does not exist"),
        (["-o", HEAD_ON], 2, "would replace the scenario"),
        (["--set", "mission.max_speed_mps=10"], 3, "UAV 1 must fly 400.0 m"),
        (["--set", "uavs.2.end_m=[400,5]"], 3, "5.0 m apart"),
    ],
)
def test_refusals_come_before_any_work_and_write_nothing(words, status, message, capsys):
    assert solve(*words) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not os.listdir()


def test_a_result_whose_folder_vanished_is_kept_elsewhere(tmp_path, monkeypatch, capsys):
    os.mkdir("gone")
    result = skyslot.solver.Run.result
    monkeypatch.setattr(skyslot.solver.Run, "result", lambda run: os.rmdir("gone") or result(run))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert solve("-o", "gone/r.json") == 2
    (spare,) = tmp_path.glob("*/result.json")
    assert str(spare) in capsys.readouterr().err
    assert load_result(spare).status == "converged"


def test_the_terminal_display_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    assert solve() == 0
    assert "sum rate" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
@pytest.mark.parametrize("method", ["fast", "paper"])
def test_ctrl_c_keeps_the_best_plan_and_leaves_no_process(method):
    words = ["solve", ROOT / "scenarios/setting1-mi60.toml", "-o", "r.json", "--effort=thorough"]
    words += ["--method", method, "--set", "mission.min_mi_bits=10"]
    with subprocess.Popen(
        [*SKYSLOT, *words], stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as command:
        assert any("sum rate" in line for line in command.stderr)
        children = psutil.Process(command.pid).children(recursive=True)
        os.killpg(command.pid, signal.SIGINT)
        assert "The best plan so far is in r.json" in command.stderr.read()
    assert command.returncode == 130
    assert load_result("r.json").status == "cancelled"
    assert not any(child.is_running() for child in children)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on address space")
def test_an_oversized_scenario_is_refused_under_a_memory_cap():
    sizes = ["mission.slots=5000", "sensing.zenith_beams=64", "sensing.azimuth_beams=64"]
    words = ["solve", HEAD_ON, "-o", "r.json", *(f"--set={size}" for size in sizes)]
    capped = ["sh", "-c", 'ulimit -v 2000000; exec "$@"', "sh", *SKYSLOT, *words]
    done = subprocess.run(capped, capture_output=True, text=True)
    assert done.returncode == 2
    assert "the limit is 3,000,000" in done.stderr
