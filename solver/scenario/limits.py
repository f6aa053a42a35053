"""Size limits, checked before anything large is allocated."""

from skyslot.solver.errors import InputError

MAX_SLOTS = 5000
MAX_BEAMS = 4096
MAX_ARRAY_SIDE = 128
MAX_STATIONS = 1000
COUNTS = {
    "base_stations": (1, MAX_STATIONS),
    "uavs": (1, 50),
    "no_fly_zones": (0, 100),
    "buildings": (0, 5000),
    "watch_points": (0, 50),
}
MAX_BUILDING_CORNERS = 60_000  # of all buildings
MAX_MAP_NODES = 4_000_000  # of all loss maps
MAX_STATION_BEAMS = 3_000_000  # N·QL
MAX_SLOT_BEAMS = 250_000  # M·QL
MAX_BEAM_POWERS = 45_000_000  # N·M·QL
MAX_WATCHED_BEAMS = 100_000_000  # N·M·QL·W, if any watch point moves
MAX_DATA_POWERS = 20_000_000  # N·M·K
MAX_PAIR_SLOTS = 2_000_000  # N·K²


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


def check_size(slots: int, stations: int, uavs: int, beams: int, watched: int) -> None:
    """Refuse a problem whose arrays would not fit in memory. `watched` is 0 if none moves."""
    for what, size, most in (
        ("zenith_beams × azimuth_beams", beams, MAX_BEAMS),
        ("slots × beams", slots * beams, MAX_STATION_BEAMS),
        ("BSs × beams", stations * beams, MAX_SLOT_BEAMS),
        ("slots × BSs × beams", slots * stations * beams, MAX_BEAM_POWERS),
        (
            "slots × BSs × beams × watch points",
            slots * stations * beams * watched,
            MAX_WATCHED_BEAMS,
        ),
        ("slots × BSs × UAVs", slots * stations * uavs, MAX_DATA_POWERS),
        ("slots × UAVs × UAVs", slots * uavs**2, MAX_PAIR_SLOTS),
    ):
        if size > most:
            raise InputError(
                f"The scenario is too large: {what} is {size:,}; the limit is {most:,}."
            )
