import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
from process_checks import assert_gone
from study_cases import InlinePool, numbers, plain_result, read_csv, small, small_result

from skyslot.app.cli.main import main
from skyslot.app.figures import sheet
from skyslot.solver import load_result, save_result, save_scenario
from skyslot.solver.studies.sweeps import pools


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(pools, "LocalPool", lambda _: InlinePool())
    save_scenario(small(), "s.toml")
    save_result(small_result(), "r.json")


def skyslot(line):
    return main(line.split())


def test_a_sweep_and_its_exports(capsys):
    assert skyslot("sweep s.toml --vary mission.min_mi_bits=4,900 --effort quick -o out") == 0
    said = capsys.readouterr()
    assert not said.out and "2 of 2 points: 1 with a plan, 1 infeasible" in said.err
    rows = read_csv("out/summary.csv")
    assert list(rows[0])[:5] == ["mission.min_mi_bits", "scheme", "status", "sum_rate", "mi_bits"]
    assert [row["status"] for row in rows] == ["converged", "infeasible"]
    assert os.path.exists("out/sweep-sum-rate.pdf")
    assert skyslot("figures out --only sweep-mean-delta --format svg --data -o more") == 0
    assert read_csv("more/sweep-mean-delta.csv")[0]["mean_delta"] == rows[0]["mean_delta"]
    assert skyslot("export out --to mat -o more") == skyslot("export out --to csv -o more") == 0
    assert read_csv("more/summary.csv") == rows
    assert sorted(os.listdir("more"))[2:] == ["sweep-mean-delta.svg", "sweep.mat"]
    assert skyslot("export out --to kml -o more") == skyslot("figures out --format gif -o x") == 2
    assert capsys.readouterr().err.count("needs one result") == 2


def test_with_nothing_varied_the_schemes_are_compared(monkeypatch):
    monkeypatch.setattr(sheet, "render", lambda *_: b"")
    assert skyslot("sweep s.toml --effort quick -o out") == 0
    rows = read_csv("out/summary.csv")
    assert len(rows) == 5
    assert rows[numbers(rows, "sum_rate").argmax()]["scheme"] == "joint"


def test_a_sweep_by_the_papers_method(monkeypatch):
    monkeypatch.setattr(sheet, "render", lambda *_: b"")
    assert skyslot("sweep s.toml --schemes static --method paper --effort quick -o out") == 0
    result = load_result("out/" + read_csv("out/summary.csv")[0]["result"])
    assert (result.method, result.scheme) == ("paper", "static")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("sweep s.toml --vary mission.slot=4 -o out", "did you mean mission.slots"),
        ("sweep s.toml --vary sensing.zenith_beams=7,4000 -o out", "At Zenith beams 4000"),
        ("sweep s.toml --schemes best -o out", "best-server"),
        ("sweep s.toml --jobs 0 -o out", "from 1 to 256"),
        ("sweep s.toml -o r.json", "Cannot make the folder"),
        ("reproduce -o r.json/out", "Cannot make the folder"),
        ("figures r.json --only mpa -o out", "choose from map"),
        ("figures r.json --format gif --seconds 0 -o out", "lasts from"),
        ("figures s.toml -o out", "scenario"),
        ("export . --to csv -o out", "holds no sweep.json"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(capsys, line, message):
    assert skyslot(line) == 2
    assert message in capsys.readouterr().err
    assert sorted(os.listdir()) == ["r.json", "s.toml"]


def test_figures_of_a_result():
    assert skyslot("figures r.json --only Map,rate --format PNG --format pdf -o out") == 0
    assert sorted(os.listdir("out")) == ["map.pdf", "map.png", "rate.pdf", "rate.png"]


@pytest.mark.parametrize(
    ("kind", "suffixes", "said"),
    [
        ("trajectory", ["csv"] * 2, "need an acceleration"),
        ("skybrush", ["zip"], "need an acceleration"),
        ("crazyswarm", ["csv"] * 2, "need an acceleration"),
        ("plan", ["plan"] * 2, "Estimated real duration"),
        ("waypoints", ["waypoints"] * 2, "Estimated real duration"),
        ("kml", ["kml"], "export timed trajectories"),
    ],
)
def test_flight_plans_come_with_the_notice(capsys, kind, suffixes, said):
    assert skyslot(f"export r.json --to {kind} -o out") == 0
    assert [name.split(".")[-1] for name in os.listdir("out")] == suffixes
    assert said in capsys.readouterr().err


def test_in_flight_figures_stand_beside_the_planned_ones(capsys):
    flown = load_result("r.json").in_flight
    assert skyslot("check r.json") == 0
    said = " ".join(capsys.readouterr().err.split())
    mean_mbps = flown.sum_rate / 8 * load_result("r.json").scenario.radio.bandwidth_hz / 1e6
    assert f"In flight {mean_mbps:.5g} Mbit/s" in said and f" {flown.mi_bits:.4g} " in said
    assert skyslot("stress r.json --samples-per-slot 8 --timing-error-s 0.1 --trials 2") == 0
    assert "8 samples a slot" in (out := capsys.readouterr().out) and "timing error 0.1 s" in out


def test_a_flight_plan_needs_a_place_on_the_earth(capsys):
    save_result(plain_result(small({"mission.min_mi_bits": 0})), "r.json")
    assert skyslot("export r.json --to plan -o out") == 2
    assert "geo.origin_deg" in capsys.readouterr().err


@pytest.mark.skipif(os.name != "posix", reason="sends a signal to a process group")
@pytest.mark.parametrize(("sent", "status"), [(signal.SIGINT, 130), (9, -9)])
def test_ctrl_c_or_a_kill_leaves_no_process_and_keeps_the_points(tmp_path, sent, status):
    line = "sweep s.toml --vary uavs.altitude_m=50:999:1 --effort quick --jobs 1 -o out"
    command = [sys.executable, "-m", "skyslot.app.cli.main", *line.split()]
    with subprocess.Popen(command, stderr=subprocess.PIPE, start_new_session=True) as process:
        try:
            deadline = time.monotonic() + 120
            while len(list(tmp_path.glob("out/points/joint*"))) < 2:
                assert process.poll() is None and time.monotonic() < deadline
                time.sleep(0.02)
            workers = psutil.Process(process.pid).children(recursive=True)
            assert workers
            os.killpg(process.pid, sent)
            said = process.communicate(timeout=60)[1].decode()
        finally:
            process.kill()
    assert_gone(*(worker.pid for worker in workers), orphans=True)
    assert process.returncode == status and "Traceback" not in said
    if sent == signal.SIGINT:
        assert "Finished points are kept" in said
        assert load_result("out/" + read_csv("out/summary.csv")[0]["result"]).status == "converged"


def test_solve_and_sweep_speak_of_the_chosen_objective(capsys):
    fair = "s.toml --set mission.objective=max-min --effort quick"
    assert skyslot(f"solve {fair} --set uavs.battery_wh=0.6 -o fair.json") == 0
    said, value = capsys.readouterr().err, load_result("fair.json").objective
    assert f"{value:.5g} bit/s/Hz (Least UAV total)" in said and "≤ 0.6 Wh" in said
    assert skyslot(f"sweep {fair} --vary uavs.battery_wh=0.1,0.55,0.7 -o out") == 0
    said, rows = capsys.readouterr().err, read_csv("out/summary.csv")
    _, tight, roomy = numbers(rows, "objective")
    assert "least UAV total" in said and f"{roomy:.2f}" in said and tight <= roomy
    assert rows[0]["status"] == "infeasible" and numbers(rows, "energy_wh")[1] <= 0.55 + 1e-6
    assert os.path.exists("out/sweep-objective.pdf")
