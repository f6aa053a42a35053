"""Missions for the planner's benchmark, beyond the bundled ones."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from skyslot.app.document import examples
from skyslot.solver import Scenario, load_scenario, with_values
from skyslot.solver.scenario.mapping import from_dict
from skyslot.solver.scenario.uncertainty import Uncertainty

PAPER = ("setting1-mi60", "setting1-mi100", "setting2-mi60", "setting2-mi100")
SMALL = (*PAPER, "head-on")
BUNDLED = (*SMALL, "harbour", "long", "city")
COLD = "setting1-mi100"
SEEDS = range(8)

_PHYSICAL = {
    "radio.reference_gain_db": -42,
    "radio.uav_noise_dbm": -92,
    "radio.bs_noise_dbm": -96,
    "sensing.echo_gain_db": -65.8,
}
_OPERATOR = {
    "mission.min_mi_bits": 0,
    "mission.min_slot_rate": 0.5,
    "radio.wavelength_m": 0.0857,
    "radio.bandwidth_hz": 20e6,
    "radio.path_loss": "uma-av",
    "radio.element": "3gpp",
    "radio.precoder": "rzf",
    "radio.comm_power_w": 0.01,
    "sensing.zenith_beams": 5,
    "sensing.zenith_range_deg": (45, 85),
    "sensing.peak_power_w": 200,
    "sensing.processing_gain_db": 33,
    "sensing.min_detection": 0.9,
    "sensing.max_error_m": 10,
}


def bundled(name: str) -> Scenario:
    """An example, without the errors that it plans for."""
    return replace(load_scenario(examples.folder() / f"{name}.toml"), uncertainty=Uncertainty())


def with_errors(name: str) -> Scenario:
    """An example with the errors that it states; or else with those of a typical flight."""
    scenario = load_scenario(examples.folder() / f"{name}.toml")
    typical = Uncertainty(position_error_m=3, pointing_error_deg=1, samples_per_slot=4)
    return scenario if scenario.uncertainty.is_on else replace(scenario, uncertainty=typical)


def warming() -> list[Scenario]:
    """Missions that between them need every kernel that the tables do."""
    plain = bundled(PAPER[0])
    return [plain, bundled("harbour"), with_values(plain, {"sensing.combiner": "scan"})]


def varied() -> Iterator[tuple[str, Scenario]]:
    """One mission of each kind, with BSs and routes drawn at random."""
    rng = np.random.default_rng(2511)
    kinds: dict[str, tuple[int, int, str, dict[str, Any]]] = {
        "5 UAVs, 2 BSs": (2, 5, "lanes", {}),
        "4 UAVs, 3 BSs": (3, 4, "lanes", {}),
        "2 UAVs, 4 BSs": (4, 2, "lanes", {}),
        "crossing routes": (3, 3, "crossing", {}),
        "round trips": (3, 3, "round", {}),
        "unequal altitudes": (3, 3, "lanes", {"uavs.1.altitude_m": 55, "uavs.3.altitude_m": 125}),
        "physical units": (3, 3, "lanes", _PHYSICAL),
        "4 × 4 array": (3, 3, "lanes", {"radio.array": [4, 4], "mission.min_mi_bits": 15}),
        "16 × 6 array": (3, 3, "lanes", {"radio.array": [16, 6]}),
        "scan combiner": (3, 3, "lanes", {"sensing.combiner": "scan"}),
    }
    for name, (stations, uavs, routes, changes) in kinds.items():
        scenario = _drawn(rng, stations, uavs, routes)
        yield name, with_values(scenario, {"mission.min_mi_bits": 15 * stations} | changes)


def growing() -> Iterator[tuple[str, Scenario]]:
    """The paper's sizes, then each of N, K, M and QL raised alone. MI grows with N only."""

    def sized(stations: int = 3, uavs: int = 3, slots: int = 40, side: int = 1) -> Scenario:
        changes = {
            "mission.slots": slots,
            "mission.min_mi_bits": slots,
            "sensing.zenith_beams": 7 * side,
            "sensing.azimuth_beams": 16 * side,
        }
        return with_values(_drawn(np.random.default_rng(0), stations, uavs, "lanes"), changes)

    yield "N = 40, K = 3, M = 3, QL = 112", sized()
    yield from ((f"N = {count}", sized(slots=count)) for count in (160, 640, 2560))
    yield from ((f"K = {count}", sized(uavs=count)) for count in (6, 12, 24))
    yield from ((f"M = {count}", sized(stations=count)) for count in (6, 12, 24))
    yield from ((f"QL = {112 * side**2}", sized(side=side)) for side in (2, 4))


def district() -> Scenario:
    """500 buildings in blocks, a few too tall to cross, with 3 BSs and 4 UAVs in the streets."""
    rng, pitch_m = np.random.default_rng(12), 40
    square = np.array([(8, 8), (32, 8), (32, 32), (8, 32)])
    buildings = [
        {
            "polygon_m": (square + pitch_m * np.array(block)).tolist(),
            "height_m": round(rng.uniform(70, 130) if rng.random() < 0.03 else rng.uniform(10, 45)),
        }
        for block in np.ndindex(25, 20)
    ]
    sites = ((200, 600), (760, 480), (440, 160))
    scenario = from_dict(
        {
            "mission": {"duration_s": 60, "min_mi_bits": 10},
            "base_stations": [{"position_m": site, "height_m": 30} for site in sites],
            "uavs": [
                {"start_m": (0, north), "end_m": (1000, north), "altitude_m": 60}
                for north in (80, 280, 520, 720)
            ],
            "buildings": buildings,
        }
    )
    return with_values(scenario, _PHYSICAL)


def network(sites: int, uavs: int, slots: int) -> Scenario:
    """Three-sector sites about 600 m apart, and UAVs that need a control link and tracking."""
    rng = np.random.default_rng(3)
    pitch_m, slot_s = 600, 2
    columns = math.ceil(math.sqrt(2 * sites))
    grid_m = pitch_m * np.column_stack(np.divmod(np.arange(sites), columns)[::-1])
    places_m = (grid_m + rng.uniform(-80, 80, grid_m.shape)).round().tolist()
    stations = [
        {
            "name": f"Site {number} {sector}",
            "position_m": place_m,
            "height_m": 30,
            "facing_deg": (37 * number % 120 + turn_deg, 4),
        }
        for number, place_m in enumerate(places_m, 1)
        for sector, turn_deg in zip("ABC", (0, 120, 240), strict=True)
    ]
    starts_m, goals_m = rng.uniform(0, grid_m.max(0), (2, uavs, 2))
    routes_m = goals_m - starts_m
    longest_m = 12 * slot_s * slots  # at 60% of the top speed
    routes_m *= np.minimum(longest_m / np.linalg.norm(routes_m, axis=1, keepdims=True), 1)
    fleet = [
        {"start_m": start.round(), "end_m": (start + route).round(), "altitude_m": altitude_m}
        for start, route, altitude_m in zip(starts_m, routes_m, itertools.cycle((60, 95, 130)))
    ]
    scenario = from_dict({"mission": {"slots": 2}, "base_stations": stations, "uavs": fleet})
    timing = {"mission.slots": slots, "mission.duration_s": slot_s * slots}
    return with_values(scenario, _PHYSICAL | _OPERATOR | timing)


def networks() -> Iterator[tuple[str, Scenario]]:
    """Two operators' networks, and the second one's fleet among twice as many sites."""
    yield "36 panels, 8 UAVs, 165 slots", network(12, 8, 165)
    yield "150 panels, 20 UAVs, 150 slots", (metro := network(50, 20, 150))
    yield "300 panels, the same fleet", replace(network(100, 20, 150), uavs=metro.uavs)


def wider() -> Iterator[tuple[str, Scenario]]:
    """A plain case for scale; one for each part of the wider model; and the hard sizes."""
    yield f"`{PAPER[0]}`", (plain := bundled(PAPER[0]))
    files = sorted(Path(__file__).with_name("wider").glob("*.toml"))
    cases = {file.stem: load_scenario(file) for file in files}
    yield from ((f"`{name}`", scenario) for name, scenario in cases.items())
    tabulated = with_values(plain, {"radio.path_loss_exponent": 2 + 1e-6})
    yield f"`{PAPER[0]}`, read from a table", tabulated
    yield f"`{PAPER[0]}`, 280 symbols", with_values(plain, {"sensing.symbols_per_slot": 280})
    yield f"`{PAPER[0]}`, echo gain +200 dB", with_values(plain, {"sensing.echo_gain_db": 200})
    yield f"`{PAPER[0]}`, no MI", with_values(plain, {"mission.min_mi_bits": 0})
    yield "500 buildings, 3 BSs, 4 UAVs", district()
    city, panels = bundled("city"), cases["panels"]
    sectors = tuple(
        replace(site, name=f"{site.name} {bearing}", height_m=25, facing_deg=(bearing, 6))
        for site in city.base_stations
        for bearing in (0, 120, 240)
    )
    radio = replace(panels.radio, precoder="rzf")
    network = replace(city, base_stations=sectors, radio=radio, sensing=panels.sensing)
    yield "21 panels, 10 UAVs, RZF, 60 slots", network


def nudged(scenario: Scenario) -> Iterator[Scenario]:
    """The scenario with each BS in turn moved 30 m, in each of four directions."""
    for number, station in enumerate(scenario.base_stations, 1):
        for offset in ((30, 0), (0, 30), (-30, 0), (0, -30)):
            place = np.add(station.position_m, offset)
            yield with_values(scenario, {f"base_stations.{number}.position_m": place})


def _drawn(rng: np.random.Generator, stations: int, uavs: int, routes: str) -> Scenario:
    width = max(400, 30 * uavs)
    lanes = np.linspace(-width / 2, width / 2, uavs)
    sites = rng.uniform((60, -220), (440, 220), (stations, 2)).round()
    starts = np.column_stack([rng.uniform(-30, 30, uavs), lanes]).round()
    ends = {
        "lanes": starts + np.array([500, 0]),
        "crossing": starts[::-1] + np.array([500, 0]),
        "round": starts,
    }[routes]
    return from_dict(
        {
            "base_stations": [{"position_m": site} for site in sites.tolist()],
            "uavs": [
                {"start_m": start, "end_m": end}
                for start, end in zip(starts.tolist(), ends.tolist(), strict=True)
            ],
        }
    )
