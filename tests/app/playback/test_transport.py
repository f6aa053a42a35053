"""Playback, by key and by mouse."""

from types import SimpleNamespace

import gui
import pytest
from PySide6.QtCore import QPoint

from skyslot.app.document import clock as clock_module


def test_keys_step_scrub_and_set_the_speed(solved_window):
    window, clock = solved_window, solved_window.session.clock
    steps = [(".", 1), (".", 2), (",", 1), ("Ctrl+Right", 4.9), (".", 6), ("End", 39), ("Home", 0)]
    for keys, position in steps:
        gui.press(window, keys)
        assert clock.position == pytest.approx(position), keys
    for keys, speed in (("]", "8×"), ("[", "4×"), ("[", "2×")):
        gui.press(window, keys)
        assert window.views.transport.speed.currentText() == speed
    gui.type_into(gui.field(window, "name").editors[0], "", enter=False)
    for keys in ("L", "Space", "."):
        gui.press(window, keys)
    assert (clock.looping, clock.playing, clock.position) == (True, False, 0), "typing is typing"


def test_time_follows_the_wall_clock_and_loops_or_ends(solved_window, monkeypatch):
    window, clock = solved_window, solved_window.session.clock
    now = [0.0]
    monkeypatch.setattr(clock_module, "time", SimpleNamespace(perf_counter=lambda: now[0]))

    def after(seconds):
        before = clock.position
        now[0] += seconds
        gui.wait(lambda: clock.position != before, 10)
        return clock.position

    gui.press(window, "Space")
    assert after(0.625) == 2.5
    positions = window.session.runs.result.plan.positions_m
    assert clock.interpolate(positions) == pytest.approx(positions[2:4].mean(0))
    assert window.views.transport.readout.text() == "2.5 s · slot 4 of 40"
    assert after(10) == 3.5, "a long frame is skipped over, past the end and round again"
    gui.press(window, "L")
    assert (after(10), clock.playing) == (39, False)
    gui.press(window, "Space")
    assert (clock.position, clock.playing) == (0, True)
    gui.press(window, "Space")
    assert not clock.playing


def test_the_slider_scrubs_and_the_uavs_move_between_slots(solved_window):
    window, slider = solved_window, solved_window.views.transport.slider
    middle = slider.rect().center()
    gui.drag(slider, QPoint(10, middle.y()), middle)
    assert window.session.clock.position == pytest.approx(19.5, abs=0.3)
    frames = []
    for position in (2.1, 2.4):
        window.session.clock.seek(position)
        frames.append(gui.pixels(window.views.map))
    assert (frames[0] != frames[1]).any()
