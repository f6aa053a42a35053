import numpy as np
import pytest
from study_cases import QUICK, InlinePool, numbers, read_csv, small

from skyslot.app.cli.main import main
from skyslot.app.figures import sheet
from skyslot.app.figures.paper_sheets import paper_sheets
from skyslot.app.figures.style import paper_style
from skyslot.solver import load_result, save_scenario
from skyslot.solver.studies.reproduction.experiments import Evidence, experiments
from skyslot.solver.studies.sweeps import pools
from skyslot.solver.studies.sweeps.folder import run_together
from skyslot.solver.studies.sweeps.outcome import Outcome

PANELS = [
    *(f"fig3-{letter}" for letter in "abcd"),
    *(f"fig{number}" for number in range(4, 9)),
    *(f"fig9-{letter}" for letter in "abc"),
    *(f"fig10{part}-{letter}" for part in "ab" for letter in "abcd"),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Every solve is real. Drawing is slow, so it is left to the test that looks at it."""
    home = tmp_path_factory.mktemp("reproduce")
    save_scenario(small(), home / "s.toml")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pools, "LocalPool", lambda _: InlinePool())
        patch.setattr(sheet, "render", lambda *_: b"")
        words = ["--scenario", str(home / "s.toml"), "--effort", "quick", "-o", str(home)]
        assert main(["reproduce", *words]) == 0
    return home


def gather(sweeps, folder, pool):
    return Evidence(**run_together(sweeps, folder, pool))


def test_every_panel_has_a_figure_and_its_data(folder):
    for name in {*PANELS} - {"fig3-c", "fig3-d"}:  # a scenario of one's own has no second setting
        assert read_csv(folder / f"{name}.csv")
        assert (folder / f"{name}.pdf").exists() and (folder / f"{name}.png").exists()


def test_the_figures_agree_with_the_plans_and_with_one_another(folder):
    def joint(name, column, value):
        rows = read_csv(folder / f"{name}.csv")
        return next(row for row in rows if row[column] == value)

    result = load_result(folder / joint("summary-mi", "mission.min_mi_bits", "2.4")["result"])
    places = [("fig7", "radio.power_w", "10"), ("fig8", "mission.min_mi_bits", "2.4")]
    for place in [*places, ("fig10a-a", "mission.min_mi_bits", "2.4")]:
        assert float(joint(*place)["sum_rate"]) == result.sum_rate
    totals = [row for row in read_csv(folder / "fig5.csv") if row["series"] == "Total"]
    assert numbers(totals, "rate_bit_s_hz").sum() == pytest.approx(result.sum_rate)
    speeds = numbers(read_csv(folder / "fig4.csv"), "speed_m_s").reshape(2, 7).T
    assert np.array_equal(speeds, result.metrics.speed_mps)
    powers = numbers(read_csv(folder / "fig6.csv"), "data_power_w").reshape(3, 8).T
    assert np.array_equal(powers[:, :2], result.plan.comm_power_w.sum(1))
    assert np.array_equal(
        numbers(read_csv(folder / "fig10a-d.csv"), "delta")[:8], result.plan.delta
    )
    assert len(read_csv(folder / "fig9-c.csv")) == 2 + 3 * 8


def test_both_tables_of_claims_say_the_same(folder):
    rows = read_csv(folder / "claims.csv")
    lines = (folder / "claims.md").read_text(encoding="utf-8").splitlines()
    assert lines[4:] == [f"| {' | '.join(row.values())} |" for row in rows]
    assert f"Of {len(rows)} claims, {[row['holds'] for row in rows].count('yes')} hold" in lines[0]


def test_the_composite_figures_fit_a_page(folder):
    pool = InlinePool()
    sheets = paper_sheets(gather(experiments(QUICK, small()), folder, pool))
    assert not pool.tasks
    for each in (each for each in sheets if each.name in ("fig9", "fig10a")):
        with paper_style():
            figure = sheet.compose(each)
            drawn = figure.get_tightbbox()
        assert figure.get_figwidth() == 7.16
        assert min(drawn.p0) >= 0 and all(drawn.p1 <= figure.get_size_inches())


def test_the_papers_panels_are_all_there_even_if_no_point_has_a_plan(tmp_path):
    evidence = gather(experiments(QUICK), tmp_path, InlinePool(lambda _: Outcome("infeasible")))
    sheets = {each.name: each for each in paper_sheets(evidence)}
    assert [name for name, each in sheets.items() if len(each.panels) == 1] == PANELS
    for name in ("fig3-a", "fig7", "fig10a-d"):
        assert sheet.render(sheets[name], "pdf").startswith(b"%PDF")
