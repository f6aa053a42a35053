"""The rest of a mission, as an ordinary scenario with the old plan's tail as its first plan."""

from dataclasses import replace

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.model.checks import ROUNDING, TOLERANCE
from skyslot.solver.model.constraints import rate_floors
from skyslot.solver.model.objectives import uav_weights
from skyslot.solver.model.stops import Itinerary
from skyslot.solver.model.tracking import watch_tracks_m
from skyslot.solver.plan import Array, Plan, altitude_ranges_m, flown_points
from skyslot.solver.result import Result, Step
from skyslot.solver.scenario.mapping import spec_of
from skyslot.solver.scenario.objects import Stop, Uav
from skyslot.solver.scenario.sections import Mission
from skyslot.solver.scenario.tables import Scenario

# The old plan may have used the audit's tolerance, of which a smaller limit has less.
_USABLE_TOLERANCE = TOLERANCE - ROUNDING


def tail_of(result: Result, from_slot: int) -> Result:
    """The plan from a slot on, which counts from 1, as a result of the rest. Raises InputError."""
    last = result.scenario.mission.slots - 1
    if not isinstance(from_slot, int | np.integer) or not 1 <= from_slot <= last:
        raise InputError(
            f"The slot to re-plan from must be a whole number from 1 to {last}, not {from_slot}: "
            f"the mission has {last + 1} slots, and its rest needs at least two."
        )
    if (flown := int(from_slot) - 1) == 0:
        return result
    points_m = flown_points(result.scenario, result.plan)
    points_m[..., 2] = points_m[..., 2].clip(*altitude_ranges_m(result.scenario))
    scenario = _scenario(result, points_m, flown)
    arrays = {key: values[flown:] for key, values in vars(result.plan).items()}
    arrays["altitudes_m"] = points_m[flown:, :, 2] if scenario.free_altitude else None
    plan = Plan(**arrays)
    tail = replace(result, scenario=scenario, plan=plan, price_of_sensing=None, confirmation=None)
    step = Step(tail.sum_rate, tail.mi_bits, True, 0.0, "Previous plan", tail.objective)
    tail = replace(tail, history=(step,))
    if result.scheme == "static" and not tail.audit["scheme"].holds:
        # The static paths of the rest would time the stops anew, so the old ones are kept.
        return replace(tail, options=replace(tail.options, scheme="joint"), paths_given=True)
    return tail


def _scenario(result: Result, points_m: Array, flown: int) -> Scenario:
    """What is left of the mission after so many slots along the paths [N, K, 3]."""
    whole = result.scenario
    slots = whole.mission.slots - flown
    mission = replace(
        whole.mission,
        slots=slots,
        duration_s=slots * whole.mission.slot_s,
        min_mi_bits=_owed(whole, whole.mission.min_mi_bits, result.metrics.mi, flown),
        min_uav_rate=None,  # each UAV has gathered its own share
    )
    sensing = whole.sensing
    if sensing.max_delta_step is not None:
        sensing = replace(sensing, previous_delta=float(result.plan.delta[flown - 1].clip(0, 1)))
    least_totals = rate_floors(whole)[1] * whole.mission.slots
    weights = _weights(result, flown)
    uavs = tuple(
        replace(
            _under_way(whole.mission, uav, points_m[:, k], flown),
            battery_wh=_battery_left_wh(uav, result.metrics.energy_wh[:, k], flown),
            min_mean_rate=_owed(whole, least_totals[k], rates, flown) / slots or None,
            weight=float(weights[k]),
        )
        for k, (uav, rates) in enumerate(zip(whole.uavs, result.metrics.rate.T, strict=True))
    )
    watched_m = watch_tracks_m(whole, [flown])[0, :, :2].tolist()
    watch_points = tuple(
        replace(point, position_m=position_m)
        for point, position_m in zip(whole.watch_points, watched_m, strict=True)
    )
    return replace(whole, mission=mission, sensing=sensing, uavs=uavs, watch_points=watch_points)


def _under_way(mission: Mission, uav: Uav, path_m: Array, flown: int) -> Uav:
    """The UAV as it starts from a slot of its path [N, 3]."""
    return replace(
        uav,
        start_m=path_m[flown, :2].tolist(),
        altitude_m=float(path_m[flown, 2]),
        end_altitude_m=uav.ends_m[1][2] if uav.altitude_range_m else None,
        start_velocity_mps=((path_m[flown] - path_m[flown - 1]) / mission.slot_s).tolist(),
        stops=_stops_left(mission, uav, path_m, flown),
    )


def _stops_left(mission: Mission, uav: Uav, path_m: Array, flown: int) -> tuple[Stop, ...]:
    """A hold that has begun gets a window that is just as long, so that it goes on unbroken."""
    now_s = flown * mission.slot_s
    left = []
    for stop, visit in zip(uav.stops, Itinerary.of(mission, uav).visits(path_m), strict=True):
        if visit.arrival >= flown:
            window_s = stop.window_s and np.subtract(stop.window_s, now_s).clip(0).tolist()
            left.append(replace(stop, window_s=window_s))
        elif visit.departure > flown:
            hold_s = (visit.departure - flown) * mission.slot_s
            left.append(replace(stop, hold_s=hold_s, window_s=(0.0, hold_s)))
    return tuple(left)


def _owed(whole: Scenario, required: float, gathered: Array, flown: int) -> float:
    """What the rest must add to a required total, of which the plan gathers an amount [N] a slot.

    A plan for errors gathers a surplus, and the flown slots needed their share of that.
    """
    before = gathered[:flown].sum()
    after = gathered[flown:].sum()
    if whole.uncertainty.is_on and before + after > required:
        before *= required / (before + after)
    return float(max(min(required - before, after / (1 - _USABLE_TOLERANCE)), 0))


def _battery_left_wh(uav: Uav, used_wh: Array, flown: int) -> float | None:
    if uav.battery_wh is None:
        return None
    needed_wh = used_wh[-1] - used_wh[flown]
    return float(max(uav.battery_wh - used_wh[flown], needed_wh / (1 + _USABLE_TOLERANCE)))


def _weights(result: Result, flown: int) -> Array:
    """[K]: priorities under which a better rest also makes the whole mission fairer.

    For max-min they are what each UAV lacks of the old plan's level. For proportional fairness
    they are each UAV's share still to come, which by Jensen's inequality bounds the whole's gain.
    """
    whole = result.scenario
    weights = uav_weights(whole)
    before = result.metrics.rate[:flown].sum(0)
    totals = result.metrics.rate.sum(0)
    if whole.mission.objective == "max-min":
        claims = (result.objective * weights - before).clip(0)
    elif whole.mission.objective == "fair" and totals.all():
        claims = weights * (1 - before / totals)
    else:
        return weights
    if not claims.any():
        return weights
    allowed = spec_of(whole, "uavs.weight")
    return np.clip(claims * weights.sum() / claims.sum(), allowed.low, allowed.high)
