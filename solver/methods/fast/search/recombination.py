"""Path relinking: new plans from the best slots of all the plans that have been tried.

At a given price of MI, what a slot earns depends on where the fleet is and not on when. So every
slot that a descent has measured is a state that any plan may pass through, at any time.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.kernels.state_graph import StateGraph
from skyslot.solver.methods.fast.native.records import run_compiled
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.plan import Array


class StatePool:
    """The most promising slots that were measured at one smoothing."""

    def __init__(self) -> None:
        self._parts: list[Draft] = []

    def add(self, drafts: Iterable[Draft]) -> None:
        self._parts += [draft for draft in drafts if draft.legal]

    def relink(self, task: Task, best: Draft, seed: int) -> list[Draft]:
        """The most promising chains of states, each unlike the others. They may need repair."""
        slots = len(best.path)
        pool = Draft.joined([best.taken([0, -1, *range(1, slots - 1)]), *self._parts])
        values = pool.values(task.requirements.utility(best.totals)[1], best.price)
        # Of the states in one cell only the best is kept, beside the best plan's own.
        ranked = slots + np.argsort(-values[slots:], kind="stable")
        cells = np.rint(
            pool.path.reshape(len(values), -1)[ranked] / (tuning.STATE_CELL * task.length_scale)
        )
        _, distinct = np.unique(
            cells @ np.random.default_rng(seed).random(cells.shape[1]), return_index=True
        )
        states = np.concatenate([np.arange(slots), ranked[np.sort(distinct)]])
        graph = state_graph(task, pool.path[states], values[states])
        run_compiled(graph.run)
        through = graph.arriving + graph.leaving[::-1] - graph.values
        merit = through.max(0)
        novelty = _distance(graph.points, best.path)
        chains: list[Draft] = []
        for _ in range(tuning.CHAINS):
            # First the best chain of all; then the best through a state far from all so far.
            far = novelty > (tuning.NOVELTY * task.length_scale if chains else -1)
            if not np.isfinite(
                (candidates := np.where(far, merit, -np.inf))[state := candidates.argmax()]
            ):
                break
            chain = _chain(graph, int(through[:, state].argmax()), int(state))
            chains.append(replace(pool.taken(states[chain]), price=best.price))
            novelty = np.minimum(novelty, _distance(graph.points, chains[-1].path))
            merit[chain] = -np.inf  # they come back as the descent leaves them
        room = tuning.STATE_NUMBERS_KEPT * slots // best.slots.store.size
        kept = np.argsort(-merit, kind="stable")[: min(tuning.STATES_KEPT, room)]
        self._parts = [pool.taken(states[kept[np.isfinite(merit[kept])]])]
        return chains


def state_graph(task: Task, points: Array, values: Array) -> StateGraph:
    mission = task.scenario.mission
    slots = len(task.lines)
    states = len(values)
    arriving, leaving = np.empty((2, slots, states))
    earlier, later = np.empty((2, slots, states), np.int64)
    return StateGraph(
        points=points,
        values=values,
        longest_leg=task.leg_m,
        largest_climb=mission.max_climb_mps * mission.slot_s,
        allowance=tuning.LINK_ALLOWANCE * task.length_scale,
        excess_cost=tuning.EXCESS_COST * float(np.abs(values).mean()) / task.length_scale,
        first_link=np.empty(states + 1, np.int64),
        neighbours=np.empty(tuning.LINKS_PER_STATE * states, np.int64),
        link_costs=np.empty(tuning.LINKS_PER_STATE * states),
        arriving=arriving,
        leaving=leaving,
        earlier=earlier,
        later=later,
    )


def _distance(points: Array, path: Array) -> Array:
    """For each state [S, K, 3], how far its furthest UAV is from the path's nearest slot."""
    squared = (points**2).sum(2).T[..., None] - 2 * points.swapaxes(0, 1) @ path.transpose(1, 2, 0)
    return np.sqrt(np.maximum((squared + (path**2).sum(2).T[:, None]).max(0).min(1), 0))


def _chain(graph: StateGraph, slot: int, state: int) -> list[int]:
    before, after = [state], [state]
    for n in range(slot, 0, -1):
        before.append(graph.earlier[n, before[-1]])
    for n in range(len(graph.later) - 1 - slot, 0, -1):
        after.append(graph.later[n, after[-1]])
    return before[::-1] + after[1:]
