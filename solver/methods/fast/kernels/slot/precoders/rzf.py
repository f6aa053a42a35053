"""Regularised zero-forcing, from the K × K Gram matrix G = HᴴH of each BS.

With A = (G + K·I)⁻¹, stream i reaches UAV k with the amplitude (G·A)[k, i], and its beam's squared
norm is (A·G·A)[i, i]. The nulls follow the UAVs, so the pattern's lobes need no smoothing.
"""

import math

import numpy as np

from skyslot.solver.methods.fast.kernels.slot.array_factor import (
    PlanarArray,
    difference,
    dirichlet,
    phase_of,
)
from skyslot.solver.methods.fast.kernels.slot.geometry import SlotLinks
from skyslot.solver.methods.fast.kernels.slot.precoders import Precoder
from skyslot.solver.methods.fast.kernels.vectors import copy_rows, dot, fill
from skyslot.solver.methods.fast.native.records import Floats1, Floats2, Floats3, kernel, stage

_LEAST_PIVOT = 1e-6


class ZeroForcing(Precoder):
    """Every matrix is symmetric, but for the two that hold derivatives."""

    array: PlanarArray
    gram: Floats3  # [M, K, K] G
    first_slope: Floats3  # [M, K, K] of G[k, i], in UAV k's first direction cosine
    second_slope: Floats3
    inverse: Floats3  # [M, K, K] A
    amplitude: Floats3  # [M, K, K] G·A
    squared_norm: Floats2  # [M, K]
    regulariser: Floats1  # [M] K; or more, where rounding would swamp it
    d_amplitude: Floats1  # [K] for one stream
    d_column: Floats1  # [K] the same, carried back through A
    d_gram: Floats2  # [K, K]

    @stage
    def evaluate(self, links: SlotLinks, gain: Floats3) -> None:
        stations, uavs = links.data_gain.shape
        for m in range(stations):
            gram = self.gram[m]
            inverse = self.inverse[m]
            amplitude = self.amplitude[m]
            _fill_gram(self, links, m)
            regulariser = float(uavs)
            if _invert(gram, regulariser, inverse) < _LEAST_PIVOT:  # UAVs in line, at a high SNR
                for k in range(uavs):
                    regulariser = max(regulariser, _LEAST_PIVOT * gram[k, k])
                _invert(gram, regulariser, inverse)
            self.regulariser[m] = regulariser
            for i in range(uavs):
                for k in range(uavs):
                    amplitude[i, k] = -regulariser * inverse[i, k]  # G·A = I − K·A
                faint = amplitude[i, i] < -0.5  # adding 1 would then lose its digits
                amplitude[i, i] = dot(gram[i], inverse[i]) if faint else amplitude[i, i] + 1.0
                squared_norm = self.squared_norm[m, i] = dot(inverse[i], amplitude[i])
                for k in range(uavs):
                    gain[m, i, k] = amplitude[i, k] * amplitude[i, k] / squared_norm

    @stage
    def backpropagate(
        self, links: SlotLinks, gain: Floats3, d_gain: Floats3, curvature: Floats2
    ) -> None:
        """d(G·A) = K·A·dG·A, and d(A·G·A) = 2K·A²·dG·A − A·dG·A on the diagonal."""
        stations, uavs = links.data_gain.shape
        for m in range(stations):
            inverse = self.inverse[m]
            d_gram = self.d_gram
            for k in range(uavs):
                fill(d_gram[k], 0.0)
            for i in range(uavs):
                if d_gain[m, i, i] == 0:
                    continue
                d_norm = -dot(d_gain[m, i], gain[m, i]) / self.squared_norm[m, i]
                for k in range(uavs):
                    direct = d_gain[m, i, k] * self.amplitude[m, i, k] / self.squared_norm[m, i]
                    self.d_amplitude[k] = (
                        2.0 * self.regulariser[m] * (direct + d_norm * inverse[i, k])
                    )
                self.d_amplitude[i] -= d_norm
                for k in range(uavs):
                    self.d_column[k] = dot(inverse[k], self.d_amplitude)
                for k in range(uavs):
                    for j in range(uavs):
                        d_gram[k, j] += self.d_column[k] * inverse[i, j]
            for k in range(uavs):
                for j in range(uavs):
                    both = d_gram[k, j] + d_gram[j, k]
                    links.d_log_data[m, k] += 0.5 * both * self.gram[m, k, j]
                    links.d_cosines[m, k, 0] += both * self.first_slope[m, k, j]
                    links.d_cosines[m, k, 1] += both * self.second_slope[m, k, j]


@kernel
def _fill_gram(precoder: ZeroForcing, links: SlotLinks, m: int) -> None:
    array = precoder.array
    phases = links.phases
    gram = precoder.gram[m]
    first_slope, second_slope = precoder.first_slope[m], precoder.second_slope[m]
    for k in range(len(gram)):
        gram[k, k] = links.data_gain[m, k] * array.elements
        for i in range(k):
            offset = difference(phase_of(phases, m, 0, k), phase_of(phases, m, 0, i))
            first, first_change = dirichlet(offset, array.sides[0])
            offset = difference(phase_of(phases, m, 1, k), phase_of(phases, m, 1, i))
            second, second_change = dirichlet(offset, array.sides[1])
            strength = math.sqrt(links.data_gain[m, k] * links.data_gain[m, i])
            gram[k, i] = gram[i, k] = strength * first * second
            first_slope[k, i] = strength * array.phase * first_change * second
            second_slope[k, i] = strength * array.phase * first * second_change
            first_slope[i, k] = -first_slope[k, i]
            second_slope[i, k] = -second_slope[k, i]


@kernel
def _invert(gram: Floats2, regulariser: float, matrix: Floats2) -> float:
    """Invert G + regulariser·I by Gauss-Jordan elimination, which here needs no pivoting.

    Return the least share of a diagonal entry that was left as its pivot.
    """
    copy_rows(gram, matrix)
    least = 1.0
    for p in range(len(matrix)):
        matrix[p, p] += regulariser
        least = min(least, matrix[p, p] / (gram[p, p] + regulariser))
        pivot_row = matrix[p]
        scale = 1.0 / matrix[p, p]
        pivot_row[p] = 1.0
        for j in range(len(matrix)):
            pivot_row[j] *= scale
        for i in range(len(matrix)):
            if i != p:
                row = matrix[i]
                factor = matrix[i, p]
                row[p] = 0.0
                for j in range(len(matrix)):
                    row[j] -= factor * pivot_row[j]
    return least


def build(array: PlanarArray, stations: int, uavs: int) -> Precoder:
    gram, first_slope, second_slope, inverse, amplitude = np.zeros((5, stations, uavs, uavs))
    return ZeroForcing(
        array=array,
        gram=gram,
        first_slope=first_slope,
        second_slope=second_slope,
        inverse=inverse,
        amplitude=amplitude,
        squared_norm=np.zeros((stations, uavs)),
        regulariser=np.zeros(stations),
        d_amplitude=np.zeros(uavs),
        d_column=np.zeros(uavs),
        d_gram=np.zeros((uavs, uavs)),
    )
