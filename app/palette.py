"""The look of UAVs, BSs and buildings, the same in the window and in every exported figure."""

# Okabe and Ito's colour-blind-safe hues without yellow and black, then four of Paul Tol's.
_UAVS = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00",
    "#56B4E9", "#AA4499", "#999933", "#44AA99", "#CC6677",
)  # fmt: skip
_STATIONS = ("#7A6FC0", "#A6761D", "#6B7B8C", "#B0507A", "#4F8A5B", "#C28F7A", "#5FA2B0")
_TALLEST_SHADE_M = 150.0

LEAST_LINK_SHARE = 0.005  # a link with less of its BS's power is not drawn


def uav_colour(index: int) -> str:
    """The colour of the UAV at this place in the scenario, counted from 0."""
    return _UAVS[index % len(_UAVS)]


def station_colour(index: int) -> str:
    """The colour of the BS at this place in the scenario, counted from 0."""
    return _STATIONS[index % len(_STATIONS)]


def building_shade(height_m: float) -> float:
    """The opacity of a building's grey. The scale is fixed, so that no edit changes the others."""
    return 0.1 + 0.7 * min(height_m / _TALLEST_SHADE_M, 1.0) ** 0.8
