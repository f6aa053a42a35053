"""`skyslot solve RESULT.json --from-slot N`."""

import numpy as np
import pytest
from study_cases import small

from skyslot.app.cli.main import main
from skyslot.solver import load_result, save_result, save_scenario, solve


@pytest.fixture
def whole(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = solve(small(), effort="quick", scheme="uniform-time", seed=4)
    save_result(result, "whole.json")
    save_scenario(result.scenario, "whole.toml")
    return result


def test_the_rest_has_the_changes_and_the_old_options(whole):
    zones = [f"no_fly_zones.new={{center_m=[{x},-200],radius_m=9}}" for x in (0, 50)]
    settings = [word for each in ("base_stations.1=off", *zones) for word in ("--set", each)]
    words = ["solve", "whole.json", "--from-slot", "3", "-o", "rest.json", "--seed", "0"]
    assert main([*words, *settings]) == 0
    rest = load_result("rest.json")
    assert np.array_equal(rest.plan.positions_m[0], whole.plan.positions_m[2])
    assert (len(rest.scenario.base_stations), len(rest.scenario.no_fly_zones)) == (1, 2)
    assert (rest.scheme, rest.options.effort, rest.options.seed) == ("uniform-time", "quick", 0)


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ("whole.json -o rest.json", "is a result. Add --from-slot N"),
        ("whole.toml --from-slot 3 -o rest.json", "--from-slot needs a result"),
        ("whole.json --from-slot 8 -o rest.json", "must be a whole number from 1 to 7"),
        ("whole.json --from-slot 3 -o whole.json", "would replace the old result"),
    ],
)
def test_bad_input_writes_nothing(whole, words, says, capsys, tmp_path):
    assert main(["solve", *words.split()]) == 2
    assert says in capsys.readouterr().err
    assert not (tmp_path / "rest.json").exists()
    assert load_result("whole.json").scenario == whole.scenario
