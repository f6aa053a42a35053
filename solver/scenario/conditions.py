"""When fields apply. Panels hide a field that does not, and the reference page gives the words."""

from skyslot.solver.scenario.fields import Condition

MODELS_3GPP = ("uma-av", "rma-av", "umi-av")

FREE_SPACE = Condition(
    'when radio.path_loss is "free-space"',
    lambda scenario, _: scenario.radio.path_loss == "free-space",
)
NOT_FREE_SPACE = Condition(
    'when radio.path_loss is not "free-space"',
    lambda scenario, _: scenario.radio.path_loss != "free-space",
)
LOSS_3GPP = Condition(
    "when radio.path_loss is a 3GPP model",
    lambda scenario, _: scenario.radio.path_loss in MODELS_3GPP,
)
CIRCLE = Condition("to a circle", lambda _, zone: zone.polygon_m is None)
POLYGON = Condition("to a polygon", lambda _, zone: zone.polygon_m is not None)
BUILDINGS = Condition("with [[buildings]]", lambda scenario, _: bool(scenario.buildings))
LOSS_MAP = Condition("to a BS with a loss_map", lambda _, station: station.loss_map is not None)
FREE_ALTITUDE = Condition(
    "when a UAV has an altitude_range_m",
    lambda scenario, _: any(uav.altitude_range_m for uav in scenario.uavs),
)
HIGH_ANTENNAS = Condition(
    "when a UAV may fly as low as an antenna", lambda scenario, _: scenario.has_high_antennas
)
STEADY_SCAN = Condition(
    "with sensing.max_delta_step", lambda _, sensing: sensing.max_delta_step is not None
)
