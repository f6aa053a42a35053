"""Values and keys in other units: in files, --set and sweeps."""

import pytest
from cases import bundled

from skyslot.app.cli.arguments import typed_value
from skyslot.solver import InputError, load_scenario, save_scenario, with_values
from skyslot.solver.scenario.mapping import values_of
from skyslot.solver.studies.sweeps.axis import parse_axis

SCENARIO = bundled("setting1-mi60")
LISTS = "[[base_stations]]\nposition_m = [9, 5]\n[[uavs]]\nstart_m = [0, 0]\nend_m = [500, 0]\n"


def written(tmp_path, key, text):
    section, name = key.split(".")
    line = f"{name} = {text}  # mine\n"
    path = tmp_path / "units.toml"
    path.write_text(LISTS + line if section == "uavs" else f"[{section}]\n{line}{LISTS}", "utf-8")
    return path


@pytest.mark.parametrize(
    ("key", "text", "field", "value"),
    [
        ("radio.comm_power_w", "30 dBm", "", 1),
        ("radio.comm_power_w", '"−10dBW"', "", 0.1),
        ("radio.comm_power_w", "200 mW", "", 0.2),
        ("radio.comm_power_w", "2 MW", "", 2e6),
        ("radio.uav_noise_dbm", "1e-14 W", "", -110),
        ("radio.bandwidth_hz", "20mhz", "", 2e7),
        ("radio.wavelength_m", "3 GHz", "", 0.0999308),
        ("mission.duration_s", "1.5 min", "", 90),
        ("mission.max_speed_mps", "72 km/h", "", 20),
        ("mission.max_accel_mps2", "10 ft/s^2", "", 3.048),
        ("sensing.max_delta", "60 %", "", 0.6),
        ("sensing.zenith_range_deg", "[15°, 1 rad]", "", (15, 57.29578)),
        ("uavs.battery_wh", "36 kJ", "", 10),
        ("radio.comm_power_dbm", "40", "radio.comm_power_w", 10),
        ("radio.bs_noise_mw", "1e-9", "radio.bs_noise_dbm", -90),
        ("radio.carrier_frequency_ghz", "28", "radio.wavelength_m", 0.01070687),
        ("radio.reference_gain_linear", "1e-3", "radio.reference_gain_db", -30),
        ("uavs.altitude_range_ft", "[100, 400]", "uavs.altitude_range_m", (30.48, 121.92)),
    ],
)
def test_a_file_and_set_convert_alike_and_say_so(key, text, field, value, tmp_path, caplog):
    from_file = load_scenario(written(tmp_path, key, text))
    assert len(caplog.messages) == 1 and "Converted" in caplog.text
    from_set = with_values(from_file, {key: typed_value(text)})
    assert len(caplog.messages) == 2 and from_set == from_file
    assert values_of(from_file, field or key)[0] == pytest.approx(value)


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("radio.bandwidth_hz", "20 M", "cannot be in M; give the frequency in Hz, kHz, MHz"),
        ("radio.bandwidth_hz", "2,5 MHz", "decimals with a point"),
        ("radio.uav_noise_dbm", "0 W", "no value in dBm"),
        ("radio.uav_noise_dbm", "-174 dBm/Hz", "cannot be in dBm/Hz"),
        ("radio.comm_power_w", "9999 dBm", "no value in W"),
        ("radio.comm_power_w", "-10", 'write "-10 dBm"'),
        ("radio.com_power_dbm", "30", r"did you mean radio.comm_power_dbm\?"),
        ("radio.frequncy_ghz", "3", r"did you mean radio.frequency_ghz\?"),
        ("mission.bandwidth_mhz", "20", r"did you mean radio.bandwidth_mhz\?"),
        ("radio.spacing_m", "0.05", "which is in λ, not m"),
        ("radio.comm_power_dbm", "30\ncomm_power_w = 1", "given twice"),
        ("mission.slots", "40 s", "takes no unit"),
        ("uavs.altitude_m", "1 GHz", "cannot be in GHz"),
        ("uavs.altitude_range_m", "[1, 2] km", "after each number"),
    ],
)
def test_advice_never_changes_the_meaning(key, text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        load_scenario(written(tmp_path, key, text))


def test_saving_keeps_a_unit_until_its_value_changes(tmp_path):
    path = written(tmp_path, "radio.comm_power_dbm", "30\nbandwidth_hz = 20 MHz")
    save_scenario(changed := with_values(load_scenario(path), {"radio.comm_power_w": 4}), path)
    text = path.read_text("utf-8")
    assert '"20 MHz"  # mine' in text and "_dbm" not in text and load_scenario(path) == changed


@pytest.mark.parametrize(
    ("text", "key", "values"),
    [
        ("radio.bandwidth_hz=10, 20 MHz", "radio.bandwidth_hz", (1e7, 2e7)),
        ("radio.bandwidth_hz=500 kHz, 1GHz", "radio.bandwidth_hz", (5e5, 1e9)),
        ("radio.comm_power_w=20:40:10 dBm", "radio.comm_power_w", (0.1, 1, 10)),
        ("radio.power_dbm=20,30", "radio.power_w", (0.1, 1)),
        ("radio.frequency_ghz=3", "radio.wavelength_m", (0.0999308,)),
        ("uavs.1.end_km.x=0,4;0,5", "uavs.1.end_m.x", (400, 500)),
    ],
)
def test_sweeps_take_units(text, key, values, caplog):
    axis = parse_axis(SCENARIO, text)
    assert (axis.key, axis.values) == (key, pytest.approx(values)) and "Converted" in caplog.text
