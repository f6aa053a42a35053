"""Trajectories as files: our own tables, a Skybrush archive, and Crazyswarm's polynomials."""

import io
import math
import zipfile
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy.interpolate import BSpline

from skyslot.solver.exports.trajectories.smoothing import Trajectories
from skyslot.solver.exports.trajectories.spline import SPEED_ALLOWANCE
from skyslot.solver.files.names import file_stems
from skyslot.solver.geo.projection import Projection
from skyslot.solver.plan import Array

_COLUMNS = ["time_s", *(name.format(a) for name in ("{}_m", "v{}_mps", "a{}_mps2") for a in "xyz")]
_COEFFICIENTS = 8  # of each of Crazyswarm's polynomials
_CRAZYFLIE_PIECES = 31  # fill its 4 kB of trajectory memory
_CRAZYFLIE_REACH_M = 32.767  # a streamed position is 16 bits of millimetres
_SAME_SPEED_MPS = 0.01
_MULTIROTOR_MPS2 = 9.8  # at a tilt of 45°, which autopilots seldom allow
_ZIP_DATE = (2000, 1, 1, 12, 0, 0)  # fixed, so that the same plan gives the same bytes


def table_text(flown: Trajectories, k: int) -> str:
    """UAV k's position, velocity and acceleration, and its latitude and longitude if it has any.

    It has no run-up or run-out where its velocity is stated.
    """
    columns = _COLUMNS
    is_stated = ~np.isnan(flown.course.velocities_mps[:, k, 0])
    begin_s, end_s = np.where(is_stated, flown.course.times_s[[1, -2]], (-np.inf, np.inf))
    half_step_s = (flown.times_s[1] - flown.times_s[0]) / 2
    kept = (flown.times_s > begin_s - half_step_s) & (flown.times_s < end_s + half_step_s)
    values = [flown.times_s[kept], *(flown.curves[k](flown.times_s[kept], nu) for nu in range(3))]
    digits = [9] + [6] * 9
    if (origin := flown.scenario.geo.origin_deg) is not None:
        columns = [*columns, "latitude_deg", "longitude_deg"]
        digits = [*digits, 9, 9]
        values.append(Projection(origin).to_degrees(values[1][:, :2]))
    return _csv(columns, np.column_stack(values), [f"%.{count}f" for count in digits])


def skybrush_archive(flown: Trajectories, colour: Callable[[int], str]) -> bytes:
    """A table for each UAV, whose light has its `colour(k)`. The clock starts with the run-up."""
    times_ms = np.unique(np.round(1000 * (flown.times_s - flown.times_s[0])))
    times_s = np.minimum(flown.times_s[0] + times_ms / 1000, flown.times_s[-1])
    columns = ["Time_msec", "x_m", "y_m", "z_m", "Red", "Green", "Blue"]
    stems = file_stems(uav.name for uav in flown.scenario.uavs)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for k, (stem, curve) in enumerate(zip(stems, flown.curves, strict=True)):
            light = np.tile(list(bytes.fromhex(colour(k)[1:])), (len(times_ms), 1))
            rows = np.column_stack([times_ms, curve(times_s), light])
            text = _csv(columns, rows, ["%d", *["%.6f"] * 3, *["%d"] * 3])
            archive.writestr(zipfile.ZipInfo(f"{stem}.csv", _ZIP_DATE), text, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def crazyswarm_text(curve: BSpline) -> str:
    """The spline's own pieces, in rising powers of each one's time. The yaw stays 0."""
    breaks = np.unique(curve.t)
    pieces = np.zeros((len(breaks) - 1, 4, _COEFFICIENTS))
    for power in range(curve.k + 1):
        pieces[:, :3, power] = curve(breaks[:-1], power) / math.factorial(power)
    powers = [f"{axis}^{n}" for axis in ("x", "y", "z", "yaw") for n in range(_COEFFICIENTS)]
    rows = np.column_stack([np.diff(breaks), pieces.reshape(len(pieces), -1)])
    return _csv(["duration", *powers], rows, ["%.12g"] * rows.shape[1])


def notes(flown: Trajectories, kind: str) -> Iterator[str]:
    """What whoever flies these must know, the gravest first."""
    if broken := [f"the {check}" for check in flown.checks if not check.holds]:
        yield (
            f"Do not fly these trajectories: {'; '.join(broken)}. Solve again with the fast "
            "method, a lower mission.max_accel_mps2, and that much more separation or clearance."
        )
    else:
        found = ", ".join(f"{c.label} {c.value:z.2f} {c.unit}" for c in flown.checks)
        yield (
            "The trajectories pass through every slot on time, and keep the plan's limits, with "
            f"{SPEED_ALLOWANCE:.0%} allowed on speed. At worst: {found}."
        )
    yield _acceleration(flown)
    times_s = flown.course.times_s
    rests_m = flown.points_m[[0, -1]]
    away_m = np.linalg.norm(rests_m - flown.course.points_m[[0, -1]], axis=-1).max(1)
    first_slot_s = 0 if kind == "trajectory" else abs(times_s[0])
    start = "with their stated velocities"
    if times_s[0] < 0:
        start = (
            f"{-times_s[0]:g} s before it, hovering up to {away_m[0]:.0f} m from their start points"
        )
    end = "end with their stated velocities"
    if times_s[-1] > times_s[-2]:
        end = f"come to rest up to {away_m[1]:.0f} m past their end points"
    yield (
        f"The flight lasts {times_s[-1] - times_s[0]:g} s, and the plan's first slot is at time "
        f"{first_slot_s:g} s. The UAVs start together {start}, and {end}. Take-off and landing are "
        "not included."
    )
    for uav, curve in zip(flown.scenario.uavs, flown.curves, strict=True):
        for end, time_s in (("start", 0), ("end", times_s[-2])):
            stated_mps = getattr(uav, f"{end}_velocity_mps")
            if stated_mps and (miss := math.dist(stated_mps, curve(time_s, 1))) > _SAME_SPEED_MPS:
                yield f"To keep its limits, {uav.name} is {miss:.2g} m/s off its {end} velocity."
    pieces = max(len(np.unique(curve.t)) - 1 for curve in flown.curves)
    if kind == "crazyswarm" and pieces > _CRAZYFLIE_PIECES:
        advice = "Stream them as full-state set points."
        if (reach_m := np.abs(flown.points_m).max()) > _CRAZYFLIE_REACH_M:
            advice = (
                f"Nor can they be streamed: a set point reaches {_CRAZYFLIE_REACH_M:g} m from the "
                f"origin, and they go {reach_m:.0f} m. They suit a simulator. To stream a model of "
                f"the flight, divide every coefficient by {math.ceil(reach_m / _CRAZYFLIE_REACH_M)}"
                " or more, as your room allows; the gaps between the UAVs shrink as much."
            )
        yield (
            f"The files have up to {pieces} pieces, and a Crazyflie stores {_CRAZYFLIE_PIECES}. "
            + advice
        )


def _acceleration(flown: Trajectories) -> str:
    mission = flown.scenario.mission
    needed, k, time_s = flown.peak_acceleration
    slot = round(time_s / mission.slot_s) + 1
    limit = mission.max_accel_mps2
    text = "The plan has no acceleration limit. " if limit is None else ""
    text += (
        f"The trajectories need an acceleration of {needed:.1f} m/s², for "
        f"{flown.scenario.uavs[k].name} near slot {min(max(slot, 1), mission.slots)}."
    )
    if limit is not None and needed > limit:
        text += f" The plan's limit of {limit:g} m/s² bounds only the mean from leg to leg."
    has_run_up = np.isnan(flown.course.velocities_mps[int(slot > 1), k, 0])
    if needed > _MULTIROTOR_MPS2:
        if limit is None:
            remedy = "Set mission.max_accel_mps2, to 2.5 say,"
        elif 1 < slot < mission.slots or not has_run_up:
            remedy = "Lower mission.max_accel_mps2, or leave more room there,"
        else:
            key = f"uavs.{k + 1}.{'end' if slot > 1 else 'start'}_velocity_mps"
            remedy = (
                f"Set {key} to [0, 0, 0] for a hover, or move that end of its route away from "
                "obstacles, UAVs and altitude limits,"
            )
        text += (
            " That is more than an ordinary multirotor gives, so it would stray from its path. "
            f"{remedy} and solve again."
        )
    return text


def _csv(columns: Sequence[str], rows: Array, formats: list[str]) -> str:
    text = io.StringIO()
    np.savetxt(text, rows.round(12) + 0.0, formats, ",", header=",".join(columns), comments="")
    return text.getvalue()
