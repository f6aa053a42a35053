"""The plug-ins that a solve uses: adding them, recording them, and sending them to workers."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from skyslot.solver.options import METHOD_PLUG_INS, Options
from skyslot.solver.scenario.sections import PATH_LOSS_PLUG_INS
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.support.plug_ins import Parcel, PlugIn, Provenance, Registry

_REGISTRIES = {registry.group: registry for registry in (PATH_LOSS_PLUG_INS, METHOD_PLUG_INS)}


def register_path_loss(name: str, f: Callable[[Any], Any]) -> None:
    """Add a path loss of data links, which a scenario then chooses by `radio.path_loss`.

    Args:
        name: Up to 40 letters, digits, hyphens, dots and underscores. It replaces any plug-in
            of that name.
        f: `f(link)` returns the loss in dB, with one number for each link. `link` has the arrays
            `distance_m`, `ground_m`, `elevation_deg`, `altitude_m` and `antenna_height_m`, all of
            one shape, and the number `wavelength_m`.

    Raises:
        InputError: The name is built in or not allowed, or `f` is not a function.
    """
    PATH_LOSS_PLUG_INS.register(name, f)


def register_method(name: str, f: Callable[[Scenario, int], Any]) -> None:
    """Add a method, which `solve` and `sweep` then choose by `method`.

    Args:
        name: Up to 40 letters, digits, hyphens, dots and underscores. It replaces any plug-in
            of that name.
        f: `f(scenario, seed)` returns paths [N, K, 2 or 3] in metres, for which Skyslot optimises
            the rest, or a whole `Plan`. Either is audited.

    Raises:
        InputError: The name is built in or not allowed, or `f` is not a function.
    """
    METHOD_PLUG_INS.register(name, f)


def provenances(scenario: Scenario, options: Options) -> tuple[Provenance, ...]:
    """Of the plug-ins that a solve uses. Raises InputError if one is missing or cannot load."""
    return tuple(registry.provenance(each) for registry, each in _in_use(scenario, options))


def pack(scenario: Scenario, options: Options) -> tuple[Parcel, ...]:
    """The plug-ins that a solve uses, for another process to `unpack`."""
    return tuple(registry.pack(each) for registry, each in _in_use(scenario, options))


def unpack(parcels: Iterable[Parcel]) -> None:
    """Make this process use another's plug-ins. Raises InputError if it cannot."""
    for parcel in parcels:
        _REGISTRIES[parcel.provenance.group].unpack(parcel)


def _in_use(scenario: Scenario, options: Options) -> Iterator[tuple[Registry, PlugIn]]:
    chosen = {PATH_LOSS_PLUG_INS: scenario.radio.path_loss, METHOD_PLUG_INS: options.method}
    for registry, name in chosen.items():
        if (plug_in := registry.find(name)) is not None:
            yield registry, plug_in
