import numpy as np
import pytest
from pyproj import Geod, Proj

from skyslot.solver.geo.projection import Projection

ORIGINS = [(48.1, 11.6), (-33.9, -70.7), (-16.8, 179.999), (65, -180), (89.999, 20)]
POINTS = np.random.default_rng(0).uniform(-10_000, 10_000, (5, 4, 2))


@pytest.mark.parametrize("origin", ORIGINS)
def test_agrees_with_proj_and_comes_back(origin):
    projection = Projection(origin)
    degrees = projection.to_degrees(POINTS)
    reference = Proj(proj="aeqd", lat_0=origin[0], lon_0=origin[1], ellps="WGS84")
    metres = np.stack(reference(degrees[..., 1], degrees[..., 0]), axis=-1)
    assert metres == pytest.approx(POINTS, abs=1e-3)
    assert projection.to_metres(degrees) == pytest.approx(POINTS, abs=1e-6)
    assert np.abs(degrees[..., 1]).max() <= 180


@pytest.mark.filterwarnings("error")
def test_x_points_east_and_y_north():
    projection = Projection((0, 0))
    assert projection.to_degrees((111_319.491, 0)) == pytest.approx([0, 1], abs=1e-8)
    assert projection.to_metres((1, 0)) == pytest.approx([0, 110_574.389], abs=1e-3)


def test_lengths_are_true_to_a_millionth_within_15_km():
    (lat1, lon1), (lat2, lon2) = Projection((48, 11)).to_degrees([(15e3, -50), (15e3, 50)])
    assert Geod(ellps="WGS84").inv(lon1, lat1, lon2, lat2)[2] == pytest.approx(100, rel=1e-6)
