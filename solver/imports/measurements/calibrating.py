"""Calibrating a scenario on a log: which rows belong to which BS, and what the user should know."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.imports.area import FAR_M, beyond_area
from skyslot.solver.imports.channels import SUSPECT_DB, station_index
from skyslot.solver.imports.imported import Imported
from skyslot.solver.imports.measurements.fitting import Fit, fit
from skyslot.solver.imports.sites.cells import WEAKEST_DBM
from skyslot.solver.imports.sites.placing import points_on_map
from skyslot.solver.imports.sites.site_list import SiteList
from skyslot.solver.imports.source import Tally, as_name, shown
from skyslot.solver.model.geometry import Indices
from skyslot.solver.scenario.fields import Table, stated
from skyslot.solver.scenario.mapping import with_values
from skyslot.solver.scenario.tables import Scenario

_LEAST_ROWS = 20
_CUBES = (150, 1500)  # the least and the most for one BS; they bound the time of its fit
_CUBES_IN_ALL = 6000


# fmt: off
@dataclass(frozen=True, kw_only=True)
class LogOptions(Table):
    sent_dbm: float | None = stated(
        None, "number", "Sent power", "For RSRP, that of one resource element.",
        unit="dBm", low=-60, high=90)
    ground_m: float = stated(
        0.0, "number", "Ground elevation", "Taken off altitudes that count from the sea.",
        unit="m", low=0, high=9000)
# fmt: on


@dataclass(frozen=True, kw_only=True)
class Calibration(Imported):
    fits: list[Fit]


def calibrate(log: SiteList, scenario: Scenario, given: LogOptions, bs: str | None) -> Calibration:
    """Fit each BS in the log, or only `bs`. Raises InputError, whose `key` may name a remedy."""
    if given.sent_dbm is None:
        raise InputError("enter the sent power, which turns the levels into losses.")
    notes = list(log.notes)
    points_m = np.column_stack(
        [points_on_map(log, scenario, notes), log.heights_m - given.ground_m]
    )
    owners = _owners(log, scenario, bs)
    usable = np.ones(len(owners), bool)
    tally = Tally()
    for reason, sound in (
        ("of another cell", owners >= 0),
        (f"with no level between {WEAKEST_DBM} and 0 dBm", np.isfinite(log.levels_dbm)),
        ("with no altitude of 1 m or more", points_m[:, 2] >= 1),
        ("far from the mission and its origin", beyond_area(points_m[:, :2], scenario) < FAR_M),
    ):
        for row in np.flatnonzero(usable & ~sound).tolist():
            tally.add(f"Left out, {reason}", log.title(row))
        usable &= sound
    notes += tally.notes()
    stations = np.flatnonzero(np.bincount(owners[usable]) >= _LEAST_ROWS).tolist()
    if not stations:
        raise InputError(" ".join([f"no BS has the {_LEAST_ROWS} rows that a fit needs.", *notes]))
    cubes = int(np.clip(_CUBES_IN_ALL // len(stations), *_CUBES))
    loss_db = given.sent_dbm - log.levels_dbm
    fits = []
    for index in stations:
        rows = usable & (owners == index)
        key = f"base_stations.{index + 1}.loss_map"
        try:
            made = fit(scenario, index, points_m[rows], loss_db[rows], cubes)
        except ValueError as error:
            raise InputError(f"the fitted {key} {error}.") from None
        if scenario.base_stations[index].loss_map:
            notes.append(f"{made.name} had a loss map, and the fit was added to it.")
        scenario = with_values(scenario, {key: made.loss_map, f"{key}_position_m": None})
        fits.append(made)
    if points_m[usable, 2].min() > max(uav.altitudes_m[1] for uav in scenario.uavs):
        notes.append("The log lies above all the UAVs. Check that it does not count from the sea.")
    names = tuple(each.name for each in fits)
    return Calibration(scenario, names, (*_remarks(scenario, fits), *notes), fits=fits)


def _owners(log: SiteList, scenario: Scenario, bs: str | None) -> Indices:
    """The index of each row's BS, or −1. A cell belongs to the BS that has its name."""
    names = [station.name for station in scenario.base_stations]
    wanted = range(len(names)) if bs is None else [station_index(scenario, bs)]
    indices = {as_name(name).casefold(): index for index, name in enumerate(names)}
    owners = np.array([indices.get(as_name(cell).casefold(), -1) for cell in log.names])
    if (owners >= 0).any():
        return np.where(np.isin(owners, wanted), owners, -1)
    if len(cells := sorted(set(map(as_name, log.names)) - {""})) > 1:
        listed = ", ".join(map(shown, cells[:8]))
        raise InputError(f"no BS is named as one of its cells ({listed}); rename the BSs.")
    if len(wanted) > 1:
        raise InputError(f"it does not say which of the {len(names)} BSs was measured.", "bs")
    return np.full(len(owners), wanted[0])


def _remarks(scenario: Scenario, fits: list[Fit]) -> Iterator[str]:
    largest = max(fits, key=lambda each: abs(each.offset_db))
    if abs(largest.offset_db) > SUSPECT_DB:
        yield "The offset is suspect. Check the sent power, and that the units are physical."
    yield (
        "Echoes were not measured, but a map acts on both their legs: the offset changes those of "
        f"{largest.name} by {-2 * largest.offset_db:+.1f} dB. If it comes from the UAV's own "
        "antenna or receiver, make up for that in sensing.echo_gain_db."
    )
    if others := len(scenario.base_stations) - len(fits):
        yield f"The other BSs ({others}) were not calibrated, and stay as they were."
