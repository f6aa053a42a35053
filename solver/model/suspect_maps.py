"""Loss maps that are valid, but far more likely hold another quantity or lie on other axes."""

from collections.abc import Iterator

import numpy as np

from skyslot.solver.model.checks import Problem
from skyslot.solver.plan import Array, altitude_ranges_m, end_points
from skyslot.solver.scenario.loss_map import MOST_LOSS_DB, LossMap
from skyslot.solver.scenario.tables import Scenario

_WHOLE_LOSS_DB = 30.0  # a radio path loses this in its first metre
_MOST_GAIN_DB = 10.0  # reflections seldom add more
_MAJORITY = 0.5  # of the nodes
_NEARLY_ALL = 0.9  # of the nodes; the others may be empty, or at the antenna
_FEWEST_DEPTHS = 10  # fewer different values tell nothing
_DEGREES_SPAN = 0.3  # some 30 km; no map in metres is so small
_LEAST_EASTING_M = 100_000  # of UTM and most national grids
_LEAST_COVER = 0.02  # of the mission's width
_SEA_LEVEL_GAP_M = 50.0
_LOOKS = {
    "path-gain": "a linear ratio",
    "path-gain-db": "a gain or a received level, and would make the channel stronger",
    "path-loss-db": "the whole path loss, which would then count twice",
}


def suspect_maps(scenario: Scenario) -> Iterator[Problem]:
    """A warning for each map, with its likely cause."""
    for number, station in enumerate(scenario.base_stations, 1):
        if (loss_map := station.loss_map) and loss_map.fitted_points is None:
            key = f"base_stations.{number}.loss_map"
            doubts = doubt_of_values(loss_map.loss_db), doubt_of_axes(scenario, loss_map)
            for doubt in filter(None, doubts):
                yield Problem(f"The loss map of {station.name} {doubt}.", (key,), fatal=False)


def doubt_of_values(values: Array, quantity: str = "extra-loss-db") -> str:
    """Words that follow the map's name, if its values look like another quantity."""
    if not (values := values[np.isfinite(values)]).size:
        return ""
    low = values.min()
    high = values.max()
    if low >= 1 and np.mean(values > MOST_LOSS_DB) > _MAJORITY:
        return (
            f"runs from {low:.3g} to {high:.3g}, which looks like a loss as a linear ratio. "
            "Give 10·log10 of it, in dB"
        )
    filled = values[values != 0]
    if low >= 0 and 0 < high <= 1:
        likely = "path-gain"
    elif (high <= 0 and low < -_MOST_GAIN_DB) or np.mean(values < -_MOST_GAIN_DB) > _NEARLY_ALL:
        likely = "path-gain-db"
    elif np.mean(values > _WHOLE_LOSS_DB) > _NEARLY_ALL or _is_whole_loss(filled):
        likely = "path-loss-db"
    else:
        return ""
    doubts = []
    if likely != quantity:
        doubts.append(
            f"runs from {low:.3g} to {high:.3g}, which looks like {_LOOKS[likely]}. A map holds "
            f'the extra loss in dB; with_loss_map(quantity="{likely}") converts a whole channel'
        )
    if "path-gain" not in (likely, quantity) and len(filled) < len(values):
        doubts.append(
            f"is exactly 0 dB at {len(values) - len(filled):,} of its {len(values):,} nodes, which "
            "may be empty cells. A node with no signal needs a large loss"
        )
    return ". It ".join(doubts)


def _is_whole_loss(filled_db: Array) -> bool:
    """Whether the nodes that are not 0 look like a whole path loss: all deep, and of many depths.

    A map of shadows differs, as it either has shallow edges or gives every shadow the same depth.
    """
    deep = np.count_nonzero(filled_db > 2 * _WHOLE_LOSS_DB)
    return bool(deep > _NEARLY_ALL * len(filled_db)) and len(np.unique(filled_db)) >= _FEWEST_DEPTHS


def doubt_of_axes(scenario: Scenario, loss_map: LossMap) -> str:
    """Likewise, if it does not lie where the UAVs fly. An axis of one node holds everywhere."""
    sites_m = [station.position_m for station in scenario.base_stations]
    places_m = np.vstack([end_points(scenario)[..., :2].reshape(-1, 2), sites_m])
    low, high = np.transpose([loss_map.x_m[[0, -1]], loss_map.y_m[[0, -1]]])
    span = (high - low).max()
    width_m = np.ptp(end_points(scenario)[..., :2], axis=(0, 1)).max()
    counts_nodes = all(
        axis[0] in (0, 1) and (np.diff(axis) == 1).all() for axis in (loss_map.x_m, loss_map.y_m)
    )
    apart = (high > low) & ((low > places_m.max(0)) | (high < places_m.min(0)))
    if 0 < span < _DEGREES_SPAN and np.abs(high).max() <= 360:
        cause = "look like degrees of longitude and latitude"
    elif apart.any() and np.abs(low).max() > _LEAST_EASTING_M:
        cause = "look like UTM or a national grid"
    elif counts_nodes and 1 < span < width_m / 2:
        cause = "look like the numbers of the nodes"
    elif 0 < span < _LEAST_COVER * width_m:
        cause = "cover almost none of the mission, and may be in kilometres"
    elif apart.any():
        cause = "lie outside the mission, and may have another origin"
    elif loss_map.z_m[-1] > loss_map.z_m[0] > altitude_ranges_m(scenario).max() + _SEA_LEVEL_GAP_M:
        return f"begins {loss_map.z_m[0]:g} m up, so z_m may count from the sea, not the ground"
    else:
        return ""
    return (
        f"has x from {low[0]:.7g} to {high[0]:.7g} and y from {low[1]:.7g} to {high[1]:.7g}, which "
        f"{cause}. Its axes must be metres east and north of the scenario's origin"
    )
