"""A scenario's stages put together, with working arrays of their own for each thread."""

import math
import threading
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.gain_tables import GainTables
from skyslot.solver.methods.fast.kernels.path.interior_point import ConvexStep
from skyslot.solver.methods.fast.kernels.path.limits import PathLimit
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
from skyslot.solver.methods.fast.kernels.slot.tracking import Targets
from skyslot.solver.methods.fast.kernels.slot.tracking_power import ActiveTracker, Tracker
from skyslot.solver.methods.fast.kernels.slot.utility import SlotUtility
from skyslot.solver.methods.fast.kernels.slot.water_filling import WaterFilling
from skyslot.solver.model.airspace import obstacles_above
from skyslot.solver.model.network import Network
from skyslot.solver.model.routing import Airspace
from skyslot.solver.model.sensing import echo_legs
from skyslot.solver.model.tracking import fisher_per_snr, information_scales, watch_points_m
from skyslot.solver.plan import Array
from skyslot.solver.scenario.fields import Point
from skyslot.solver.variants import variants

_NO_PEAK = 1e100
_KEPT_STEPS = 16  # sizes of the convex step whose arrays a thread keeps


class Workspace:
    """Setting `stop[0]` makes every stage that works in it return."""

    def __init__(self, network: Network, scheme: str) -> None:
        self.network, self.scheme = network, scheme
        self.tables = GainTables(network)
        self.stop = np.zeros(1, bool)
        self.upright = network.scenario.free_altitude
        self._threads = threading.local()
        self.airspace = cache(self._airspace)
        self.vantage_points = cache(self._vantage_points)

    def pipeline(self, smoothing: float) -> Pipeline:
        kept = self._kept("pipelines")
        if smoothing not in kept:
            kept[smoothing] = self._new_pipeline(smoothing)
        return kept[smoothing]

    def convex_step(self, slots: int, limits: PathLimit, rows_needed: int = 0) -> ConvexStep:
        kept, uavs = self._kept("steps"), len(self.network.scenario.uavs)
        step = kept.pop(key := (slots, limits.legs_spanned, limits.spends), None)
        if step is None or len(step.rows.excess) < rows_needed:
            room = max(tuning.ROWS_PER_POINT * slots * uavs, 2 * rows_needed)
            rows = Rows.blank(slots * uavs, room, self.upright, limits.spends)
            step = ConvexStep.blank(
                rows, rows.dimensions * (limits.legs_spanned * uavs + 1), self.stop
            )
        kept[key] = step
        if len(kept) > _KEPT_STEPS:
            del kept[next(iter(kept))]
        return step

    def _airspace(self, altitude_m: float) -> Airspace | None:
        """The routes at one altitude; None if nothing is in the way."""
        obstacles = obstacles_above(self.network.scenario, altitude_m)
        return Airspace.of(obstacles) if obstacles else None

    def _vantage_points(self, station: int, altitudes_m: Point) -> tuple[Array, Array]:
        """Points [P, 3] round a BS, and the running total of their chances of being chosen.

        The chances go as the echo does, so they favour the front of a panel, and shun shadows.
        """
        scenario, rng = self.network.scenario, np.random.default_rng(station)
        alone = Network.of(
            replace(scenario, base_stations=scenario.base_stations[station : station + 1])
        )
        bearings, slopes, shares = rng.random((3, tuning.VANTAGE_POINTS))
        bearings, (least, most) = 2 * np.pi * bearings, tuning.STAND_OFF
        slopes, antenna = least * (most / least) ** slopes, alone.antennas_m[0]
        altitudes = altitudes_m[0] + shares * (altitudes_m[1] - altitudes_m[0])
        ground = (altitudes - antenna[2]) * slopes * np.array([np.cos(bearings), np.sin(bearings)])
        points = np.column_stack([antenna[:2] + ground.T, altitudes])
        gains = alone.links(points[None]).leg_gain[0, 0]
        return points, np.cumsum(slopes * (gains / gains.max()) ** 2)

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
        pipeline = Pipeline(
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
                worth_fall=np.zeros(uavs),
                candidate=np.zeros(uavs),
                restart=np.zeros((stations, uavs)),
                paired=np.zeros(stations + uavs, bool),
            ),
            scan_power=ScanPower(
                echoes=EchoSinr.of(scan_gains),
                water=WaterFilling.blank(sensing.beams, budget=sensing.beams),
                kept=np.zeros((stations, sensing.beams)),
            ),
            tracker=Tracker(present=False),
            peak_power=(sensing.peak_power_w or _NO_PEAK) / radio.sensing_power_w,
            fixed_powers=self.scheme == "uniform-power",
            true_data_gain=np.ones((0, 0, 0)),
            true_leg_gain=np.ones((0, 0, 0)),
            stop=self.stop,
        )
        return replace(pipeline, tracker=self._tracker(pipeline)) if sensing.tracks else pipeline

    def _tracker(self, pipeline: Pipeline) -> Tracker:
        network, scenario, echoes = self.network, self.network.scenario, pipeline.scan_power.echoes
        sensing, (stations, uavs, beams) = scenario.sensing, echoes.gains.outbound.shape
        watched = network.links(watch_points_m(scenario)[None])
        round_trip = scenario.radio.sensing_power_w * np.multiply(*echo_legs(network, watched))[0]
        fisher = fisher_per_snr(network, watched.rays)[0].reshape(stations, -1, 9)
        room_for_uavs, count = ((0, 0), (uavs, 0), (0, 0)), uavs + len(scenario.watch_points)
        snr, d_snr, decay = np.zeros((3, stations, count))
        on_range, on_cosines = information_scales(scenario)
        targets = Targets(
            echoes=replace(
                EchoSinr.of(echoes.gains),
                illumination=echoes.illumination,
                interference=echoes.interference,
            ),
            processing_gain=10 ** (sensing.processing_gain_db / 10) / beams,
            log_false_alarm=math.log(sensing.false_alarm),
            needed_nats=-math.log1p(-(sensing.min_detection or 0.0)),
            largest_variance=(sensing.max_error_m or 0.0) ** 2,
            range_information=on_range,
            cosine_information=on_cosines,
            round_trip=np.ascontiguousarray(np.pad(round_trip, room_for_uavs)),
            fisher_per_snr=np.ascontiguousarray(np.pad(fisher, room_for_uavs)),
            snr=snr,
            d_snr=d_snr,
            decay=decay,
            d_fisher=np.zeros((count, 9)),
            reward=np.zeros((stations, beams)),
            fisher=np.zeros(9),
            inverse=np.zeros(9),
            margin_slopes=np.zeros((2, stations)),
            clear_energy=np.zeros(beams),
        )
        return ActiveTracker(
            present=True,
            targets=targets,
            scan=pipeline.scan_power,
            links=pipeline.links,
            geometry=pipeline.geometry,
            peak_power=pipeline.peak_power,
            fixed_powers=pipeline.fixed_powers,
            gathers_mi=scenario.mission.min_mi_bits > 0,
            kept=np.zeros((stations, beams)),
            change=np.zeros(beams),
            snr_change=np.zeros(count),
        )
