"""The bundled example that uses every real-world feature at once."""

import pytest
from cases import bundled, solved

from skyslot.solver import with_values
from skyslot.solver.diagnosis.before_solving import find_problems
from skyslot.solver.model.physical_units import DataSheet


def test_its_units_are_the_presets():
    scenario = bundled("harbour")
    assert with_values(scenario, DataSheet(bandwidth_mhz=100).values()) == scenario
    assert not find_problems(scenario)


def test_its_limits_hold_and_matter():
    audit = solved("harbour").audit
    assert audit.holds
    for key in ("mi", "speed", "accel", "peak_power", "max_delta", "uav_rate"):
        assert audit[key].value == pytest.approx(audit[key].limit, rel=0.04), key
    assert audit["zones"].value < 15
