"""Dynamic programming over fleet states: the best chain from the start to the end."""

import math

from skyslot.solver.methods.fast.kernels.vectors import fill
from skyslot.solver.methods.fast.native.records import (
    Floats1,
    Floats2,
    Floats3,
    Ints1,
    Ints2,
    Record,
    stage,
)


class StateGraph(Record):
    """S states, of which the first is the start and the second the end.

    One state may follow another if each UAV can fly between them, or nearly, at a cost.
    """

    points: Floats3  # [S, K, 3]
    values: Floats1  # [S]
    longest_leg: float
    largest_climb: float
    allowance: float  # the most metres by which a state's legs may pass those two, all told
    excess_cost: float  # for each such metre
    first_link: Ints1  # [S + 1] where each state's links begin
    neighbours: Ints1  # [links]
    link_costs: Floats1  # [links]
    arriving: Floats2  # [N, S] the best value of the slots up to this one, ending in this state
    leaving: Floats2  # [N, S] the same, counted back from the last slot
    earlier: Ints2  # [N, S] the state before, in the best way of arriving
    later: Ints2  # [N, S]

    @stage
    def run(self) -> float:
        """Return the best chain's value."""
        self.link()
        self.sweep(0, self.arriving, self.earlier)
        self.sweep(1, self.leaving, self.later)
        return self.arriving[-1, 1]

    @stage
    def link(self) -> None:
        """Each state gets its share of the room for links, which go to the earliest states."""
        states, uavs, _ = self.points.shape
        count = 0
        reach = (self.longest_leg + self.allowance) ** 2
        for s in range(states):
            self.first_link[s] = count
            room = (s + 1) * len(self.neighbours) // states
            for other in range(states):
                excess = 0.0
                for k in range(uavs):
                    x = self.points[s, k, 0] - self.points[other, k, 0]
                    y = self.points[s, k, 1] - self.points[other, k, 1]
                    if x * x + y * y > reach:
                        excess = math.inf
                        break
                    climb = abs(self.points[s, k, 2] - self.points[other, k, 2])
                    excess += max(math.sqrt(x * x + y * y) - self.longest_leg, 0.0)
                    excess += max(climb - self.largest_climb, 0.0)
                if excess <= self.allowance and count < room:
                    self.neighbours[count] = other
                    self.link_costs[count] = self.excess_cost * excess
                    count += 1
        self.first_link[states] = count

    @stage
    def sweep(self, origin: int, best: Floats2, previous: Ints2) -> None:
        fill(best[0], -math.inf)
        best[0, origin] = self.values[origin]
        for n in range(1, len(best)):
            before = best[n - 1]
            for s in range(len(self.values)):
                most = -math.inf
                source = 0
                for link in range(self.first_link[s], self.first_link[s + 1]):
                    value = before[self.neighbours[link]] - self.link_costs[link]
                    if value > most:
                        most = value
                        source = self.neighbours[link]
                best[n, s] = most + self.values[s]
                previous[n, s] = source
