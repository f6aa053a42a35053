"""Other datums and national grids, through PROJ."""

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from skyslot.solver.errors import InputError
from skyslot.solver.geo.polygons import valid
from skyslot.solver.plan import Array

_WGS84 = CRS("EPSG:4326")
_ROUGH_M = 5.0  # a datum shift that is known no better than this is worth a warning
_EDGE_STEP_M = 500.0
_MOST_STEPS = 10_000  # across one shape


class CoordinateSystem:
    """A coordinate reference system, named as "EPSG:25832", by its number, or in WKT."""

    def __init__(self, name: str) -> None:
        name = name.strip()
        try:
            self._crs = CRS(f"EPSG:{name}" if name.isdecimal() else name).to_2d()
            known = self._crs.is_geographic or self._crs.is_projected
            self._transformer = Transformer.from_crs(self._crs, _WGS84, always_xy=True)
        except (ProjError, ValueError):
            known = False
        if not known:
            raise InputError(
                f"the coordinate system {name[:60]!r} is not known; name one as in EPSG:25832.",
                "crs",
            )
        self.is_grid = self._crs.is_projected
        self.unit_m = self._crs.axis_info[0].unit_conversion_factor if self.is_grid else None

    def datum(self) -> "CoordinateSystem":
        """The latitude and longitude that it is based on."""
        return CoordinateSystem(self._crs.geodetic_crs.to_wkt()) if self._crs.geodetic_crs else self

    def to_degrees(self, points: Array) -> Array:
        """[n, (east, north)] to WGS 84's [n, (latitude, longitude)]; not finite where it fails."""
        lon, lat = self._transformer.transform(*points.T.tolist())
        return np.stack([lat, lon], axis=-1)

    def shapes_in_degrees(self, shapes: Array) -> Array:
        """In longitude and latitude. An edge is straight on a grid, so a long one gets corners."""
        if self.unit_m:
            bounds = shapely.bounds(shapes)
            spans = (bounds[:, 2:] - bounds[:, :2]).max(1)
            steps = np.maximum(spans / _MOST_STEPS, _EDGE_STEP_M / self.unit_m)
            shapes = shapes.copy()
            for index in np.flatnonzero(spans > steps):
                shapes[index] = valid(shapes[index]).segmentize(steps[index])
        return shapely.transform(shapes, lambda points: self.to_degrees(points)[:, ::-1])

    def notes(self) -> tuple[str, ...]:
        """What the user should know of the last conversion."""
        if self._crs.equals(_WGS84, ignore_axis_order=True):
            return ()
        try:
            accuracy_m = self._transformer.get_last_used_operation().accuracy
        except ProjError:
            accuracy_m = self._transformer.accuracy
        doubt = f", good to about {accuracy_m:g} m" if accuracy_m > _ROUGH_M else ""
        doubt += ", with no known shift between their datums" if accuracy_m < 0 else ""
        return (f"Positions were converted from {self._crs.name} to WGS 84{doubt}.",)


def utm_name(point_deg: tuple[float, float]) -> str:
    """The UTM zone of a latitude and longitude."""
    latitude, longitude = point_deg
    return f"EPSG:{(32601 if latitude >= 0 else 32701) + int((longitude + 180) // 6) % 60}"
