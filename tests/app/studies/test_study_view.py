import threading

import gui
import psutil
import pytest
from pypdf import PdfReader
from PySide6.QtCore import QLocale, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QGraphicsPathItem
from study_cases import InlinePool, read_csv, small, sweep_of

from skyslot.app.exports.figure_dialog import FigureDialog
from skyslot.app.figures import sheet
from skyslot.app.studies.reproduce import ClaimsDialog, ReproduceDialog
from skyslot.app.studies.view import StudyView
from skyslot.app.studies.workers import Workers, WorkersDialog
from skyslot.solver.studies.reproduction import experiments
from skyslot.solver.studies.sweeps import pools
from skyslot.solver.studies.sweeps.assignment import perform
from skyslot.solver.studies.sweeps.folder import run_sweep
from skyslot.solver.studies.sweeps.outcome import Outcome


@pytest.fixture
def view(small_window):
    gui.trigger(small_window, "Sweep")
    return small_window.findChild(StudyView)


def sweep(view, key, values):
    gui.choose(view.form.rows[0].key, key)
    gui.type_into(view.form.rows[0].values, values)


def pixel(view, cell, scheme="joint"):
    plot = view.findings.plot
    spot = next(spot for spot in plot.spots if (spot.cell, spot.series) == (cell, scheme))
    return plot.mapFromScene(plot.box.mapViewToScene(QPointF(spot.x, spot.y)))


def click_point(window, view, *place):
    gui.click(view.findings.plot.viewport(), pixel(view, *place))
    gui.settle(window)


def test_curves_fill_in_live_and_a_stopped_sweep_resumes(small_window, view, monkeypatch):
    turns = threading.Semaphore(2)
    pool = InlinePool(lambda task: turns.acquire(timeout=60) and perform(task))
    monkeypatch.setattr(pools, "LocalPool", lambda _: pool)
    sweep(view, "Altitude (m)", "60:100:10")
    gui.wait(lambda: len(view.findings.plot.spots) == 2)
    assert (view.run_button.text(), "2 of 5 points" in view.status.text()) == ("Stop", True)
    gui.click(view.run_button)
    turns.release(10)
    gui.settle(small_window)
    assert (view.run_button.text(), view.notice.text()[:8]) == ("Run", "Stopped.")
    gui.click(view.run_button)
    gui.settle(small_window)
    spots = view.findings.plot.spots
    assert [(s.x, s.y) for s in spots] == [
        (h, view.study.result((h,)).sum_rate) for h in range(60, 101, 10)
    ]
    assert len(pool.tasks) <= 6  # only the solve that was under way may be lost


def test_a_click_opens_a_run_or_says_why_there_is_none(small_window, view, pool):
    sweep(view, "Required MI (bits)", "2, 3, 900")
    gui.settle(small_window)
    click_point(small_window, view, (900,))
    assert "900 bits" in view.notice.text() and small_window.session.runs.result is None
    click_point(small_window, view, (2,))
    runs = small_window.session.runs
    assert (runs.result.sum_rate, runs.stale) == (view.study.outcome((2,)).rank, False)
    assert runs.current.label == "Required MI 2 bits"
    gui.trigger(small_window, "Undo")
    assert small_window.session.document.scenario == small()
    gui.choose(view.findings.measures, "Radar MI (bits)")
    assert [spot.y for spot in view.findings.plot.spots[:2]] == pytest.approx([2, 3], rel=1e-3)
    gui.click(view.findings.as_table)
    assert view.findings.table.item(2, 1).text() == "infeasible"
    gui.click_cell(view.findings.table, 1)
    QTest.keyClick(view.findings.table, Qt.Key.Key_Return)
    gui.settle(small_window)
    assert runs.result.scenario.mission.min_mi_bits == 3


def test_compare_schemes_then_export_and_reopen(small_window, pool, tmp_path):
    gui.trigger(small_window, "Compare schemes")
    gui.settle(small_window)
    view = small_window.findChild(StudyView)
    ranks = {scheme: outcome.rank for _, scheme, outcome in view.study.finished()}
    assert len(ranks) == 5 and ranks["joint"] == max(ranks.values())
    click_point(small_window, view, (), "static")
    assert small_window.session.runs.result.scheme == "static"

    figures, with_plans, _ = view.export_button.menu().actions()
    (saved := tmp_path / "saved").mkdir()
    with_plans.trigger()
    gui.choose_file(small_window, saved)
    gui.settle(small_window)
    assert {r["scheme"]: float(r["sum_rate"]) for r in read_csv(saved / "summary.csv")} == ranks
    sweep(view, "Number of UAVs", "1")
    gui.settle(small_window)
    gui.trigger(small_window, "Open a saved study")
    gui.choose_file(small_window, saved)
    gui.settle(small_window)
    assert (view.study.folder, view.form.rows[0].key.currentIndex()) == (saved, 0)

    figures.trigger()
    gui.click(gui.dialog(small_window, FigureDialog).buttons["Save…"])
    gui.choose_file(small_window, tmp_path / "bars.pdf")
    gui.settle(small_window)
    assert f"{ranks['static']:.5g}" in PdfReader(tmp_path / "bars.pdf").pages[0].extract_text()


def test_a_grid_with_a_decimal_comma_and_literal_names(small_window, view, pool):
    small_window.session.document.set_values({"uavs.2.name": "<b>x</b>"}, "Rename")
    gui.choose(view.form.rows[1].key, "Number of UAVs")
    assert view.form.rows[1].values.text() == "1; 2; 3; 4"
    gui.type_into(view.form.rows[1].values, "2 3", enter=False)
    usual = QLocale()
    QLocale.setDefault(QLocale("de_DE"))
    try:
        sweep(view, "Altitude of <b>x</b> (m)", "70,5")
    finally:
        QLocale.setDefault(usual)
    gui.settle(small_window)
    assert [spot.cell for spot in view.findings.plot.spots] == [(70.5, 2), (70.5, 3)]
    assert [key.name for key in view.findings.legend.keys] == [
        "Number of UAVs 2",
        "Number of UAVs 3",
    ]
    assert (
        view.findings.plot.getAxis("bottom").label.toPlainText().strip()
        == "Altitude of <b>x</b> (m)"
    )


def test_bad_values_are_explained_in_place(small_window, view, pool):
    for key, values, message in [
        ("Slots", "2.5", "whole number"),
        ("Top acceleration (m/s²)", "", "Type the values"),
        ("Azimuth range to (°)", "360; 400", "At Azimuth range to 400 °"),
    ]:
        sweep(view, key, values)
        gui.settle(small_window)
        assert message in view.notice.text()
    assert view.study is None and not pool.tasks


def test_closing_in_mid_sweep_leaves_no_process(small_window, view):
    gui.click(view.settings_button)
    dialog = gui.dialog(small_window, WorkersDialog)
    QTest.keyClick(dialog.jobs, Qt.Key.Key_Up)
    gui.click(dialog.accept_button)
    assert Workers(small_window).jobs == 1
    before = set(psutil.Process().children())
    sweep(view, "Altitude (m)", "50:999:1")
    gui.wait(lambda: view.findings.plot.spots)
    assert len(set(psutil.Process().children()) - before) == 1
    gui.wait(small_window.end(keep_unsaved=False).done)
    assert set(psutil.Process().children()) <= before


def test_reproduce_from_the_menu(small_window, tmp_path, monkeypatch):
    def joint_only(task):
        return perform(task) if task.point.options.scheme == "joint" else Outcome("infeasible")

    monkeypatch.setattr(pools, "LocalPool", lambda _: InlinePool(joint_only))
    monkeypatch.setattr(experiments, "POWER_LEVELS", (1, 2))
    monkeypatch.setattr(sheet, "render", lambda *_: b"")
    gui.trigger(small_window, "Reproduce")
    dialog = gui.dialog(small_window, ReproduceDialog)
    gui.choose(dialog.subject, "The open scenario")
    gui.type_into(dialog.folder.edit, str(tmp_path / "small.toml"))
    assert dialog.isVisible() and "Cannot make the folder" in dialog.error.text()
    gui.type_into(dialog.folder.edit, str(tmp_path / "paper"))
    gui.settle(small_window)
    claims = gui.dialog(small_window, ClaimsDialog)
    shown = [claims.table.item(row, 3).text() for row in range(claims.table.rowCount())]
    assert shown == [row["holds"] for row in read_csv(tmp_path / "paper" / "claims.csv")]
    gui.click(claims.figures)
    assert gui.dialog(small_window, FigureDialog).list.item(0).text() == "Fig. 3: trajectories"


def test_the_plot_opens_on_the_studys_objective(view, tmp_path):
    for objective, title in (("max-min", "Least UAV total"), ("sum-rate", "Sum rate")):
        sweep = sweep_of("uavs.battery_wh=0.6", scenario=small({"mission.objective": objective}))
        view.findings.show_study(study := run_sweep(sweep, tmp_path, InlinePool()))
        assert view.findings.measures.currentText() == f"{title} (bit/s/Hz)"
        assert view.findings.plot.spots[0].y == study.result((0.6,)).objective


def test_seeds_give_a_band_and_a_click_opens_the_middle_one(small_window, view, pool):
    view.form.seeds.setFocus()
    for _ in range(2):
        QTest.keyClick(view.form.seeds, Qt.Key.Key_Up)
    sweep(view, "Required MI (bits)", "2, 3")
    gui.settle(small_window)
    assert "median of 3 seeds" in view.findings.note.text() and "6 of 6" in view.status.text()
    (band,) = [i for i in view.findings.plot.plotItem.items if type(i) is QGraphicsPathItem]
    ranks, box = [each.rank for *_, each in view.study.solved()], band.path().boundingRect()
    assert (box.top(), box.bottom()) == pytest.approx((min(ranks), max(ranks)))
    click_point(small_window, view, (2,))
    assert small_window.session.runs.result.sum_rate == sorted(ranks[:3])[1]
