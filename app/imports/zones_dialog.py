"""Importing no-fly zones."""

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainterPath

from skyslot.app.imports.outlines_dialog import OutlinesDialog
from skyslot.app.widgets.drawing import polygon
from skyslot.app.widgets.numbers import readable
from skyslot.solver.imports.zones import limits
from skyslot.solver.imports.zones.placing import ZoneFilter, ZoneImport, place_zones, shape_of

_OPACITY = 0.35


class ZonesDialog(OutlinesDialog[ZoneImport]):
    noun = "zones"
    item = "no-fly zone"
    key = "no_fly_zones"
    selection = ZoneFilter()
    roles = limits.ROLES
    headings = ("Name", "Shape", "Top (m)", "From")
    find_columns = staticmethod(limits.find_columns)
    place = staticmethod(place_zones)

    def present(self, placed: ZoneImport) -> str:
        self.cells.fill([
            (z.name, shape_of(z), "none" if z.height_m is None else readable(z.height_m), source)
            for z, source in zip(placed.zones, placed.sources, strict=True)
        ])  # fmt: skip
        for zone in placed.scenario.no_fly_zones:
            path = QPainterPath()
            if zone.center_m and zone.radius_m:
                path.addEllipse(QPointF(*zone.center_m), zone.radius_m, zone.radius_m)
            else:
                path.addPolygon(polygon(np.array(zone.polygon_m)))
            self.fill(path, self.plot.theme.colours.error, _OPACITY)
        return "."
