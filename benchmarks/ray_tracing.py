"""How plans fare on the channel that Sionna RT traces. Sionna is not a dependency of Skyslot.

uv run --with sionna-rt python benchmarks/ray_tracing.py [TABLE...]
"""

import argparse
from pathlib import Path

import numpy as np
import shapely
from traced_channel import World, munich, own_world, straight_links, traced_links, traced_rates

from skyslot.solver import Scenario, load_scenario, solve, with_loss_map, with_values
from skyslot.solver.model.channel.extra_loss.buildings import blocked
from skyslot.solver.model.network import Network
from skyslot.solver.plan import Array
from skyslot.solver.scenario.loss_map import grid_nodes

ROOT = Path(__file__).parents[1]
MAST_IN_MUNICH_M = 30.0
BLOCKAGE_POINTS = 360
BLOCKAGES_DB = (20, 35, 50)
SHADOW_DB = 35
CELLS_M = (20, 10, 5, 2)
TRACED_CELL_M = 10
MAP_MARGIN_M = 50.0
SEEDS = range(3)
NO_SIGNAL_DB = 60.0  # the loss of a link that no ray reaches


def example(name: str) -> Scenario:
    folder = "benchmarks" if name.startswith("wider/") else "scenarios"
    return load_scenario(ROOT / folder / f"{name}.toml")


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*headings: str) -> None:
    print()
    print_row(*headings)
    print("|---" * len(headings) + "|")


def rates() -> None:
    """The share of its planned sum rate that a plan keeps."""
    paper = example("setting1-mi60")
    masts = range(1, len(paper.base_stations) + 1)
    paper = with_values(paper, {f"base_stations.{m}.height_m": MAST_IN_MUNICH_M for m in masts})
    cases = {
        "`sectors`, flat ground": (example("sectors"), own_world),
        "`downtown`, its own buildings": (example("downtown"), own_world),
        "`hospital`, its own buildings": (example("hospital"), own_world),
        "`setting1-mi60` with 30 m masts, over Munich": (paper, munich),
        "`sectors`, over Munich": (example("sectors"), munich),
    }
    print_header("Plan and world", "Planned beams", "RZF on the traced channel", "Links halved")
    for title, (scenario, make_world) in cases.items():
        result = solve(scenario)
        as_planned, with_rzf = traced_rates(make_world(scenario), result)
        planned = result.metrics.rate
        served = planned > 1
        halved = np.mean(as_planned[served] < planned[served] / 2)
        shares = as_planned.sum() / planned.sum(), with_rzf.sum() / planned.sum(), halved
        print_row(title, *(f"{share:.0%}" for share in shares))


def losses_db(world: World, scenario: Scenario, points_m: Array) -> tuple[Array, Array]:
    """The extra loss [M, T] through a beam that points straight at each point, and with none."""
    scenario = with_values(scenario, {"radio.element": "isotropic"})
    traced = traced_links(world, scenario, points_m)
    straight = straight_links(scenario, points_m)
    through_beam = np.abs(np.mean(traced * straight, axis=-1)) ** 2
    one_element = np.mean(np.abs(traced) ** 2, axis=-1)
    gains = np.maximum([through_beam, one_element], 10 ** (-NO_SIGNAL_DB / 10))
    return tuple(-10 * np.log10(gains))


def flight_area_m(scenario: Scenario) -> tuple[Array, Array]:
    """The corners of the rectangle round the BSs and the UAVs' end points."""
    places = [station.position_m for station in scenario.base_stations]
    places += [end for uav in scenario.uavs for end in (uav.start_m, uav.end_m)]
    return np.min(places, axis=0), np.max(places, axis=0)


def outdoors(scenario: Scenario, points_m: Array) -> Array:
    outside = np.ones(len(points_m), bool)
    for building in scenario.buildings:
        within = shapely.contains_xy(shapely.Polygon(building.polygon_m), points_m[:, :2])
        outside &= ~within | (points_m[:, 2] > building.height_m)
    return outside


def blockage() -> None:
    """The traced loss of links that the model takes as clear, and as blocked."""
    print_header("Example", "Links", "Count", "Through the beam (dB)", "One element (dB)")
    for name in ("downtown", "hospital", "wider/downtown"):
        scenario = example(name)
        random = np.random.default_rng(0)
        ground_m = random.uniform(*flight_area_m(scenario), (BLOCKAGE_POINTS, 2))
        altitudes_m = random.choice([uav.altitude_m for uav in scenario.uavs], BLOCKAGE_POINTS)
        points_m = np.column_stack([ground_m, altitudes_m])
        points_m = points_m[outdoors(scenario, points_m)]
        hidden = blocked(scenario, Network.of(scenario).rays(points_m[None]))[0]
        both_db = losses_db(own_world(scenario), scenario, points_m)
        for kind, chosen in (("Clear", ~hidden), ("Blocked", hidden)):
            quartiles = [np.percentile(each[chosen], (50, 25, 75)) for each in both_db]
            cells = ["{:.1f} ({:.1f} to {:.1f})".format(*each) for each in quartiles]
            print_row(f"`{name}`", kind, chosen.sum(), *cells)


def map_nodes_m(scenario: Scenario, cell_m: float) -> Array:
    """A grid [1, Y, X, 3] over the flight area, at the one altitude that the UAVs share."""
    low_m, high_m = flight_area_m(scenario)
    x_m, y_m = map(np.arange, low_m - MAP_MARGIN_M, high_m + MAP_MARGIN_M, (cell_m, cell_m))
    return grid_nodes(x_m, y_m, np.array([scenario.uavs[0].altitude_m]))


def with_maps(scenario: Scenario, nodes_m: Array, loss_db: Array) -> Scenario:
    """With a map of `loss_db` [M, nodes] for each BS, in place of the buildings' shadows."""
    axes_m = [np.unique(nodes_m[..., axis]) for axis in range(3)]
    for number, values_db in enumerate(loss_db, 1):
        scenario = with_loss_map(scenario, number, values_db.reshape(nodes_m.shape[:3]), *axes_m)
    return with_values(scenario, {"radio.blockage_db": 0})


def maps() -> None:
    """Plans for one town, made on its buildings and on maps, and scored on the traced channel."""
    town = example("wider/downtown")
    world = own_world(town)

    def score(title: str, scenario: Scenario) -> None:
        results = [solve(scenario, seed=seed) for seed in SEEDS]
        planned = np.mean([result.sum_rate for result in results])
        traced = [traced_rates(world, result)[0].sum() for result in results]
        spread = f"{min(traced):.0f} to {max(traced):.0f}"
        print_row(title, f"{planned:.0f}", f"{np.mean(traced):.0f}", spread)

    print_header("Planned on", "Planned", "Traced", "Traced, by seed")
    for loss_db in BLOCKAGES_DB:
        score(f"Buildings, {loss_db} dB", with_values(town, {"radio.blockage_db": loss_db}))
    for cell_m in CELLS_M:
        nodes_m = map_nodes_m(town, cell_m)
        hidden = blocked(town, Network.of(town).rays(nodes_m.reshape(1, -1, 3)))[0]
        shadows = with_maps(town, nodes_m, SHADOW_DB * hidden)
        score(f"A map of {SHADOW_DB} dB shadows, {cell_m} m cells", shadows)
    nodes_m = map_nodes_m(town, TRACED_CELL_M)
    through_beam_db, one_element_db = losses_db(world, town, nodes_m.reshape(-1, 3))
    for how, loss_db in (
        ("with one element", one_element_db),
        ("through the beam", through_beam_db),
    ):
        score(f"A map traced {how}, {TRACED_CELL_M} m cells", with_maps(town, nodes_m, loss_db))


TABLES = {"rates": rates, "blockage": blockage, "maps": maps}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"any of {', '.join(TABLES)}")
    names = parser.parse_args().tables
    if unknown := set(names) - set(TABLES):
        parser.error(f"there is no table {unknown.pop()}")
    for name in names or TABLES:
        TABLES[name]()


if __name__ == "__main__":
    main()
