"""Size limits, checked before anything large is allocated."""

from skyslot.solver.errors import InputError

MAX_SLOTS = 5000
MAX_BEAMS = 4096
MAX_ARRAY_SIDE = 128
COUNTS = {
    "base_stations": (1, 50),
    "uavs": (1, 50),
    "no_fly_zones": (0, 100),
    "buildings": (0, 5000),
    "watch_points": (0, 50),
}
MAX_BUILDING_CORNERS = 60_000  # of all buildings
MAX_MAP_NODES = 4_000_000  # of all loss maps
MAX_BEAM_POWERS = 3_000_000  # N·M·QL
MAX_GAINS = 20_000_000  # N·M·max(M, K)·QL
MAX_PAIR_SLOTS = 400_000  # N·K²


def check_count(key: str, count: int) -> None:
    """Refuse too few or too many entries in one of the scenario's lists."""
    least, most = COUNTS[key]
    if count < least:
        raise InputError(f"{key} is missing; a scenario needs at least one [[{key}]] table.", key)
    if count > most:
        raise InputError(f"{key} has {count} entries; the limit is {most}.", key)


def check_total(key: str, what: str, total: int, most: int) -> None:
    """Refuse a list whose entries are too large together."""
    if total > most:
        raise InputError(f"The {key} have {total:,} {what} in all; the limit is {most:,}.", key)


def check_map_nodes(total: int) -> None:
    """Refuse loss maps that are too large together."""
    check_total("base_stations", "nodes of loss maps", total, MAX_MAP_NODES)


def check_size(slots: int, stations: int, uavs: int, beams: int) -> None:
    """Refuse a problem whose arrays would not fit in memory."""
    for what, size, most in (
        ("zenith_beams × azimuth_beams", beams, MAX_BEAMS),
        ("slots × BSs × beams", slots * stations * beams, MAX_BEAM_POWERS),
        ("slots × BSs × UAVs × beams", slots * stations * uavs * beams, MAX_GAINS),
        ("slots × BSs × BSs × beams", slots * stations**2 * beams, MAX_GAINS),
        ("slots × UAVs × UAVs", slots * uavs**2, MAX_PAIR_SLOTS),
    ):
        if size > most:
            raise InputError(
                f"The scenario is too large: {what} is {size:,}; the limit is {most:,}."
            )
