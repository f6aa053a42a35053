from dataclasses import replace

import numpy as np
import pytest
from cases import lopsided, random_plan

from skyslot.solver import evaluate
from skyslot.solver.model.communication import rate_gradient
from skyslot.solver.model.network import Network
from skyslot.solver.model.sensing import mi_gradient


def differences(scenario, plan, step=1e-4):
    found = np.zeros((2, *plan.positions_m.shape))
    for k, axis in np.ndindex(plan.positions_m.shape[1:]):
        for sign in (1, -1):
            positions = plan.positions_m.copy()
            positions[:, k, axis] += sign * step
            metrics = evaluate(scenario, replace(plan, positions_m=positions))
            found[:, :, k, axis] += sign * np.array([metrics.rate.sum(1), metrics.mi]) / (2 * step)
    return found


@pytest.mark.parametrize(
    "changes",
    [{}, {"sensing.combiner": "scan"}, {"radio.path_loss": "rma-av", "radio.uav_noise_dbm": -90}],
)
def test_gradients_match_finite_differences(changes):
    scenario = lopsided(changes)
    plan = random_plan(scenario)
    positions = plan.positions_m.copy()
    positions[1, 0] = scenario.base_stations[0].position_m  # directly overhead
    positions[2, 1, 0] = positions[2, 2, 0] = 30  # two UAVs with one direction cosine in common
    plan, network = replace(plan, positions_m=positions), Network.of(scenario)
    rate, mi = differences(scenario, plan)
    assert rate_gradient(network, plan) == pytest.approx(rate, rel=1e-5, abs=1e-8)
    assert mi_gradient(network, plan) == pytest.approx(mi, rel=1e-5, abs=1e-8)
