"""Where the map writes names."""

from dataclasses import replace

import gui
import numpy as np
from cases import solved
from PySide6.QtGui import QImage, QPainter

from skyslot.app.map.names import NamePlaces, draw_names
from skyslot.app.map.picking import grips


def test_a_name_stays_by_its_marker_when_a_trail_rings_it(window):
    view, result, places = window.views.map, solved("setting1-mi60"), {}
    window.open_result(result)
    gui.settle(window)
    station = result.scenario.base_stations[1]
    turn = np.linspace(0, 2 * np.pi, 40)
    ring_m = np.column_stack([np.cos(turn), np.sin(turn)]) * 22 / view.frame.scale
    positions_m = result.plan.positions_m.copy()
    positions_m[:, 0] = ring_m + station.position_m
    window.open_result(replace(result, plan=replace(result.plan, positions_m=positions_m)))
    gui.settle(window)

    class Recorder(QPainter):
        def drawText(self, place, _, text):
            places[text] = place

    image = QImage(view.size(), QImage.Format.Format_RGB32)
    with Recorder(image) as painter:
        free = NamePlaces.around(view, window.session, grips(window.session).values())
        draw_names(painter, view, window.session, free, set(), selected=False)
    near = places[station.name].adjusted(-20, -20, 20, 20)
    assert near.contains(view.frame.pixel(station.position_m))
