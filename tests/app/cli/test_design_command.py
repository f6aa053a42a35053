import pytest
from cases import made

from skyslot.app.cli.main import main
from skyslot.solver import load_result, load_scenario, save_scenario


@pytest.fixture
def design(capsys, tmp_path, monkeypatch):
    """Runs the command on a small mission; gives its exit status and messages."""
    monkeypatch.chdir(tmp_path)
    scenario = made([(900, 900), (100, 150)], [((0, 0), (200, 0))], {"mission.slots": 5})
    save_scenario(scenario, "old.toml")
    start = ["design", "old.toml", "-o", "new.toml", "--effort", "quick"]
    return lambda words: (main([*start, *words.split()]), capsys.readouterr().err)


def test_it_writes_the_scenario_its_plan_and_the_figure(design, tmp_path):
    status, said = design("--keep 1 --move-m 30 --result plan.json --figure sites.svg")
    result = load_result("plan.json")
    assert status == 0 and result.scenario == load_scenario("new.toml")
    assert [station.name for station in result.scenario.base_stations] == ["BS 2"]
    assert f"{result.objective:.5g} bit/s/Hz with 1 site" in said
    assert "Number of sites" in (tmp_path / "sites.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("words", "status", "says"),
    [
        ("--move-m far", 2, "--move-m must be a number"),
        ("--keep 1 --result old.toml", 2, "a file of their own"),
        ("--keep 1 --figure sites.doc", 2, "must end in .pdf"),
        ("--move-m 5 --figure sites.pdf", 2, "needs --keep"),
        ("--move-m 5 --set mission.max_speed_mps=1", 3, "impossible"),
    ],
)
def test_a_refusal_writes_nothing(design, tmp_path, words, status, says):
    outcome, said = design(words)
    assert outcome == status and says in said
    assert [path.name for path in tmp_path.iterdir()] == ["old.toml"]
