"""The same mission with fewer or more UAVs."""

import itertools
from dataclasses import replace

import numpy as np

from skyslot.solver.scenario.objects import Uav
from skyslot.solver.scenario.tables import Scenario

_LONE_SPACING_M = 100.0  # between lanes, when the scenario has no two lanes to measure


def with_fleet(scenario: Scenario, count: int) -> Scenario:
    """Keep the first `count` UAVs, or add lanes outside the fleet, left and right in turn.

    Left is seen along the first UAV's route. A new UAV copies the outermost route on its side, with
    its stops, moved outward by the mean spacing of the starts, and twice the separation at least.
    """
    uavs = list(scenario.uavs[:count])
    heading = np.subtract(uavs[0].end_m, uavs[0].start_m)
    length = np.linalg.norm(heading)
    left = np.array([-heading[1], heading[0]]) / length if length else np.array([0.0, 1.0])
    spread = float(np.ptp([left @ uav.start_m for uav in uavs]))
    spacing = spread / (len(uavs) - 1) if spread else _LONE_SPACING_M
    spacing = max(spacing, 2 * scenario.mission.min_separation_m)
    for added in range(count - len(uavs)):
        outward = -left if added % 2 else left
        routes = np.array([[uav.start_m, uav.end_m] for uav in uavs])
        sideways = routes @ outward
        outermost = int(sideways.sum(1).argmax())
        shift = spacing + (sideways.max(0) - sideways[outermost]).max()
        start, end = routes[outermost] + shift * outward
        model = uavs[outermost]
        stops = [
            replace(stop, position_m=stop.position_m + shift * outward) for stop in model.stops
        ]
        uavs.append(
            replace(model, name=_free_name(uavs), start_m=start, end_m=end, stops=(*stops,))
        )
    return replace(scenario, uavs=tuple(uavs))


def _free_name(uavs: list[Uav]) -> str:
    names = (f"UAV {number}" for number in itertools.count(len(uavs) + 1))
    return next(name for name in names if all(uav.name != name for uav in uavs))
