"""Seeded missions through a town, each with a witness: a plan that shows that it can be flown.

The flights are drawn first and the town is built round them. Each entry of `LIMITS` then sets one
more key of the scenario, just looser than the witness needs. A new key takes one more entry.
"""

from dataclasses import replace

import numpy as np
import shapely
from cases import made

from skyslot.solver import solve, with_values
from skyslot.solver.scenario.objects import Building

SIDE_M = 400
ALTITUDE_M = 40
CLEARANCE_M = 4
SLOTS = 24
SPARE = 1.08


def acceleration(witness):
    return {"mission.max_accel_mps2": SPARE * witness.metrics.accel_mps2.max()}


def separation(witness):
    return {"mission.min_separation_m": min(witness.metrics.leg_gap_m.min() / SPARE, 25)}


def batteries(witness):
    used_wh = witness.metrics.energy_wh[-1]
    return {f"uavs.{number}.battery_wh": SPARE * wh for number, wh in enumerate(used_wh, 1)}


def information(witness):
    return {"mission.min_mi_bits": witness.mi_bits / SPARE}


def stops(witness):
    """The first UAV passes two places; the second holds near one, at about the witness's time."""
    path, slot_s = witness.plan.positions_m, witness.scenario.mission.slot_s
    radius_m = SPARE * np.linalg.norm(path[10:13, 1] - path[11, 1], axis=1).max()
    held = {"position_m": path[11, 1], "radius_m": radius_m, "hold_s": 2 * slot_s}
    return {
        "uavs.1.stops": [{"position_m": path[slot, 0]} for slot in (6, 17)],
        "uavs.2.stops": [held | {"window_s": (9 * slot_s, 13 * slot_s)}],
    }


def velocities(witness):
    legs = np.diff(witness.plan.positions_m, axis=0) / witness.scenario.mission.slot_s
    return {
        "uavs.1.start_velocity_mps": (*legs[0, 0], 0),
        "uavs.2.end_velocity_mps": (*legs[-1, 1], 0),
    }


def steady_scan(witness):
    delta = witness.plan.delta
    step = SPARE * np.abs(np.diff(delta)).max()
    return {"sensing.max_delta_step": min(step, 1), "sensing.previous_delta": delta[0]}


LIMITS = (acceleration, separation, batteries, information)
DELIVERY_LIMITS = (*LIMITS, stops, velocities, steady_scan)


def witnessed(seed, limits=LIMITS):
    """A scenario, and a result whose plan is feasible in it."""
    rng = np.random.default_rng(seed)
    paths = np.stack([_flight(rng, lane) for lane in (0.3, 0.7)], axis=1)
    sites = paths[[SLOTS // 3, 2 * SLOTS // 3], [0, 1]]
    longest_leg_m = np.linalg.norm(np.diff(paths, axis=0), axis=2).max()
    settings = {
        "mission.slots": SLOTS,
        "mission.duration_s": 2 * SLOTS,
        "mission.max_speed_mps": SPARE * longest_leg_m / 2,
        "mission.min_separation_m": 0,
        "mission.building_clearance_m": CLEARANCE_M,
    }
    uavs = [(start, end, ALTITUDE_M) for start, end in zip(paths[0], paths[-1], strict=True)]
    scenario = replace(made(sites, uavs, settings), buildings=_blocks(rng, paths))
    witness = solve(scenario, paths=paths, effort="quick")
    for limit in limits:
        scenario = with_values(scenario, limit(witness))
    return scenario, witness


def _flight(rng, lane):
    """Positions [SLOTS, 2] from west to east, which swing to either side of a lane."""
    progress = np.linspace(0, 1, SLOTS)
    amplitudes = rng.choice([-1, 1], 3) * rng.uniform(0.5, 1, 3) * (0.15, 0.12, 0.04)
    swings = np.sin(np.pi * np.outer(progress, [1, 2, 3])) @ amplitudes
    return SIDE_M * np.column_stack([progress, lane + swings])


def _blocks(rng, paths):
    """Irregular blocks. Some alleys are too narrow to fly, and some roofs too high to cross."""
    flown = shapely.multilinestrings(shapely.linestrings(paths.swapaxes(0, 1)))
    avenues = flown.buffer(CLEARANCE_M + 3, quad_segs=2)
    town = shapely.box(-60, -60, SIDE_M + 60, SIDE_M + 60)
    centres = shapely.multipoints(rng.uniform(-60, SIDE_M + 60, (45, 2)))
    buildings = []
    for plot in shapely.get_parts(shapely.voronoi_polygons(centres, extend_to=town)):
        block = plot.intersection(town).buffer(-CLEARANCE_M * rng.uniform(0.3, 2.2))
        height_m = rng.choice([ALTITUDE_M - CLEARANCE_M / 2, 2 * ALTITUDE_M])
        for part in shapely.get_parts(block.difference(avenues).simplify(0.5)):
            if part.area > 50:
                name = f"Block {len(buildings) + 1}"
                outline = part.exterior.coords[:-1]
                buildings.append(Building(name=name, polygon_m=outline, height_m=height_m))
    return buildings


def among(boxes, uavs, changes):
    """A mission at 40 m among tall buildings, each given as (west, south, east, north)."""
    buildings = [
        Building(
            name=f"Block {number}", polygon_m=shapely.box(*box).exterior.coords[:-1], height_m=90
        )
        for number, box in enumerate(boxes, 1)
    ]
    usual = {"mission.min_mi_bits": 0, "mission.building_clearance_m": 4}
    scenario = made([uavs[0][0]], [(*ends, 40) for ends in uavs], usual | changes)
    return replace(scenario, buildings=buildings)
