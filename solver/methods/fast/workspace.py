"""A scenario's stages put together, with working arrays of their own for each thread."""

import math
import threading
from functools import cache
from typing import Any

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.gain_tables import GainTables
from skyslot.solver.methods.fast.kernels.path.interior_point import ConvexStep
from skyslot.solver.methods.fast.kernels.path.rows import Rows
from skyslot.solver.methods.fast.kernels.slot import precoders
from skyslot.solver.methods.fast.kernels.slot.array_factor import PlanarArray
from skyslot.solver.methods.fast.kernels.slot.data_power import DataPower
from skyslot.solver.methods.fast.kernels.slot.data_sinr import DataSinr, Reception
from skyslot.solver.methods.fast.kernels.slot.echo_sinr import EchoSinr
from skyslot.solver.methods.fast.kernels.slot.geometry import Geometry, SlotLinks
from skyslot.solver.methods.fast.kernels.slot.pipeline import Pipeline
from skyslot.solver.methods.fast.kernels.slot.scan_gains import ScanGains
from skyslot.solver.methods.fast.kernels.slot.scan_power import ScanPower
from skyslot.solver.methods.fast.kernels.slot.utility import SlotUtility
from skyslot.solver.methods.fast.kernels.slot.water_filling import WaterFilling
from skyslot.solver.model.airspace import obstacles_above
from skyslot.solver.model.network import Network
from skyslot.solver.model.routing import Airspace
from skyslot.solver.variants import variants

_NO_PEAK = 1e100
_KEPT_STEPS = 16  # sizes of the convex step whose arrays a thread keeps


class Workspace:
    """Setting `stop[0]` makes every stage that works in it return."""

    def __init__(self, network: Network, scheme: str) -> None:
        self.network, self.scheme = network, scheme
        self.tables = GainTables(network)
        self.stop = np.zeros(1, bool)
        self.dimensions = 2
        self._threads = threading.local()
        self.airspace = cache(self._airspace)

    def pipeline(self, smoothing: float) -> Pipeline:
        kept = self._kept("pipelines")
        if smoothing not in kept:
            kept[smoothing] = self._new_pipeline(smoothing)
        return kept[smoothing]

    def convex_step(self, slots: int, reach: int, rows_needed: int = 0) -> ConvexStep:
        """For this many slots, with rows that `reach` over this many legs."""
        kept, uavs = self._kept("steps"), len(self.network.scenario.uavs)
        step = kept.pop((slots, reach), None)
        if step is None or len(step.rows.excess) < rows_needed:
            points = slots * uavs
            rows = Rows.blank(points, max(tuning.ROWS_PER_POINT * points, 2 * rows_needed))
            width = self.dimensions * (reach * uavs + 1)
            step = ConvexStep.blank(rows, self.dimensions, width, self.stop)
        kept[slots, reach] = step
        if len(kept) > _KEPT_STEPS:
            del kept[next(iter(kept))]
        return step

    def _airspace(self, altitude_m: float) -> Airspace | None:
        """The routes at one altitude; None if nothing is in the way."""
        obstacles = obstacles_above(self.network.scenario, altitude_m)
        return Airspace.of(obstacles) if obstacles else None

    def _kept(self, kind: str) -> dict[Any, Any]:
        return vars(self._threads).setdefault(kind, {})

    def _new_pipeline(self, smoothing: float) -> Pipeline:
        network, scenario = self.network, self.network.scenario
        radio, sensing = scenario.radio, scenario.sensing
        stations, uavs = len(scenario.base_stations), len(scenario.uavs)
        array = PlanarArray(
            sides=np.array(radio.array, float),
            elements=network.antenna.elements,
            phase=math.pi * radio.spacing_wavelengths,
            smoothing=smoothing,
        )
        gain, d_gain = np.zeros((2, stations, uavs, uavs))
        echo_gain = network.echo_gain * radio.sensing_power_w
        scan_gains = ScanGains.of(array, network.beams, uavs, echo_gain, sensing.combiner)
        return Pipeline(
            links=SlotLinks.blank(array, stations, uavs),
            geometry=Geometry(antennas=network.antennas_m, frames=network.frames, array=array),
            link_gain=self.tables.link_gain,
            precoder=variants(precoders.__name__)[radio.precoder].build(array, stations, uavs),
            data_sinr=DataSinr(gain=gain, d_gain=d_gain, reception=Reception.blank(uavs)),
            data_power=DataPower(
                gain=gain,
                utility=SlotUtility.blank(uavs),
                best_server=self.scheme == "best-server",
                allowed=np.ones((stations, uavs), bool),
                water=WaterFilling.blank(uavs, budget=1.0),
                reception=Reception.blank(uavs),
                trial_reception=Reception.blank(uavs),
                interference_price=np.zeros(uavs),
                candidate=np.zeros(uavs),
                restart=np.zeros((stations, uavs)),
                paired=np.zeros(stations + uavs, bool),
            ),
            scan_power=ScanPower(
                echoes=EchoSinr.of(scan_gains),
                water=WaterFilling.blank(sensing.beams, budget=sensing.beams),
                kept=np.zeros((stations, sensing.beams)),
            ),
            peak_power=(sensing.peak_power_w or _NO_PEAK) / radio.sensing_power_w,
            fixed_powers=self.scheme == "uniform-power",
            true_data_gain=np.ones((0, 0, 0)),
            true_leg_gain=np.ones((0, 0, 0)),
            stop=self.stop,
        )
