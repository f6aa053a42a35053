import numpy as np
import pytest
from cases import made
from scipy.optimize import brentq

from skyslot.solver.model.antenna import Antenna, scan_angles_deg
from skyslot.solver.model.channel.path_loss import LIGHT_SPEED_MPS
from skyslot.solver.model.communication import comm_gains
from skyslot.solver.model.network import Network
from skyslot.solver.model.sensing import echo_legs


@pytest.mark.parametrize(("elements", "degrees"), [(4, 26.32), (8, 12.80), (16, 6.36)])
def test_half_power_beamwidth(elements, degrees):
    antenna = Antenna((elements, 1), 0.5)
    edge = brentq(
        lambda u: antenna.gain(np.array([[u, 0]]), np.zeros((1, 2))).item() - elements / 2,
        0,
        2 / elements,
    )
    assert 2 * np.degrees(np.arcsin(edge)) == pytest.approx(degrees, abs=0.005)


@pytest.mark.parametrize("place", [(60, 60), (-60, 60), (-60, -60), (60, -60), (0, 0)])
def test_a_data_beam_peaks_at_its_uav(place):
    around = [(x, y) for x in range(-90, 91, 30) for y in range(-90, 91, 30)]
    network = Network.of(made([(0, 0)], [(spot, spot) for spot in around]))
    links = network.links(np.array([[(*spot, 80.0) for spot in around]]))
    pattern = (comm_gains(network, links) / links.data_gain[..., None])[0, 0]
    beam = pattern[:, around.index(place)]
    assert around[beam.argmax()] == place
    assert beam.max() == pytest.approx(64)


@pytest.mark.parametrize(
    ("place", "zenith", "azimuth"),
    [
        ((57, 57), 45, 45),
        ((-57, 57), 45, 135),
        ((-57, -57), 45, 225),
        ((57, -57), 45, 315),
        ((0, 0), 0, 0),
    ],
)
def test_the_strongest_echo_comes_from_the_beam_toward_the_uav(place, zenith, azimuth):
    scenario = made([(0, 0)], [(place, place)], {"sensing.zenith_range_deg": [0, 90]})
    network = Network.of(scenario)
    gains = np.multiply(*echo_legs(network, network.links(np.array([[(*place, 80.0)]]))))[0, 0, 0]
    zeniths, azimuths = scan_angles_deg(scenario.sensing)
    row, column = divmod(gains.argmax(), len(azimuths))
    assert (zeniths[row], azimuths[column]) == (zenith, azimuth)


@pytest.mark.parametrize(
    ("model", "distance", "altitude", "loss_db"),
    [("uma-av", 500, 100, 93.40), ("rma-av", 1000, 50, 100.99)],
)
def test_3gpp_path_loss_at_2_ghz(model, distance, altitude, loss_db):
    place = (np.sqrt(distance**2 - (altitude - 25) ** 2), 0)
    changes = {
        "radio.path_loss": model,
        "radio.wavelength_m": LIGHT_SPEED_MPS / 2e9,
        "radio.uav_noise_dbm": 30,
        "base_stations.height_m": 25,
    }
    network = Network.of(made([(0, 0)], [(place, place, altitude)], changes))
    gain = network.links(np.array([[(*place, altitude)]])).data_gain.item()
    assert -10 * np.log10(gain) == pytest.approx(loss_db, abs=0.005)
