"""`skyslot import-sites` and `skyslot stress`."""

import json

import pytest
from cases import ROOT, solved

from skyslot.app.cli.main import main
from skyslot.solver import load_result, load_scenario, save_result

HARBOUR, PAPER = (ROOT / "scenarios" / f"{name}.toml" for name in ("harbour", "setting1-mi60"))


@pytest.fixture
def skyslot(capsys, tmp_path, monkeypatch):
    """Runs a command in a scratch folder; gives its exit status, output and messages."""
    monkeypatch.chdir(tmp_path)
    return lambda *words: (main([str(word) for word in words]), *capsys.readouterr())


@pytest.fixture
def result(tmp_path):
    save_result(solved("head-on"), tmp_path / "result.json")
    return solved("head-on")


def test_import_replaces_the_stations_and_keeps_the_comments(skyslot, tmp_path):
    (tmp_path / "sites.csv").write_text("Name;Lat;Lon\n=1+1;53,5295;9,953\n", "utf-16")
    status, out, said = skyslot(
        "import-sites", "sites.csv", HARBOUR, "-o", "new.toml", "--height-m", 9
    )
    assert (status, out) == (0, "") and "=1+1 (row 2)" in said
    (station,) = load_scenario("new.toml").base_stations
    assert (station.name, station.position_m, station.height_m) == ("=1+1", (0, 0), 9)
    before, after = (path.read_text("utf-8") for path in (HARBOUR, tmp_path / "new.toml"))
    assert after.startswith(before[: before.index("[[base_stations]]")])
    assert after.endswith(before[before.index("[[uavs]]") :])


def test_the_origin_that_is_suggested_works(skyslot, tmp_path):
    (tmp_path / "sites.csv").write_text("name,lat,lon\nМосква,-33.45,-70.66\n", "cp1251")
    command = "import-sites", "sites.csv", PAPER, "-o", "new.toml", "--encoding", "cp1251"
    status, _, said = skyslot(*command)
    assert status == 2 and not (tmp_path / "new.toml").exists()
    assert skyslot(*command, *said[said.index("--origin") :].split()[:3])[0] == 0
    (station,) = load_scenario("new.toml").base_stations
    assert station.name == "Москва" and station.position_m == pytest.approx((250, 0), abs=1)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("sites.csv", PAPER, "-o", "new.toml"), 'sites.csv: row 3: "y" must be a number'),
        (("sites.csv", PAPER, "-o", "sites.csv"), "would replace the site list"),
        (("sites.csv", PAPER, "-o", "no/new.toml"), "does not exist"),
        (("sites.csv", PAPER, "-o", "new.toml", "--nearest", 0), "--nearest must be from 1"),
        ((PAPER, "sites.csv", "-o", "new.toml"), "the site list comes first"),
    ],
)
def test_a_bad_import_writes_nothing(words, message, skyslot, tmp_path):
    (tmp_path / "sites.csv").write_text("x,y\n\n3,four\n")
    status, _, said = skyslot("import-sites", *words)
    assert status == 2 and message in said
    assert [path.name for path in tmp_path.iterdir()] == ["sites.csv"]


def test_stress_with_no_error_prints_the_plans_own_figures(skyslot, result):
    status, out, said = skyslot("stress", "result.json", "--trials", 5, "--json")
    report = json.loads(out)
    assert status == 0 and "plan's own figures" in said
    assert (report["format"], report["trials"], report["probability"]) == (1, 5, 1)
    assert (report["sum_rate"]["mean"], report["mi_bits"]["p5"]) == (
        result.sum_rate,
        result.mi_bits,
    )
    assert set(report["separation_m"]) == {
        "planned", "mean", "std", "min", "p5", "median", "p95", "max",
        "required", "probability", "probability_interval",
    }  # fmt: skip


def test_stress_prints_the_same_table_for_the_same_seed(skyslot, result):
    command = "stress", "result.json", "--position-error-m", 3, "--trials", 30
    _, table, _ = skyslot(*command)
    assert table == skyslot(*command)[1] != skyslot(*command, "--seed", 1)[1]
    mean = json.loads(skyslot(*command, "--json")[1])["sum_rate"]["mean"]
    assert table.splitlines()[2].split()[3:5] == [f"{result.sum_rate:.2f}", f"{mean:.2f}"]


def test_stress_writes_a_plan_with_margins(skyslot, result):
    errors = "--position-error-m", 3, "--trials", 100, "--json"
    status, out, _ = skyslot(
        "stress", "result.json", *errors, "--probability", 0.8, "-o", "new.json"
    )
    report = json.loads(out)
    assert status == 0 and report["probability"] < 0.8 <= report["with_margins"]["probability"]
    new = load_result("new.json")
    assert new.scenario == result.scenario
    assert new.mi_bits == report["with_margins"]["mi_bits"]["planned"] > 15
    assert report["with_margins"]["margins"]["mi_bits"] > 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--position-error-m", "nan"), "--position-error-m must be a finite number"),
        (("--trials", 10**9), "--trials must be from 1 to 100000"),
        (("--probability", 95, "-o", "new.json"), "--probability must be from 0.5 to 0.999"),
        (("--probability", 0.9), "add -o NEW.json"),
        (("-o", "no/new.json"), "does not exist"),
    ],
)
def test_stress_refuses_bad_options_before_any_work(words, message, skyslot):
    status, out, said = skyslot("stress", "absent.json", *words)
    assert (status, out) == (2, "") and message in said
