"""From a draft that nearly meets its requirements to one that does, in the true model."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.methods.fast import local, tuning
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.kernels.steady_split import SteadySplit
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.methods.scan_time import steadied
from skyslot.solver.model.network import Network, batches
from skyslot.solver.plan import Array
from skyslot.solver.support.floors import TINY

_TRIM_ITERATIONS = 16
_PROBE = 1e-6  # a share of the splits, by which their growth is measured
_TRACKING_ROUNDS = 4
_EDGE_ATTEMPTS = 6
_COMPASS = np.array(
    [(np.cos(a), np.sin(a), 0) for a in np.arange(8) * np.pi / 4] + [(0, 0, 1), (0, 0, -1)]
)


def finish(task: Task, draft: Draft, steps: int = 0) -> Draft:
    """The draft with its requirements met exactly, if they can be. Paths may take `steps`."""
    best = None
    best_value = -np.inf
    found = 0
    draft = _widened(task, draft, steps)
    exact = _made_exact(task, draft)
    if task.requirements.iterate:
        for update in range(tuning.MULTIPLIER_UPDATES):
            requirements = task.requirements
            mended = _mended(task, exact) if task.workspace.is_large else exact
            if requirements.met(mended.slots) and mended.mi >= task.split.required_mi:
                value = task.objective_value(requirements.totals(mended.slots), mended.path)
                settled = abs(value - best_value) < tuning.SETTLED * value
                best, best_value = (mended, value) if value > best_value else (best, best_value)
                found += 1
                if (
                    settled
                    or not steps
                    or (task.workspace.is_large and found > tuning.LARGE_UPDATES)
                ):
                    break
            elif best is None:
                requirements = requirements.stiffened(tuning.PENALTY_RISE)
            # Whole symbols would hide what the multipliers do.
            measured = draft if update and task.scenario.sensing.symbols_per_slot else exact
            task = replace(task, requirements=requirements.updated(measured.slots, 1 + update / 2))
            start = draft if task.scenario.sensing.symbols_per_slot else exact
            draft = local.descend(
                task, start, power_rounds=2, restarts=0 if best else 2, steps=steps
            )
            exact = _made_exact(task, draft)
    return best or exact


def _widened(task: Task, draft: Draft, steps: int) -> Draft:
    """With larger clusters, for as long as that gains. Every BS adds a little to the MI."""
    short_of_mi = draft.price >= task.split.max_price / 2
    if not (draft.legal and task.split.required_mi and (steps or short_of_mi)):
        return draft
    while (size := draft.stations.shape[1]) < len(task.sites):
        wider = draft.reclustered(task, min(2 * size, len(task.sites)))
        wider = local.descend(task, wider, power_rounds=3, steps=steps)
        if wider.merit - draft.merit < tuning.CLUSTER_GAIN * abs(draft.merit):
            return max(draft, wider, key=lambda each: each.merit)
        draft = wider
    return draft


def _mended(task: Task, draft: Draft, update: int = 0) -> Draft:
    """Raise the multipliers of just the slots that miss a requirement, and settle those again."""
    unmet = ~task.requirements.slots_met(draft.slots)
    if not unmet.any() or update == tuning.MENDING_UPDATES or task.split.uniform:
        return draft
    if isinstance(task.split, SteadySplit):
        return _mended_steadily(task, draft)
    part = draft.taken(unmet)
    part_task = task.of_slots(unmet, draft.totals - part.totals)
    part_task = part_task.gathering(task.split.required_mi - (draft.mi - part.mi))
    requirements = part_task.requirements.stiffened(tuning.PENALTY_RISE)
    spare = tuning.MENDING_SPARE * (1 + update)
    part_task = replace(part_task, requirements=requirements.updated(part.slots, spare))
    restarts = 0 if requirements.rates_met(part.slots).all() else 2
    part = _made_exact(part_task, local.descend(part_task, part, power_rounds=2, restarts=restarts))
    mended = draft.spliced((unmet, _mended(part_task, part, update + 1)))
    return replace(mended, merit=draft.merit)


def _mended_steadily(task: Task, draft: Draft) -> Draft:
    """Mend each slot as if its δ were free, and then lengthen its neighbours' scans to suit."""
    unlinked = task.unlinked()
    mended = _mended(unlinked, draft)
    delta = _allowed(task, draft.slots.delta, mended.slots.delta)
    if not (changed := delta != mended.slots.delta).any():
        return mended
    part = mended.taken(changed)
    part_task = unlinked.of_slots(changed, mended.totals - part.totals).exact_along(part.path)
    part = _settled_at(part_task, part, delta[changed])
    return replace(mended.spliced((changed, part)), merit=draft.merit)


def _made_exact(task: Task, draft: Draft) -> Draft:
    """The draft measured by the true gains, with just enough MI, and δ in whole symbols."""
    if task.free.any():
        draft = _off_the_edges(task, draft)
    task = task.exact_along(draft.path)
    if not task.scenario.needs_scan:
        return draft if task.true_gains is None else local.descend(task, draft, restarts=0)
    power_rounds = 1 if task.workspace.is_large else 3
    draft = _trimmed(task, local.descend(task, draft, power_rounds=power_rounds, restarts=0))
    symbols = task.scenario.sensing.symbols_per_slot
    return draft if symbols is None else _in_symbols(task, draft, symbols)


def _trimmed(task: Task, draft: Draft) -> Draft:
    """Scale all the splits together until the MI is just met: Newton's method, kept in bounds."""
    required = task.split.required_mi
    delta = draft.slots.delta
    allowed = partial(_allowed, task, delta)
    if not task.requirements.tracks:
        delta = np.where(delta < tuning.FAINT_SCAN * delta.max(), 0, delta)
    else:  # shorter scans would lose the targets
        if (allowed(delta) != delta).any():
            draft = _settled_at(task, draft, allowed(delta))
        if draft.mi >= required:
            return draft
    goal = required * (1 + tuning.MI_SPARE)
    price = draft.price
    enough = None
    scale = 1.0
    for _ in range(_TRIM_ITERATIONS):
        scaled = allowed(scale * delta)
        draft = _at_splits(task, draft, scaled)
        enough = draft if draft.mi >= required else enough
        growth = (allowed((1 + _PROBE) * scale * delta) - scaled) / (_PROBE * scale)
        slope = growth @ draft.slots.mi_slope
        if required <= draft.mi <= 2 * goal - required or not slope > 0:
            break
        scale = float(np.clip(scale + (goal - draft.mi) / slope, scale / 4, 4 * scale))
    return replace(enough or draft, price=price)


def _allowed(task: Task, present: Array, wanted: Array) -> Array:
    """The least splits over those wanted that keep to the limits on δ. A part keeps its ends."""
    sensing = task.scenario.sensing
    if not (task.split.uniform or isinstance(task.split, SteadySplit)):
        return np.minimum(wanted, task.split.longest)
    if task.split.in_part and not task.split.uniform:
        ramp = sensing.largest_step * np.arange(len(wanted))
        for end, reach in ((present[0], ramp), (present[-1], ramp[::-1])):
            wanted = np.clip(wanted, end - reach, end + reach)
        sensing = replace(sensing, previous_delta=None)
    return steadied(sensing, wanted, task.split.uniform)


def _in_symbols(task: Task, draft: Draft, symbols: int) -> Draft:
    """Round each δ down, and then up wherever MI costs the least rate, until there is enough."""
    requirements = task.requirements
    counts = draft.slots.delta * symbols
    fewer = np.maximum(np.floor(counts + 1e-9), requirements.tracks)
    more = np.maximum(np.ceil(counts - 1e-9), fewer)
    short, long = (_settled_at(task, draft, each / symbols) for each in (fewer, more))
    gain = long.slots.delta * long.slots.information - short.slots.delta * short.slots.information
    cost = (more - fewer) * (long.slots.efficiency @ requirements.utility(draft.totals)[1])
    lengthened = ~requirements.tracking_met(short.slots)
    spoils_a_rate = requirements.rates_met(short.slots) & ~requirements.rates_met(long.slots)
    order = np.lexsort((-gain / (cost + TINY), spoils_a_rate))
    order = order[~lengthened[order]]
    missing = task.split.required_mi - short.mi - gain[lengthened].sum()
    lengthened[_covering(order, gain, missing)] = True
    if task.split.uniform:
        lengthened[:] = lengthened.any()
    chosen = np.where(lengthened, more, fewer) / symbols
    lengthened |= _allowed(task, draft.slots.delta, chosen) * symbols > fewer + 0.5
    for name, array in long.slots.arrays.items():
        getattr(short.slots, name)[lengthened] = array[lengthened]
    rounded = _at_splits(task, short, short.slots.delta)  # the slots now see one another's splits
    holds = rounded.mi >= task.split.required_mi and requirements.met(rounded.slots)
    return replace(rounded if holds else short, price=draft.price)


def _covering(order: NDArray[np.intp], gain: Array, missing: float) -> list[int]:
    """The first slots whose gains make up what is missing, less those that a later one outdoes."""
    taken = order[gain[order].cumsum() - gain[order] < missing]
    surplus = gain[taken].sum() - missing
    needed = []
    for slot in taken[::-1]:
        if gain[slot] < surplus:
            surplus -= gain[slot]
        else:
            needed.append(slot)
    return needed


def _settled_at(task: Task, draft: Draft, delta: Array) -> Draft:
    """A tracking scan takes a few rounds to suit another δ."""
    rounds = _TRACKING_ROUNDS if task.requirements.tracks else 1
    for _ in range(rounds):
        draft = _at_splits(task, draft, delta)
    return draft


def _at_splits(task: Task, draft: Draft, delta: Array) -> Draft:
    return local.descend(task.at_price(draft.price), draft.altered(delta=delta), restarts=0)


def _off_the_edges(task: Task, draft: Draft) -> Draft:
    """Move any point that is too near the edge of a shadow for rounding not to decide a link."""
    is_sharp = any(loss.sharp for loss in task.workspace.network.extra_losses.values())
    if not (is_sharp and draft.legal):
        return draft
    path = draft.path
    for attempt in range(1, _EDGE_ATTEMPTS + 1):
        across = _edges_round(task.workspace.network, path) & task.free[..., None]
        if not across.any():
            break
        away = -(across @ _COMPASS) * (1, 1, 0)
        away /= np.linalg.norm(away, axis=-1, keepdims=True) + 1e-9
        moved, legal = local.repair(task, path + 2**attempt * tuning.EDGE_CLEARANCE_M * away)
        path = moved if legal else path
    return draft if path is draft.path else replace(draft.altered(points=path), merit=draft.merit)


def _edges_round(network: Network, path: Array) -> NDArray[np.bool_]:
    """[N, K, directions]: whether a shadow's edge lies within the clearance that way."""
    # The probes' polygon holds the circle of the clearance.
    offsets_m = 1.1 * tuning.EDGE_CLEARANCE_M * np.vstack([[0, 0, 0], _COMPASS])
    sharp = [loss for loss in network.extra_losses.values() if loss.sharp]
    across = np.empty((*path.shape[:2], len(_COMPASS)), bool)
    for some in batches(len(path), len(network.stations) * path.shape[1]):
        probes = path[some, :, None] + offsets_m
        rays = network.rays(probes.reshape(len(probes), -1, 3))
        losses = np.sum([loss.db(rays) for loss in sharp], axis=0)
        losses = losses.reshape(len(probes), -1, *probes.shape[1:3])
        across[some] = (losses[..., 1:] != losses[..., :1]).any(1)
    return across
