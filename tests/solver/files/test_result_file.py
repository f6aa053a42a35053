"""Result files: what is saved comes back, and what was altered is caught."""

import json
from dataclasses import replace

import pytest
from cases import SAMPLES

from skyslot.solver import InputError, Result, Scenario, load_result, save_result, with_values
from skyslot.solver.files import strict_json
from skyslot.solver.files.any_file import load_any

SAMPLE = SAMPLES / "result-format-1.json"


@pytest.fixture
def data():
    return json.loads(SAMPLE.read_bytes())


@pytest.fixture
def load(tmp_path):
    def load(content, encoding="utf-8"):
        text = content if isinstance(content, str) else json.dumps(content, indent=1)
        (tmp_path / "mine.json").write_text(text, encoding)
        return load_result(tmp_path / "mine.json")

    return load


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_reformatting_does_no_harm(load, data, encoding):
    assert load(dict(sorted(data.items())), encoding).mi_bits == pytest.approx(data["mi_bits"])


def test_another_program_need_write_only_the_essential_keys(load, data):
    for key in ("version", "seed", "options", "price_of_sensing", "plan_sha256"):
        del data[key]
    assert load(data | {"history": [], "notes": "mine"}).sum_rate == pytest.approx(data["sum_rate"])


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("plan.comm_power_w.1.0.0", 500, "not feasible: data power is"),
        ("plan.positions_m.1.0.0", -400, "not feasible: .*speed"),
        ("plan.positions_m.1.0.0", 1e90, "not feasible"),
        ("plan.sensing_power_w.0.0.0.0", -1, "not feasible: .*least power"),
        ("plan.sensing_power_w.0.0.0.0", lambda power: power + 1e-12, "checksum"),
        ("plan.delta.0", float("nan"), "plan.delta must hold only finite numbers"),
        ("plan.delta.0", "0.5", "plan.delta must hold only finite numbers"),
        ("plan.delta.0", 10**400, "plan.delta must hold only finite numbers"),
        ("plan.positions_m.2", [[0, 0]], r"plan.positions_m must have the shape \[4\]\[2\]\[2\]"),
        ("sum_rate", lambda rate: rate * 1.001, "sum_rate is .*, but the plan gives"),
        ("scenario.radio.uav_noise_dbm", -100, "sum_rate is"),
        ("scenario.mission.slots", 10**7, "scenario: mission.slots must be from"),
        ("scheme", "static", "differs from what options records"),
        ("status", "fine", "status must be one of"),
        ("history.0.feasible", 1, "history.1.feasible must be true or false"),
        ("history", None, "history is missing"),
        ("format", 3, "newer than this Skyslot reads"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_an_altered_file_is_caught(load, data, key, value, message):
    *path, last = (int(part) if part.isdigit() else part for part in key.split("."))
    holder = data
    for part in path:
        holder = holder[part]
    holder[last] = value(holder[last]) if callable(value) else value
    with pytest.raises(InputError, match=rf"mine\.json: .*{message}"):
        load(data)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SAMPLE.read_text()[:-900], "cut short or damaged at line"),
        ('{"a": 1, "a": 2}', "given twice"),
        ('{"a": ' + "[" * 100_000, "nested too deeply"),
        ('{"type": "FeatureCollection"}', "not a result"),
        ("[[uavs]]", "looks like a scenario"),
        ("", "not a result"),
    ],
    ids=range(6),
)
def test_files_that_are_no_result(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_too_many_values_are_refused_before_parsing(load, monkeypatch):
    monkeypatch.setattr(strict_json.json, "loads", None)
    with pytest.raises(InputError, match="too large"):
        load('{"plan": [' + "[]," * strict_json.MAX_LISTS)


def test_an_infeasible_plan_is_never_written(tmp_path):
    result = load_result(SAMPLE)
    harder = with_values(result.scenario, {"mission.min_mi_bits": 99})
    with pytest.raises(InputError, match="not feasible, since radar MI"):
        save_result(replace(result, scenario=harder), tmp_path / "bad.json")
    assert not list(tmp_path.iterdir())


def test_the_kind_of_file_is_told_by_content(tmp_path):
    (tmp_path / "a.toml").write_text(SAMPLE.read_text(), "utf-16")
    (tmp_path / "b.json").write_bytes((SAMPLES / "scenario-format-1.toml").read_bytes())
    assert isinstance(load_any(tmp_path / "a.toml"), Result)
    assert isinstance(load_any(tmp_path / "b.json"), Scenario)
