"""From a scenario to the pipeline of one slot."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from skyslot.solver.methods.fast.kernels.slot import precoders
from skyslot.solver.methods.fast.kernels.slot.array_factor import PlanarArray
from skyslot.solver.methods.fast.kernels.slot.data_power import DataPower
from skyslot.solver.methods.fast.kernels.slot.data_sinr import DataSinr, Reception
from skyslot.solver.methods.fast.kernels.slot.echo_sinr import EchoSinr
from skyslot.solver.methods.fast.kernels.slot.geometry import Geometry, SlotLinks
from skyslot.solver.methods.fast.kernels.slot.link_gain import LinkGain
from skyslot.solver.methods.fast.kernels.slot.pipeline import Pipeline
from skyslot.solver.methods.fast.kernels.slot.scan_gains import ScanGains
from skyslot.solver.methods.fast.kernels.slot.scan_power import ScanPower
from skyslot.solver.methods.fast.kernels.slot.tracking import Targets
from skyslot.solver.methods.fast.kernels.slot.tracking_power import ActiveTracker, Tracker
from skyslot.solver.methods.fast.kernels.slot.utility import SlotUtility
from skyslot.solver.methods.fast.kernels.slot.water_filling import WaterFilling
from skyslot.solver.methods.fast.native.records import Flags1
from skyslot.solver.model.network import Network, batches
from skyslot.solver.model.sensing import echo_legs
from skyslot.solver.model.tracking import fisher_per_snr, information_scales, watch_tracks_m
from skyslot.solver.plan import Array
from skyslot.solver.support.variants import variant

_NO_PEAK = 1e100


def assemble_pipeline(
    network: Network,
    scheme: str,
    stations: int,
    link_gain: LinkGain,
    smoothing: float,
    stop: Flags1,
) -> Pipeline:
    """The stages that the scenario calls for, with working arrays for so many BSs a slot."""
    scenario = network.scenario
    radio = scenario.radio
    sensing = scenario.sensing
    uavs = len(scenario.uavs)
    array = PlanarArray(
        sides=np.array(radio.array, float),
        elements=network.antenna.elements,
        phase=math.pi * radio.spacing_wavelengths,
        smoothing=smoothing,
    )
    gain, d_gain = np.zeros((2, stations, uavs, uavs))
    echo_gain = network.echo_gain * radio.sensing_power_w
    scan_gains = ScanGains.of(array, network.beams, stations, uavs, echo_gain, sensing.combiner)
    pipeline = Pipeline(
        links=SlotLinks.blank(array, stations, uavs),
        geometry=Geometry(antennas=network.antennas_m, frames=network.frames, array=array),
        link_gain=link_gain,
        precoder=variant(precoders.__name__, radio.precoder).build(array, stations, uavs),
        data_sinr=DataSinr(gain=gain, d_gain=d_gain, reception=Reception.blank(uavs)),
        data_power=DataPower(
            gain=gain,
            utility=SlotUtility.blank(uavs),
            best_server=scheme == "best-server",
            allowed=np.ones((stations, uavs), bool),
            water=WaterFilling.blank(uavs, budget=1.0),
            reception=Reception.blank(uavs),
            trial_reception=Reception.blank(uavs),
            interference_price=np.zeros(uavs),
            utility_fall=np.zeros(uavs),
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
        fixed_powers=scheme == "uniform-power",
        true_data_gain=np.ones((0, 0, 0)),
        true_leg_gain=np.ones((0, 0, 0)),
        stop=stop,
    )
    return replace(pipeline, tracker=_tracker(network, pipeline)) if sensing.tracks else pipeline


@lru_cache(maxsize=1)  # every pipeline of a solve asks
def _watch_gains(network: Network) -> tuple[Array, Array]:
    """The watch points' round trips and Fisher matrices, in each slot if any moves, or in one."""
    scenario = network.scenario
    slots = np.arange(scenario.mission.slots if scenario.tracks_intruders else 1)
    size = len(slots), len(network.stations), len(scenario.watch_points)
    round_trip = np.empty((*size, scenario.sensing.beams))
    fisher = np.empty((*size, 9))
    for some in batches(len(slots), max(round_trip[0].size, 1)):
        links = network.links(watch_tracks_m(scenario, slots[some]))
        round_trip[some] = scenario.radio.sensing_power_w * np.multiply(*echo_legs(network, links))
        fisher[some] = fisher_per_snr(network, links.rays).reshape(fisher[some].shape)
    return round_trip, fisher


def _tracker(network: Network, pipeline: Pipeline) -> Tracker:
    scenario = network.scenario
    echoes = pipeline.scan_power.echoes
    sensing = scenario.sensing
    stations, uavs, beams = echoes.gains.outbound.shape
    round_trip, fisher = _watch_gains(network)
    count = uavs + len(scenario.watch_points)
    snr, nats, nats_slope, d_snr, margin_slope = np.zeros((5, stations, count))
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
        moments=np.zeros(len(fisher), np.int64),
        watch_round_trip=round_trip,
        watch_fisher_per_snr=fisher,
        round_trip=np.zeros((stations, count, beams)),
        fisher_per_snr=np.zeros((stations, count, 9)),
        snr=snr,
        nats=nats,
        nats_slope=nats_slope,
        total_nats=np.zeros(count),
        fisher=np.zeros((count, 9)),
        pressure=np.zeros((count, 2)),
        d_total_nats=np.zeros(count),
        d_fisher=np.zeros((count, 9)),
        d_snr=d_snr,
        margin_slope=margin_slope,
        reward=np.zeros((stations, beams)),
        floored=np.zeros(9),
        inverse=np.zeros(9),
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
        unswept=np.zeros((stations, beams)),
        change=np.zeros(beams),
        snr_change=np.zeros(count),
    )
