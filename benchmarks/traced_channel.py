"""A scenario's links as Sionna RT traces them, and the rate of a plan on those links.

Sionna gives the rays between isotropic antennas. The scenario's array and element weigh each ray by
its direction of departure, and its path loss replaces that of free space. So only reflection,
diffraction and blockage differ from the model.
"""

from dataclasses import dataclass
from itertools import pairwise

import mitsuba as mi
import numpy as np
import shapely
import sionna.rt as rt

from skyslot.solver import Result, Scenario, with_values
from skyslot.solver.model.channel.extra_loss.element import element_gain_dbi
from skyslot.solver.model.communication import spectral_efficiency
from skyslot.solver.model.network import Network, from_db
from skyslot.solver.plan import Array, flown_points

CARRIER_HZ = 3.5e9
WAVELENGTH_M = 299_792_458 / CARRIER_HZ
GROUND_HALF_WIDTH_M = 3000.0
POINTS_AT_ONCE = 120
SAMPLES_PER_ANTENNA = 20_000
MOST_BOUNCES = 2


@dataclass(frozen=True)
class World:
    """A Sionna scene, and where the scenario's origin lies in it."""

    scene: rt.Scene
    origin_m: Array


def own_world(scenario: Scenario) -> World:
    """Flat ground, with the scenario's buildings as blocks of concrete."""
    half = GROUND_HALF_WIDTH_M
    ground = _flat_triangles(shapely.box(-half, -half, half, half), 0.0)
    objects = [_scene_object("ground", ground, "medium_dry_ground")]
    for number, building in enumerate(scenario.buildings):
        footprint = shapely.orient_polygons(shapely.Polygon(building.polygon_m))
        triangles = _flat_triangles(footprint, building.height_m)
        triangles += _wall_triangles(footprint, building.height_m)
        objects.append(_scene_object(f"building-{number}", triangles, "concrete"))
    scene = rt.load_scene()
    scene.edit(add=objects)
    return World(scene, np.zeros(3))


def munich(scenario: Scenario) -> World:
    """Sionna's model of central Munich, with its middle under that of the BSs."""
    middle_m = np.mean([station.position_m for station in scenario.base_stations], axis=0)
    return World(rt.load_scene(rt.scene.munich), np.append(-middle_m, 0.0))


def traced_links(world: World, scenario: Scenario, points_m: Array) -> Array:
    """Channels [M, T, elements] to points [T, 3], relative to one element in free space."""
    network = Network.of(scenario)
    masts_m, mast_of = np.unique(network.antennas_m, axis=0, return_inverse=True)
    batches = []
    for first in range(0, len(points_m), POINTS_AT_ONCE):
        amplitudes, directions = _rays(world, masts_m, points_m[first : first + POINTS_AT_ONCE])
        in_array = np.einsum("mtpi,mji->mtpj", directions[mast_of], network.frames)
        responses = _responses(network, in_array)
        batches.append(np.einsum("mtp,mtpe->mte", amplitudes[mast_of], responses))
    return np.concatenate(batches, axis=1)


def straight_links(scenario: Scenario, points_m: Array) -> Array:
    """The same as `traced_links`, for the straight ray alone and with nothing in its way."""
    network = Network.of(scenario)
    return _responses(network, network.rays(points_m[None]).in_array[0])


def traced_rates(world: World, result: Result) -> tuple[Array, Array]:
    """The rates [N, K] with the planned beams, and with RZF that knows the traced channel."""
    scenario = result.scenario
    points_m = flown_points(scenario, result.plan)
    targets_m = points_m.reshape(-1, 3)
    open_air = with_values(scenario, {"radio.element": "isotropic", "radio.blockage_db": 0})

    def by_slot(links: Array, gains: Scenario) -> Array:
        """[N, M, K, elements], scaled so that a squared norm is an SNR for each watt."""
        links = links.reshape(len(links), *points_m.shape[:2], -1).swapaxes(0, 1)
        return links * np.sqrt(Network.of(gains).links(points_m).data_gain)[..., None]

    traced = by_slot(traced_links(world, scenario, targets_m), open_air)
    isotropic = with_values(scenario, {"radio.element": "isotropic"})
    modelled = by_slot(straight_links(scenario, targets_m), isotropic)
    planned_beams = _rzf(scenario, modelled) if scenario.radio.precoder == "rzf" else modelled
    # With the model's own channel, this file must give the model's own rates.
    np.testing.assert_allclose(
        _rates(result, modelled, planned_beams), result.metrics.rate, atol=1e-5
    )
    return _rates(result, traced, planned_beams), _rates(result, traced, _rzf(scenario, traced))


def _rates(result: Result, channels: Array, beams: Array) -> Array:
    lengths = np.linalg.norm(beams, axis=-1, keepdims=True)
    unit_beams = np.divide(beams, lengths, out=np.zeros_like(beams), where=lengths > 0)
    gains = np.abs(channels.conj() @ unit_beams.swapaxes(2, 3)) ** 2
    return (1 - result.plan.delta)[:, None] * spectral_efficiency(gains, result.plan.comm_power_w)


def _rzf(scenario: Scenario, channels: Array) -> Array:
    """The columns of H(HᴴH + K·I)⁻¹, as rows [N, M, K, elements]."""
    uavs = channels.shape[2]
    gram = scenario.radio.comm_power_w * channels @ channels.conj().swapaxes(2, 3)
    return np.linalg.solve(gram + uavs * np.eye(uavs), channels)


def _responses(network: Network, in_array: Array) -> Array:
    """The response [..., elements] of the array, with its element, to directions [..., 3]."""
    steering = network.antenna.steering(in_array[..., :2])
    across, up = np.split(steering, [network.antenna.sides[0]], axis=-1)
    responses = (across[..., :, None] * up[..., None, :]).reshape(*in_array.shape[:-1], -1)
    if network.scenario.radio.element == "3gpp":
        responses *= np.sqrt(from_db(element_gain_dbi(in_array)))[..., None]
    return responses


def _rays(world: World, masts_m: Array, points_m: Array) -> tuple[Array, Array]:
    """Each ray's amplitude [masts, T, P] relative to free space, and its direction of departure."""
    scene = world.scene
    scene.frequency = CARRIER_HZ
    scene.tx_array = rt.PlanarArray(num_rows=1, num_cols=1, pattern="iso", polarization="V")
    scene.rx_array = scene.tx_array
    for name in [*scene.transmitters, *scene.receivers]:
        scene.remove(name)
    for number, position in enumerate((masts_m + world.origin_m).tolist()):
        scene.add(rt.Transmitter(f"mast-{number}", position))
    for number, position in enumerate((points_m + world.origin_m).tolist()):
        scene.add(rt.Receiver(f"point-{number}", position))
    paths = rt.PathSolver()(
        scene,
        max_depth=MOST_BOUNCES,
        samples_per_src=SAMPLES_PER_ANTENNA,
        refraction=False,  # the buildings are solid
        diffraction=True,
        seed=0,
    )
    amplitudes, _ = paths.cir(normalize_delays=False, out_type="numpy")
    amplitudes = amplitudes[:, 0, :, 0, :, 0].swapaxes(0, 1)
    zenith = paths.theta_t.numpy().swapaxes(0, 1)
    azimuth = paths.phi_t.numpy().swapaxes(0, 1)
    level = np.sin(zenith)
    directions = np.stack([level * np.cos(azimuth), level * np.sin(azimuth), np.cos(zenith)], -1)
    distance_m = np.linalg.norm(points_m - masts_m[:, None], axis=-1)
    free_space = WAVELENGTH_M / (4 * np.pi * distance_m)
    return amplitudes / free_space[..., None], directions


def _flat_triangles(outline: shapely.Polygon, height_m: float) -> list:
    triangles = shapely.orient_polygons(shapely.constrained_delaunay_triangles(outline).geoms)
    return [[(x, y, height_m) for x, y in each.exterior.coords[:3]] for each in triangles]


def _wall_triangles(footprint: shapely.Polygon, height_m: float) -> list:
    corners = footprint.exterior.coords
    triangles = []
    for first, last in pairwise(corners):
        triangles.append([(*first, 0), (*last, 0), (*last, height_m)])
        triangles.append([(*first, 0), (*last, height_m), (*first, height_m)])
    return triangles


def _scene_object(name: str, triangles: list, material: str) -> rt.SceneObject:
    """Triangles share their corners, or Sionna would find no edges to diffract at."""
    corners, faces = np.unique(np.reshape(triangles, (-1, 3)), axis=0, return_inverse=True)
    mesh = mi.Mesh(name, len(corners), len(triangles))
    parameters = mi.traverse(mesh)
    parameters["vertex_positions"] = corners.astype(np.float32).ravel()
    parameters["faces"] = faces.astype(np.uint32).ravel()
    parameters.update()
    radio_material = rt.ITURadioMaterial(f"{name}-material", material, thickness=1.0)
    return rt.SceneObject(mi_mesh=mesh, name=name, radio_material=radio_material)
