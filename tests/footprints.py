"""GeoJSON footprints, drawn in metres."""

import json

from pyproj import Proj

ORIGIN = 53.53, 9.95
_GRID = Proj(proj="aeqd", lat_0=ORIGIN[0], lon_0=ORIGIN[1], ellps="WGS84")


def square(x, y, side=20):
    return [(x, y), (x + side, y), (x + side, y + side), (x, y + side), (x, y)]


def degrees(shape):
    if isinstance(shape, tuple):
        return list(_GRID(*shape, inverse=True))
    return [degrees(part) for part in shape]


def feature(shape, tags=None, kind="Polygon"):
    geometry = {"type": kind, "coordinates": degrees(shape)}
    return {"type": "Feature", "properties": tags, "geometry": geometry}


def written(folder, *features):
    path = folder / "city.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path
