"""Missions as files: QGroundControl plans and Mission Planner waypoint lists."""

import json
from typing import Any

from skyslot.solver.exports.missions.items import (
    ABSOLUTE,
    CHANGE_SPEED,
    DEGREE_DIGITS,
    GROUND_SPEED,
    SLOWEST_MPS,
    WAYPOINT,
    Item,
)

_GENERIC_AUTOPILOT = 0
_QUADROTOR = 2  # MAV_AUTOPILOT, MAV_TYPE


def waypoint_text(items: list[Item]) -> str:
    home = Item(WAYPOINT, ABSOLUTE, (0, 0, 0, 0, *_home(items)))
    lines = ["QGC WPL 110"]
    for index, item in enumerate([home, *items]):
        params = (f"{value or 0:.{DEGREE_DIGITS}f}" for value in item.params)
        cells = (index, int(index == 0), item.frame, item.command, *params, 1)
        lines.append("\t".join(map(str, cells)))
    return "\n".join(lines) + "\n"


def plan_text(items: list[Item], fence: dict[str, Any]) -> str:
    changes = (item.params for item in items if item.command == CHANGE_SPEED)
    speeds = (speed for kind, speed, *_ in changes if kind == GROUND_SPEED)
    first_speed = next(speeds, SLOWEST_MPS)
    plan = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "Skyslot",
        "mission": {
            "version": 2,
            "firmwareType": _GENERIC_AUTOPILOT,
            "vehicleType": _QUADROTOR,
            "cruiseSpeed": first_speed,
            "hoverSpeed": first_speed,
            "plannedHomePosition": _home(items),
            "items": [
                {"type": "SimpleItem", **vars(item), "autoContinue": True, "doJumpId": number}
                for number, item in enumerate(items, 1)
            ],
        },
        "geoFence": fence,
        "rallyPoints": {"version": 2, "points": []},
    }
    return json.dumps(plan, indent=2) + "\n"


def _home(items: list[Item]) -> tuple[float | None, ...]:
    """The ground below the take-off. Its height above the sea is left for the vehicle to set."""
    return (*items[0].params[4:6], 0)
