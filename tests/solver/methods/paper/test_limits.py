"""The limits beyond the paper's: each breaks the plan made without it, and then holds."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from paper_cases import small

from skyslot.solver import Options, audit, evaluate, with_values
from skyslot.solver.methods.paper.alternation import alternate
from skyslot.solver.methods.paper.displacement import Displacement
from skyslot.solver.methods.paper.flight import battery_margins
from skyslot.solver.methods.paper.instance import STOPPING
from skyslot.solver.model.energy import energy_used_wh
from skyslot.solver.plan import at_altitude, straight_lines
from skyslot.solver.scenario.objects import NoFlyZone

PAPER = Options(method="paper", effort="quick")
FREE = small("setting1-mi60", {"mission.slots": 12, "mission.min_mi_bits": 3, "uavs.2.weight": 5})
HOVER = small("overhead", {"mission.min_mi_bits": 0})
CUP = ((0, -60), (80, -60), (80, 60), (0, 60), (0, 40), (60, 40), (60, -40), (0, -40))


def planned(scenario):
    *_, last = alternate(scenario, PAPER)
    assert audit(scenario, last.plan, PAPER).failures == ()
    return last.plan


def broken(scenario, plan):
    return {check.key for check in audit(scenario, plan, PAPER).failures}


@pytest.fixture(scope="module", autouse=True)
def few_rounds():
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(STOPPING, "quick", replace(STOPPING["quick"], rounds=2, trajectory_steps=4))
        yield


@pytest.fixture(scope="module")
def free():
    return planned(FREE)


@pytest.mark.parametrize(
    ("key", "check", "limit"),
    [
        ("mission.max_accel_mps2", "accel", lambda m: 0.2 * m.accel_mps2.max()),
        ("uavs.battery_wh", "battery", lambda m: 0.97 * m.energy_wh.max()),
        ("mission.min_uav_rate", "uav_rate", lambda m: 1.5 * m.rate.mean(0).min()),
        ("mission.min_slot_rate", "slot_rate", lambda m: m.rate.min() + 1),
    ],
)
def test_a_limit_binds_and_holds(free, key, check, limit):
    unlimited = evaluate(FREE, free)
    scenario = with_values(FREE, {key: float(limit(unlimited))})
    assert broken(scenario, free) == {check}
    plan = planned(scenario)
    assert audit(scenario, plan, PAPER)[check].margin < 0.05 * limit(unlimited)
    assert evaluate(scenario, plan).sum_rate > 0.7 * unlimited.sum_rate


@pytest.mark.parametrize("shape", ["circle", "cup", "wall"])
def test_a_zone_across_the_straight_line_is_flown_round(shape):
    lines = straight_lines(FREE)
    middle = lines[5:7, 0].mean(0)  # between two slots
    corners = {"cup": CUP, "wall": ((0, -40), (1, -40), (1, 40), (0, 40))}.get(shape)
    zone = NoFlyZone(center_m=tuple(middle), radius_m=40)
    if corners:
        zone = NoFlyZone(polygon_m=tuple(map(tuple, middle + corners)))
    scenario = replace(FREE, no_fly_zones=(zone,))
    plan = planned(scenario)
    assert "zones" in broken(scenario, replace(plan, positions_m=lines))


def test_a_zone_over_the_best_place_is_touched_unless_the_uav_is_above_its_top():
    away = with_values(HOVER, {"uavs.start_m": [60, 0], "uavs.end_m": [60, 0]})
    altitude_m = away.uavs[0].altitude_m

    def nearest_m(top_m):
        zone = NoFlyZone(center_m=(0, 0), radius_m=40, height_m=top_m)
        plan = planned(replace(away, no_fly_zones=(zone,)))
        return np.linalg.norm(plan.positions_m, axis=-1).min()

    assert nearest_m(altitude_m + 1) == pytest.approx(40, abs=0.5)
    assert nearest_m(altitude_m - 1) < 30


def test_a_battery_too_small_for_a_hover_is_flown_on():
    hover_wh = energy_used_wh(HOVER, at_altitude(HOVER, straight_lines(HOVER)))[-1, 0]
    plan = planned(with_values(HOVER, {"uavs.battery_wh": 0.85 * hover_wh}))
    assert np.linalg.norm(np.diff(plan.positions_m, axis=0), axis=-1).mean() > 3


def test_the_energy_surrogate_is_a_tight_upper_bound():
    scenario, rng = with_values(FREE, {"uavs.battery_wh": 2}), np.random.default_rng(1)
    move = Displacement(scenario, straight_lines(scenario), np.full(12, 5.0))
    margin, induced = battery_margins(move, np.array([False, True, True]))

    def gap(step):
        cp.Problem(cp.Maximize(cp.sum(margin)), [induced, move.variable == step]).solve(cp.CLARABEL)
        used_wh = energy_used_wh(scenario, at_altitude(scenario, move.positions()))[-1, 1:]
        return (1 - used_wh / 2 - margin.value).min()

    assert gap(np.zeros(move.variable.size)) == pytest.approx(0, abs=1e-6)
    assert all(0 < gap(rng.normal(size=move.variable.size)) < 0.05 for _ in range(3))


def test_a_heavier_uav_gets_more(free):
    scenario = with_values(FREE, {"uavs.1.weight": 5, "uavs.2.weight": 1})
    before, after = (evaluate(scenario, plan).rate.sum(0) for plan in (free, planned(scenario)))
    assert after[0] > 1.2 * before[0]
    assert after[1] < before[1] / 1.2
