import os

import gui
import pytest
from PIL import Image
from pypdf import PdfReader
from PySide6.QtWidgets import QApplication
from study_cases import numbers, plain_result, read_csv, small, small_result

from skyslot.app.exports.animation_dialog import AnimationDialog
from skyslot.app.exports.figure_dialog import FigureDialog
from skyslot.app.figures import result_sheets


@pytest.fixture
def window(small_window):
    assert not gui.action(small_window, "Figures").isEnabled()
    small_window.open_result(small_result())
    gui.settle(small_window)
    return small_window


@pytest.fixture
def out(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


def test_preview_copy_and_save_figures(window, out, monkeypatch):
    every = result_sheets.result_sheets
    monkeypatch.setattr(result_sheets, "result_sheets", lambda *given: every(*given)[:3:2])
    gui.trigger(window, "Figures")
    dialog = gui.dialog(window, FigureDialog)
    gui.settle(window)
    first = dialog.preview.image.size()
    gui.click(dialog.list.viewport(), dialog.list.visualItemRect(dialog.list.item(1)).center())
    gui.click(dialog.buttons["Copy"])
    gui.settle(window)
    assert dialog.preview.image.width() == first.width() == 840
    assert dialog.preview.image.height() != first.height()
    assert QApplication.clipboard().image().width() == 2100

    gui.choose(dialog.width_choice, "Page, 7.16 in")
    gui.click(dialog.buttons["Save…"])
    gui.choose_file(window, out / "one")
    gui.settle(window)
    (page,) = PdfReader(out / "one.pdf").pages
    assert float(page.mediabox.width) == pytest.approx(7.16 * 72)
    assert "Scan share" in page.extract_text()
    assert dialog.preview.image.width() == 1718

    gui.choose(dialog.format, "SVG")
    gui.click(dialog.buttons["Save all…"])
    gui.choose_file(window, out)
    gui.click(dialog.buttons["Close"])  # saving goes on without it
    gui.settle(window)
    assert sorted(os.listdir(out)) == ["map.svg", "one.pdf", "scan-share.svg"]


def test_an_animation_is_saved_and_a_cancelled_one_is_not(window, out):
    gui.trigger(window, "Animation")
    dialog = gui.dialog(window, AnimationDialog)
    gui.choose(dialog.format, "Animated GIF")
    gui.type_into(dialog.length, "0")
    assert "lasts from" in dialog.error.text()
    gui.type_into(dialog.length, "0.5")
    gui.choose_file(window, out / "short")
    gui.settle(window)
    with Image.open(out / "short.gif") as gif:
        assert gif.n_frames == 10

    gui.trigger(window, "Animation")
    gui.type_into(gui.dialog(window, AnimationDialog).length, "600")
    gui.choose_file(window, out / "long")
    gui.wait(lambda: any(job.fraction for job in window.session.jobs.active))
    gui.click(gui.button(window.statusBar(), "Cancel"))
    gui.settle(window)
    assert os.listdir(out) == ["short.gif"]


def test_numbers_replace_files_only_with_consent(window, out):
    (out / "slots.csv").write_text("mine")
    for reply, count in (("Cancel", 1), ("Replace", 8)):
        gui.trigger(window, "Numbers as CSV")
        gui.choose_file(window, out)
        assert "slots.csv" in gui.answer(window, reply)
        gui.settle(window)
        assert len(os.listdir(out)) == count
    delta = numbers(read_csv(out / "slots.csv"), "delta")
    assert delta.tolist() == small_result().plan.delta.tolist()


def test_flight_plans_come_with_the_notice_and_say_if_they_are_out_of_date(window, out):
    window.session.document.set_values({"mission.max_speed_mps": 20}, "Slow down")
    gui.trigger(window, "QGroundControl plans")
    gui.choose_file(window, out)
    said = gui.answer(window, "OK")
    assert "Estimated real duration" in said and "before your latest edits" in said
    assert [name[-5:] for name in os.listdir(out)] == [".plan", ".plan"]


def test_trajectories_need_no_origin(window, out):
    window.open_result(plain_result(small({"mission.min_mi_bits": 0})))
    gui.trigger(window, "Timed trajectories")
    gui.choose_file(window, out)
    assert "need an acceleration" in gui.answer(window, "OK")
    assert [numbers(read_csv(path), "vx_mps")[0] for path in out.iterdir()] == [0, 0]


def test_a_flight_plan_with_no_origin_is_refused_before_any_question(window):
    window.open_result(plain_result(small({"mission.min_mi_bits": 0})))
    gui.trigger(window, "KML tracks")
    assert "geo.origin_deg" in gui.answer(window, "OK")
