import numpy as np
import pytest
from cases import bundled, uniform_plan

from skyslot.solver import evaluate, with_values
from skyslot.solver.model.physical_units import DataSheet


def test_textbook_values():
    values = DataSheet(carrier_ghz=2.99792458, bandwidth_mhz=10, uav_noise_figure_db=7).values()
    assert values == {
        "radio.wavelength_m": 0.1,
        "radio.bandwidth_hz": 1e7,
        "radio.reference_gain_db": -41.98,
        "radio.uav_noise_dbm": -96.98,
        "radio.bs_noise_dbm": -98.98,
        "sensing.echo_gain_db": -65.79,
    }


def test_the_model_then_gives_the_physical_units_of_friis():
    changes = DataSheet(carrier_ghz=2, bandwidth_mhz=20, uav_noise_figure_db=9).values()
    scenario = bundled("overhead", changes)
    path_loss_db = 32.45 + 20 * np.log10(2 * scenario.uavs[0].altitude_m)
    snr_db = 40 + 10 * np.log10(np.prod(scenario.radio.array)) - path_loss_db + 174 - 73.01 - 9
    efficiency = 2 * evaluate(scenario, uniform_plan(scenario)).rate[0, 0]
    assert 10 * np.log10(2**efficiency - 1) == pytest.approx(snr_db, abs=0.05)


def test_a_scenario_gives_its_preset_back():
    preset = DataSheet(
        carrier_ghz=28, bandwidth_mhz=400, bs_noise_figure_db=7, cross_section_dbsm=-20
    )
    scenario = bundled("overhead")
    assert DataSheet.of(with_values(scenario, preset.values())) == preset
    assert DataSheet.of(scenario) == DataSheet()
    assert DataSheet.of(with_values(scenario, {"radio.bandwidth_hz": 5e6})) == DataSheet(
        bandwidth_mhz=5
    )
