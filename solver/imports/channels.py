"""A researcher's own channel, from a function or a ray tracer's grid, as a BS's loss map."""

import logging
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skyslot.solver.errors import InputError
from skyslot.solver.model.network import Network
from skyslot.solver.model.suspect_maps import doubt_of_axes, doubt_of_values
from skyslot.solver.plan import Array
from skyslot.solver.scenario.loss_map import MOST_LOSS_DB, LossMap, checked_axes, fitted, grid_nodes
from skyslot.solver.scenario.mapping import with_values
from skyslot.solver.scenario.tables import Scenario

QUANTITIES = ("extra-loss-db", "path-loss-db", "path-gain-db", "path-gain")
SUSPECT_DB = 20.0  # a channel this far off at every node has another reference level

_NEAREST_M = 1.0  # path-loss models have no value at the antenna, or on the ground

_log = logging.getLogger("skyslot")


def with_loss_map(
    scenario: Scenario,
    station: int | str,
    channel: Callable[[float, float, float], float] | ArrayLike,
    x_m: ArrayLike,
    y_m: ArrayLike,
    z_m: ArrayLike,
    *,
    quantity: str = "extra-loss-db",
    includes_element: bool = False,
    max_loss_db: float = 100.0,
) -> Scenario:
    """A copy of a scenario in which one BS has a new loss map.

    From a whole channel the scenario's own path loss is taken out, with its statistical line of
    sight, so that a data link has the given gain at each node. The array's gain is always added on
    top. What is left acts on each leg of an echo too.

    Args:
        scenario: The original, which stays as it is.
        station: The BS's name, or its number from 1.
        channel: A function of one point (x, y, z) in metres, or its values [Z, Y, X] on the axes.
        x_m: The rising axis [X] that points east.
        y_m: The rising axis [Y] that points north.
        z_m: The rising axis [Z] of altitudes.
        quantity: What the values are: "extra-loss-db", or the whole channel between isotropic
            antennas as "path-loss-db", "path-gain-db" or "path-gain", a ratio of powers.
        includes_element: Whether they hold the element's gain already. If not, it is added on top.
        max_loss_db: The most extra loss of any node, which is also what one with no signal gets.

    Raises:
        InputError: There is no such BS, or the axes, the values or an option are wrong.
    """
    index = station_index(scenario, station)
    key = f"base_stations.{index + 1}.loss_map"
    if quantity not in QUANTITIES:
        raise InputError(f"quantity must be one of {', '.join(QUANTITIES)}, not {quantity!r}.")
    if not 0 < max_loss_db <= MOST_LOSS_DB:
        raise InputError(f"max_loss_db must be above 0 and at most {MOST_LOSS_DB}.")
    x, y, z = _refusing(key, checked_axes, x_m, y_m, z_m)
    nodes = grid_nodes(x, y, z)
    if callable(channel):
        channel = [channel(*node.tolist()) for node in nodes.reshape(-1, 3)]
        channel = _refusing(key, _one_each, channel, nodes.shape[:3])
    values = _refusing(key, fitted, channel, nodes.shape[:3])
    loss_db = _as_loss_db(values, quantity, nodes)
    parts = ["element"] if includes_element else []
    if whole := quantity != "extra-loss-db":
        parts += ["path", "statistical"]
    loss_db = loss_db - modelled_db(scenario, index, nodes, parts)
    if whole:
        _warn_of_mismatch(scenario, loss_db)
    loss_map = _refusing(key, LossMap, x, y, z, np.minimum(loss_db, max_loss_db))
    doubts = [doubt_of_values(values, quantity), doubt_of_axes(scenario, loss_map)]
    if empty := np.count_nonzero(loss_db > max_loss_db):
        doubts.append(
            f"has no signal, or less than max_loss_db allows, at {empty:,} of its {values.size:,} "
            f"nodes. They get {max_loss_db:g} dB; a ray tracer may need more rays to fill them"
        )
    for doubt in filter(None, doubts):
        _log.warning("The channel of %s %s.", scenario.base_stations[index].name, doubt)
    return with_values(scenario, {key: loss_map, f"{key}_position_m": None})


def station_index(scenario: Scenario, station: int | str) -> int:
    """From a BS's name, or its number from 1. Raises InputError."""
    names = [each.name for each in scenario.base_stations]
    if station in names:
        return names.index(str(station))
    if station in (numbers := range(1, len(names) + 1)) or station in [str(n) for n in numbers]:
        return int(station) - 1
    raise InputError(
        f"There is no BS {station!r}; give a name, or a number from 1 to {len(names)}."
    )


def _refusing(key: str, make: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return make(*arguments)
    except ValueError as error:
        raise InputError(f"{key} {error}.", key) from None


def _one_each(values: list[Any], shape: tuple[int, ...]) -> Array:
    try:
        return np.reshape(values, shape)
    except ValueError:
        raise ValueError("needs a function that returns one number for each point") from None


def _as_loss_db(values: Array, quantity: str, nodes: Array) -> Array:
    """Infinite where there is no signal."""
    if quantity == "path-gain":
        wrong = ~(values >= 0)
        advice = 'A ratio is 0 or more; for decibels use "path-gain-db".'
    else:
        wrong = np.isnan(values)
        advice = "Give a number, or an infinite loss for no signal."
    if wrong.any():
        x, y, z = nodes[wrong][0]
        raise InputError(
            f"The channel is {values[wrong][0]:g} at x = {x:g}, y = {y:g}, z = {z:g} m, and has no "
            f"usable value at {wrong.sum():,} of its {wrong.size:,} nodes. {advice}"
        )
    if quantity == "path-gain":
        with np.errstate(divide="ignore"):
            return -10 * np.log10(values)
    return -values if quantity == "path-gain-db" else values


def modelled_db(scenario: Scenario, index: int, nodes: Array, parts: list[str]) -> Array:
    """What these parts of the scenario's own model lose from one BS to each node."""
    network = Network.of(scenario)
    antenna = network.antennas_m[index]
    points = nodes.reshape(1, -1, 3).copy()
    points[..., 2] = np.maximum(points[..., 2], _NEAREST_M)
    points[np.linalg.norm(points - antenna, axis=-1) < _NEAREST_M] = np.add(
        antenna, (0, 0, _NEAREST_M)
    )
    rays = network.only(np.array([index])).rays(points)
    total = np.zeros_like(rays.distance_m)
    for part in parts:
        if part == "path":
            total += network.path_loss_db(rays)
        elif part in network.extra_losses:
            total += network.extra_losses[part].db(rays)
    return total.reshape(nodes.shape[:-1])


def _warn_of_mismatch(scenario: Scenario, loss_db: Array) -> None:
    if scenario.buildings and scenario.radio.blockage_db:
        _log.warning(
            "The scenario's buildings add radio.blockage_db on top of this channel. "
            "If it already holds their shadows, set that key to 0."
        )
    if abs(least := loss_db.min()) > SUSPECT_DB:
        _log.warning(
            "At its best node the channel is %.0f dB %s than the scenario's path loss, and echoes "
            "get that twice. Check the quantity, and radio.reference_gain_db or radio.path_loss.",
            abs(least),
            "weaker" if least > 0 else "stronger",
        )
