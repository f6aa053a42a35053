"""`solve --paths` and `sweep --seeds`."""

import numpy as np
import pytest
from study_cases import InlinePool, numbers, read_csv, small

from skyslot.app.cli.main import main
from skyslot.solver import load_result, save_scenario
from skyslot.solver.plan import straight_lines
from skyslot.solver.studies.sweeps import pools


@pytest.fixture(autouse=True)
def _scenario(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_scenario(small(), "s.toml")


def test_paths_are_kept_or_refused_and_never_overwritten(tmp_path, capsys):
    np.save("good.npy", straight_lines(small()))
    np.save("bad.npy", straight_lines(small()) + 1)
    assert main(["solve", "s.toml", "--paths", "bad.npy", "-o", "a.json"]) == 2
    assert "at slot 1" in capsys.readouterr().err and not (tmp_path / "a.json").exists()
    assert main(["solve", "s.toml", "--paths", "good.npy", "-o", "good.npy"]) == 2
    assert main(["solve", "s.toml", "--paths", "good.npy", "-o", "a.json"]) == 0
    assert np.array_equal(load_result("a.json").plan.positions_m, np.load("good.npy"))


def test_seeds_count_up_from_the_seed(monkeypatch, capsys):
    monkeypatch.setattr(pools, "LocalPool", lambda _: InlinePool())
    command = "sweep s.toml --vary radio.power_w=9 --effort quick --seed 5 --seeds 2 -o out"
    assert main(command.split()) == 0
    assert numbers(read_csv("out/summary.csv"), "seed").tolist() == [5, 6]
    assert "median of 2 seeds" in capsys.readouterr().err
