"""Scenarios and plans that tests share."""

from dataclasses import replace
from functools import cache
from itertools import combinations, product
from pathlib import Path

import numpy as np

from skyslot.solver import Options, Plan, Result, load_scenario, solve, with_values
from skyslot.solver.model.network import Network
from skyslot.solver.model.schemes import best_servers
from skyslot.solver.plan import flown_points, shapes, straight_lines
from skyslot.solver.scenario.fields import specs
from skyslot.solver.scenario.mapping import from_dict
from skyslot.solver.scenario.objects import Building, NoFlyZone, WatchPoint
from skyslot.solver.scenario.tables import SECTIONS
from skyslot.solver.scenario.uncertainty import Uncertainty

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "tests/solver/files/samples"
# The errors choose no part of the model.
MODEL_SECTIONS = {key: table for key, table in SECTIONS.items() if key != "uncertainty"}


def bundled(name, changes=None):
    """An example, without the errors that it plans for."""
    scenario = load_scenario(ROOT / "scenarios" / f"{name}.toml")
    return with_values(replace(scenario, uncertainty=Uncertainty()), changes or {})


def uniform_plan(scenario, delta=0.5):
    """Straight lines, with both budgets spread evenly and spent in full."""
    size, radio = shapes(scenario), scenario.radio
    return Plan(
        straight_lines(scenario),
        np.full(size["comm_power_w"], radio.comm_power_w / len(scenario.uavs)),
        np.full(size["sensing_power_w"], radio.sensing_power_w / delta),
        np.full(size["delta"], delta),
    )


@cache
def solved(name):
    """A quick solve of a bundled scenario, made once for all tests."""
    return solve(bundled(name), effort="quick")


def made(stations, uavs, changes=None, zones=()):
    """A small scenario from BS positions and each UAV's (start, end) or (start, end, altitude)."""
    keys = ("start_m", "end_m", "altitude_m")
    data = {
        "mission": {"slots": 12, "duration_s": 24, "min_mi_bits": 4},
        "sensing": {"zenith_beams": 3, "azimuth_beams": 8},
        "base_stations": [{"position_m": position} for position in stations],
        "uavs": [dict(zip(keys, uav, strict=False)) for uav in uavs],
        "no_fly_zones": list(zones),
    }
    return with_values(from_dict(data), changes or {})


def lopsided(changes=None):
    """A scenario in which no two counts, heights or gains are equal."""
    uavs = [((0, 0), (200, 30), 60), ((10, 90), (180, -70), 110), ((-40, -60), (90, 140), 85)]
    usual = {
        "mission.slots": 4,
        "radio.array": [5, 3],
        "radio.spacing_wavelengths": 0.7,
        "radio.reference_gain_db": -3,
        "radio.bs_noise_dbm": -34,
        "sensing.echo_gain_db": 5,
        "sensing.azimuth_beams": 7,
        "base_stations.2.height_m": 25,
    }
    return made([(30, 70), (150, -20)], uavs, usual | (changes or {}))


def everything():
    """`lopsided`, with every optional part that a choice alone does not turn on."""
    changes = {
        "mission.max_accel_mps2": 3,
        "mission.min_uav_rate": 0.1,
        "sensing.peak_power_w": 300,
        "sensing.max_delta": 0.9,
        "radio.path_loss": "uma-av",
        "radio.uav_noise_dbm": -90,
        "radio.line_of_sight": "statistical",
        "radio.element": "3gpp",
        "radio.bandwidth_hz": 2e7,
        "mission.min_slot_rate": 0.01,
        "sensing.symbols_per_slot": 280,
        "sensing.min_detection": 0.9,
        "sensing.max_error_m": 5,
        "uavs.1.altitude_range_m": (50, 100),
        "uavs.1.end_altitude_m": 66,
        "uavs.1.start_velocity_mps": (9, -2, 1),
        "uavs.2.battery_wh": 0.75,
        "uavs.2.end_velocity_mps": (8, -5, 0),
        "uavs.3.stops": [{"position_m": (0, 20), "radius_m": 30, "window_s": (3, 15)}],
        "sensing.max_delta_step": 0.3,
        "base_stations.1.height_m": 55,
        "uavs.3.weight": 2,
        "uavs.3.min_mean_rate": 0.12,
        "radio.precoder": "rzf",
        "base_stations.1.facing_deg": (110, -20),
        "base_stations.2.facing_deg": (300, 8),
        "base_stations.2.loss_map": {
            "x_m": [-50, 90, 210],
            "y_m": [-100, 160],
            "z_m": [50, 120],
            "loss_db": [[[0, 4, 9], [3, -2, 5]], [[1, 7, 2], [6, 0, 8]]],
        },
    }
    gate = WatchPoint(position_m=(80, 10), end_m=(60, 40), altitude_m=70)
    tower = Building(polygon_m=[(150, 90), (150, 120), (175, 120), (175, 90)], height_m=95)
    zones = [
        NoFlyZone(name="Round", center_m=(70, -10), radius_m=20),
        NoFlyZone(name="Wedge", polygon_m=[(100, 40), (150, 40), (120, 50), (110, 80)]),
    ]
    return replace(lopsided(changes), no_fly_zones=zones, buildings=[tower], watch_points=[gate])


def choices():
    """`lopsided` with each value of each choice in turn, by name."""
    plain = lopsided({"radio.uav_noise_dbm": -90, "radio.reference_gain_db": -50})
    return {
        f"{name}={value}": with_values(plain, {f"{section}.{name}": value})
        for section, table in MODEL_SECTIONS.items()
        for name, spec in specs(table)
        for value in spec.choices
        if value != spec.default
    }


def pairs():
    """`everything` with a few mixes of choices, in which each two values meet at least once."""
    values = {
        f"{section}.{name}": spec.choices
        for section, table in MODEL_SECTIONS.items()
        for name, spec in specs(table)
        if spec.choices
    }
    mixes = [tuple(zip(values, mix, strict=True)) for mix in product(*values.values())]
    unmet = {pair for mix in mixes for pair in combinations(mix, 2)}
    base, cases = with_values(everything(), {"radio.reference_gain_db": -50}), {}
    while unmet:
        mix = max(mixes, key=lambda mix: len(unmet.intersection(combinations(mix, 2))))
        unmet -= set(combinations(mix, 2))
        cases["+".join(value for _, value in mix)] = with_values(base, dict(mix))
    return cases


def sparse_plan(scenario, seed=0):
    """A random plan in which most BSs are silent in most slots, and all are in the second."""
    plan, rng = random_plan(scenario, seed), np.random.default_rng(seed)
    sends = rng.random(plan.comm_power_w.shape) < 0.25
    scans = rng.random(plan.comm_power_w.shape[:2]) < 0.4
    sends[1] = scans[1] = False
    return replace(
        plan,
        comm_power_w=plan.comm_power_w * sends,
        sensing_power_w=plan.sensing_power_w * scans[..., None, None],
    )


def network_result():
    """48 three-sector sites and 4 UAVs. Each UAV's strongest BS serves it, and lights one beam."""
    places = [(500 * (site % 8), 500 * (site // 8)) for site in range(48)]
    routes = [((200, 240 + 500 * k), (1000, 240 + 500 * k)) for k in range(4)]
    changes = {"mission.slots": 64, "mission.duration_s": 64, "mission.min_mi_bits": 0}
    changes |= {"sensing.zenith_beams": 7, "sensing.azimuth_beams": 16, "radio.element": "3gpp"}
    scenario = made(places, routes, changes)
    sectors = tuple(
        replace(site, name=f"Site {number} {letter}", facing_deg=(bearing, 4))
        for number, site in enumerate(scenario.base_stations, 1)
        for letter, bearing in zip("ABC", (0, 120, 240), strict=True)
    )
    scenario = replace(scenario, base_stations=sectors)
    even = uniform_plan(scenario, 0.25)
    serves = best_servers(Network.of(scenario).links(flown_points(scenario, even)))
    scan_w = np.zeros_like(even.sensing_power_w)
    scan_w[serves.any(2), 3, 5] = 100 / 3
    plan = replace(even, comm_power_w=even.comm_power_w * serves, sensing_power_w=scan_w)
    return Result(scenario=scenario, options=Options(), status="converged", plan=plan, history=())


def random_plan(scenario, seed=0):
    rng, size = np.random.default_rng(seed), shapes(scenario)
    return Plan(
        straight_lines(scenario) + rng.normal(0, 20, size["positions_m"]),
        rng.uniform(0, 3, size["comm_power_w"]),
        rng.uniform(0, 30, size["sensing_power_w"]),
        rng.uniform(0.1, 0.9, size["delta"]),
    )


def rescaled(scenario, decades):
    """The same scenario with its powers and noises all multiplied by 10**decades."""
    radio = scenario.radio
    powers = {
        key: getattr(radio, key) * 10.0**decades for key in ("comm_power_w", "sensing_power_w")
    }
    noises = {key: getattr(radio, key) + 10 * decades for key in ("uav_noise_dbm", "bs_noise_dbm")}
    return replace(scenario, radio=replace(radio, **powers, **noises))


def shifted(scenario, offset):
    return replace(
        scenario,
        base_stations=[
            replace(bs, position_m=np.add(bs.position_m, offset)) for bs in scenario.base_stations
        ],
        uavs=[
            replace(uav, start_m=np.add(uav.start_m, offset), end_m=np.add(uav.end_m, offset))
            for uav in scenario.uavs
        ],
    )
