"""Path loss, the element and loss maps, against published values and other implementations."""

import numpy as np
import pytest
from cases import made
from scipy.interpolate import RegularGridInterpolator

from skyslot.solver.model.antenna import array_frame
from skyslot.solver.model.channel.extra_loss.element import element_gain_dbi
from skyslot.solver.model.channel.extra_loss.loss_map import mapped_loss_db
from skyslot.solver.model.channel.extra_loss.statistical import obstruction_of
from skyslot.solver.model.channel.path_loss import LIGHT_SPEED_MPS, path_loss_model
from skyslot.solver.model.network import Network
from skyslot.solver.scenario.loss_map import LossMap

# Model, altitude, ground distance and GHz; then the chance of line of sight, the loss with and
# without it, and the shadowing with and without it. Evaluated from tables B-1 to B-3 of TR 36.777
# as the tr3gpp package transcribes them (0.2.0, MIT licence). It holds them as LaTeX, not as code.
TR3GPP = [
    ("rma-av", 24, 150, 3.5, (1.0000, 90.043, 91.720, 3.761, 6)),
    ("rma-av", 38, 2500, 0.8, (0.7812, 102.053, 108.982, 3.526, 6)),
    ("rma-av", 250, 60, 6, (1.0000, 96.207, 96.207, 1.330, 6)),
    ("uma-av", 24, 150, 3.5, (0.9403, 86.876, 105.099, 3.960, 6)),
    ("uma-av", 38, 2500, 0.8, (0.4398, 100.818, 131.734, 3.611, 6)),
    ("uma-av", 250, 60, 6, (1.0000, 96.585, 100.914, 0.891, 6)),
    ("umi-av", 24, 150, 3.5, (0.6723, 88.816, 114.642, 3.933, 8)),
    ("umi-av", 38, 2500, 0.8, (0.0138, 101.883, 136.457, 3.419, 8)),
    ("umi-av", 250, 60, 6, (1.0000, 97.198, 108.157, 2.000, 8)),
]


def figures(model, altitude_m, ground_m, ghz, mast_m=0):
    changes = {
        "radio.path_loss": model,
        "radio.wavelength_m": LIGHT_SPEED_MPS / ghz / 1e9,
        "base_stations.height_m": mast_m,
    }
    network = Network.of(made([(0, 0)], [((0, 0), (0, 0))], changes))
    radio, rays = network.scenario.radio, network.rays(np.array([[(ground_m, 0.0, altitude_m)]]))
    chance, excess_db = (each.item() for each in obstruction_of(radio, rays))
    los_db = network.path_loss_db(rays).item()
    spread = path_loss_model(radio).obstruction
    shadowing_db = spread.los_shadowing_db(altitude_m), spread.nlos_shadowing_db
    return chance, los_db, los_db + excess_db, *shadowing_db


@pytest.mark.parametrize(("model", "altitude_m", "ground_m", "ghz", "expected"), TR3GPP)
def test_agrees_with_tr3gpp(model, altitude_m, ground_m, ghz, expected):
    assert figures(model, altitude_m, ground_m, ghz) == pytest.approx(expected, abs=6e-4)


@pytest.mark.parametrize(
    ("model", "chance", "losses_db"),
    [
        ("rma-av", 0.9087, (102.19, 107.98)),
        ("uma-av", 0.6816, (100.02, 127.94)),
        ("umi-av", 0.0720, (101.45, 134.34)),
    ],
)
def test_at_30_m_1_km_and_2_ghz(model, chance, losses_db):
    found = figures(model, 30, 1000, 2, mast_m=25)
    assert found[0] == pytest.approx(chance, abs=5e-5)
    assert found[1:3] == pytest.approx(losses_db, abs=0.006)


@pytest.mark.parametrize(("model", "altitude_m"), [("rma-av", 40), ("uma-av", 100)])
def test_line_of_sight_is_certain_only_above_a_height(model, altitude_m):
    at, above = (figures(model, altitude_m + rise, 3000, 2)[0] for rise in (0, 0.01))
    assert at < above == 1


@pytest.mark.parametrize(
    ("theta", "phi", "dbi"),
    [(90, 0, 8), (90, 32.5, 5), (45, 0, 2.249), (0, 0, -15.006), (90, 180, -22)],
)
def test_the_3gpp_element(theta, phi, dbi):
    theta, phi = np.radians([theta, phi])
    toward = np.array([np.sin(theta) * np.sin(phi), np.cos(theta), np.sin(theta) * np.cos(phi)])
    assert element_gain_dbi(toward) == pytest.approx(dbi, abs=5e-4)


def test_bearings_run_clockwise_from_north_and_tilts_downward():
    assert array_frame((90, 30))[2] == pytest.approx([np.sqrt(3) / 2, 0, -0.5])
    assert array_frame((180, -90)) == pytest.approx(array_frame(None))


@pytest.mark.parametrize("nodes", [(5, 4, 3), (2, 7, 1), (1, 1, 1)])
def test_a_loss_map_is_scipys_interpolation_and_constant_outside(nodes):
    random = np.random.default_rng(0)
    axes = [np.sort(random.uniform(-100, 100, count)) for count in nodes]
    table = random.uniform(-10, 30, nodes)
    corners = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 3)
    points = np.vstack([random.uniform(-130, 130, (300, 3)), corners])
    nearest = points.clip(corners.min(0), corners.max(0))
    expected = RegularGridInterpolator(axes, table)(nearest)
    assert mapped_loss_db(LossMap(*axes, table.T), points) == pytest.approx(expected)
