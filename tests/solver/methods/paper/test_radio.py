"""The paper's method linearises the true model, so it honours every smooth part of the radio."""

from dataclasses import replace

import literal
import numpy as np
import pytest
from cases import everything, lopsided

from skyslot.solver import InputError, Options, audit, evaluate, solve, with_values
from skyslot.solver.methods.paper.alternation import alternate

WHOLE = everything()
CITY = {"radio.path_loss": "umi-av", "radio.uav_noise_dbm": -90}
PANELS = {"base_stations.1.facing_deg": (110, -20), "base_stations.2.facing_deg": (300, 8)}
PARTS = {
    "panels": PANELS,
    "element": PANELS | {"radio.element": "3gpp"},
    "exponent": {"radio.path_loss_exponent": 3.2},
    "umi-av": CITY,
    "statistical": CITY | {"radio.line_of_sight": "statistical"},
    "loss map": {"base_stations.2.loss_map": WHOLE.base_stations[1].loss_map},
    "rzf": {"radio.precoder": "rzf"},
}
TINY = {"sensing.zenith_beams": 2, "sensing.azimuth_beams": 3, "mission.min_mi_bits": 0.1}


@pytest.mark.parametrize("part", PARTS)
def test_moving_the_uavs_pays_under_each_part(part):
    scenario = with_values(lopsided(TINY), PARTS[part])
    options = Options(method="paper", effort="quick")
    plans = [proposal.plan for proposal in alternate(scenario, options)]
    *_, static = alternate(scenario, replace(options, scheme="static"))
    rates = [evaluate(scenario, p).sum_rate for p in plans if audit(scenario, p, options).holds]
    assert audit(scenario, plans[-1], options).holds and (np.diff(rates) >= 0).all()
    rate, mi_bits = literal.totals(scenario, plans[-1])
    assert rate > 1.005 * evaluate(scenario, static.plan).sum_rate and mi_bits >= 0.1 * (1 - 1e-6)


def test_buildings_are_refused_by_name():
    with pytest.raises(InputError, match="cannot honour buildings"):
        solve(replace(lopsided(), buildings=WHOLE.buildings), method="paper")
