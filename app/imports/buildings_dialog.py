"""Importing buildings."""

import numpy as np
from PySide6.QtGui import QPainterPath

from skyslot.app.imports.outlines_dialog import OutlinesDialog
from skyslot.app.widgets.drawing import polygon
from skyslot.solver.imports.buildings import heights
from skyslot.solver.imports.buildings.placing import BuildingFilter, place_buildings
from skyslot.solver.imports.imported import Imported

_FAINTEST, _STRONGEST = 0.25, 0.9  # the opacity of a building with no height, and of the tallest


class BuildingsDialog(OutlinesDialog[Imported]):
    noun = key = "buildings"
    item = "building"
    selection = BuildingFilter()
    roles = heights.ROLES
    find_columns = staticmethod(heights.find_columns)
    place = staticmethod(place_buildings)

    def present(self, placed: Imported) -> str:
        buildings = placed.scenario.buildings
        tallest_m, paths = max(each.height_m for each in buildings), dict[float, QPainterPath]()
        for building in buildings:
            share = round(building.height_m / tallest_m, 1)
            paths.setdefault(share, QPainterPath()).addPolygon(
                polygon(np.array(building.polygon_m))
            )
        for share, path in paths.items():
            opacity = _FAINTEST + (_STRONGEST - _FAINTEST) * share
            self.fill(path, self.plot.theme.colours.muted, opacity)
        new_m = max(each.height_m for each in buildings[-len(placed.sources) :])
        return f", up to {new_m:.0f} m high."
