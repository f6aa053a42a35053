"""The records that kernels work on. Powers are shares of their budget, and the noise is 1."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.plan import Array

Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]


class Physics(NamedTuple):
    """What decides the rate and MI of a slot."""

    sites: Array  # [M, 2]
    rise_squared: Array  # [M, K]
    sides: Array  # [2] elements along x and y
    phase: float  # φ per unit of direction cosine: π × spacing
    beams: Array  # [2, 4, B] for each axis: sin φ, cos φ, sin nφ, cos nφ
    link_gain: Array  # [K] at 1 m and full power
    link_exponent: Array  # [K]
    echo_gain: float  # with both legs 1 m long, at the mean sensing power
    matched: bool
    peak: float  # the strongest beam allowed, in sensing budgets
    uniform_power: bool
    best_server: bool
    haze: float = 0.0  # blurs the array's pattern: 0 is the true model, 1 has no lobes at all


class Rules(NamedTuple):
    """What a path must respect, in metres. Zones are convex pieces, each grown by a radius."""

    step: float
    bend: float  # limit on the second difference of positions; 0 for none
    gaps: Array  # [K, K] least level distance between two UAVs
    corners: Array  # [C, 2] anticlockwise; the first is the origin and belongs to no piece
    pieces: Indices  # [P + 1] where each piece's corners begin
    discs: Array  # [P, 4] centre and radius of a disc round each piece, and its growth
    grain: float  # the distance over which gains change


class Goal(NamedTuple):
    """What is maximised: the sum rate, less the costs of missing MI, starving UAVs and bending."""

    mi: float
    max_delta: float
    uniform_time: bool
    min_price: float  # of a bit of MI; with both ends equal, MI is simply bought at that price
    max_price: float
    rates: Array  # [K] a UAV's total rate costs stiffness / 2 × its squared shortfall from this
    stiffness: float
    smoothing: float  # cost per square metre of second difference


class Slots(NamedTuple):
    """A plan, and what was measured at it."""

    positions: Array  # [N, K, 2]
    delta: Array  # [N]
    comm: Array  # [N, M, K]
    energy: Array  # [N, M, B] δ × beam power; its mean over beams is at most 1
    levels: Array  # [N, M] water levels of the scan
    rate: Array  # [N, K] log2(1 + SINR)
    scan: Array  # [N, 3] MI / δ; dMI/dδ; and −δ·d²MI/dδ²
    gradients: Array  # [N, 2, K, 2] of the weighted rate and of MI / δ in the positions


class Scratch(NamedTuple):
    """Working arrays for one slot."""

    links: Array  # [M, K, 4] Φ, Ω, 1/d² and the data link's path gain
    angles: Array  # [M, K, 2, 4] as Physics.beams, toward each UAV
    cross: Array  # [3, M, K, K] gain at UAV k of the beam to UAV i; its slopes in Φ and Ω
    outward: Array  # [3, M, K, B] gain at UAV k of scan beam b; its slopes
    back: Array  # [M, K, B] gain of the echo's return
    echo: Array  # [M, M, B] gain at BS m of BS j's beam
    clutter: Array  # [2, M, B] noise plus others' echoes; the harm that more of them would do
    pull: Array  # [M, K, 3] an objective's derivatives in Φ, Ω and ln d
    allowed: Flags  # [M, K]
    heard: Array  # [2, 2, K] signal, and noise plus interference: now, and on trial
    need: Array  # [2, K] rate wanted of this slot; each UAV's total over the slots
    lines: Array  # [5, max(B, K)]
    spare_comm: Array  # [M, K]
    spare_energy: Array  # [M, B]


class Program(NamedTuple):
    """A convex step for all paths. A row limits v = Σ weight × point, to a disc or a half-plane."""

    points: Indices  # [R, 3] indices n·K + k
    weights: Array  # [R, 3] zero where a row has fewer points
    bounds: Array  # [R, 3] (0, 0, r) for ‖v‖ ≤ r, or (a_x, a_y, b) for a·v ≥ b
    free: Flags  # [N·K] which points may move
    curvature: Array  # [2NK, W] lower band of the quadratic cost, its diagonal last
    gradient: Array  # [2NK] the linear gain
    move: Array  # [2NK] the answer
    factor: Array  # like `curvature`
    vectors: Array  # [2, 2NK]
    rows: Array  # [R, 12] the interior-point method's variables


class Memory(NamedTuple):
    """What a descent has learnt of each slot, relative to the mean value of a slot."""

    hessian: Array  # [N, 2K, 2K]
    damping: Array  # [N]
    vectors: Array  # [3, 2K]
    weights: Array  # [K] what each UAV's rate counts for
    delta: Array  # [N] the best splits for the plan in hand
    trial_delta: Array  # [N] the same for the plan on trial


class Work(NamedTuple):
    """All that a descent needs besides its draft."""

    trial: Slots
    stores: Array  # [2, …] the draft and the trial are views of these rows, positions first
    scratch: Scratch
    program: Program
    memory: Memory
