"""Which BSs transmit in a slot: a cluster near the fleet. The others are silent.

A silent BS adds nothing to any signal or interference, so a cluster's figures are exact.
"""

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.model.network import batches
from skyslot.solver.model.tracking import watch_tracks_m
from skyslot.solver.plan import Array

Clusters = NDArray[np.intp]  # [N, C] the numbers of each slot's BSs, rising


def choose(task: Task, path: Array, size: int, busy: NDArray[np.bool_] | None = None) -> Clusters:
    """The BSs that matter most to the UAVs on a path [N, K, 3], and to the watch points.

    A BS counts by the largest share that it has of any target's gains. One that is `busy` [N, M]
    counts more, since a newcomer's powers have yet to be found. Each target has its best BS.
    """
    network = task.workspace.network
    stations = len(task.sites)
    if size >= stations:
        return np.tile(np.arange(stations), (len(path), 1))
    if task.scenario.sensing.tracks:
        watched = watch_tracks_m(network.scenario, task.moments[: len(path)])
        path = np.concatenate([path, watched], axis=1)
    score = np.empty((len(path), stations))
    for some in batches(len(path), stations * path.shape[1]):
        gain = network.links(path[some]).data_gain
        share = gain / gain.sum(1, keepdims=True)
        is_best = np.arange(stations)[:, None] == gain.argmax(1)[:, None]
        score[some] = np.where(is_best, np.inf, share).max(2)
    if busy is not None:
        score[busy] *= tuning.CLUSTER_LOYALTY
    return np.sort(np.argsort(-score, axis=1, kind="stable")[:, :size], axis=1)


def spread(clusters: Clusters, stations: int, values: Array) -> Array:
    """Values [N, C, ...] of the clusters' BSs, as [N, M, ...] with zeros for the rest."""
    whole = np.zeros((len(clusters), stations, *values.shape[2:]))
    whole[np.arange(len(clusters))[:, None], clusters] = values
    return whole


def carried(old: Clusters, new: Clusters, values: Array, joining: float) -> Array:
    """Values [N, C, ...] of the old clusters' BSs, for the new clusters."""
    same = new[:, :, None] == old[:, None]
    kept = values[np.arange(len(old))[:, None], same.argmax(2)]
    kept[~same.any(2)] = joining
    return kept
