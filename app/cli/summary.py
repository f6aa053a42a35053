"""A scenario or a result in a few lines of text."""

from skyslot.solver import Result, Scenario
from skyslot.solver.model.in_flight import SAMPLES_PER_SLOT
from skyslot.solver.model.objectives import is_sum_rate, objective_of, objective_words

# Checks that have a line whenever they are on.
_REQUIREMENTS = {
    "slot_rate": "Least slot rate",
    "detection": "Least detection",
    "position_error": "Position error",
    "battery": "Energy used",
}


def describe_scenario(scenario: Scenario) -> str:
    """Its name and size, on one line."""
    mission = scenario.mission
    return (
        f"{scenario.name}: {_count(len(scenario.base_stations), 'BS')}, "
        f"{_count(len(scenario.uavs), 'UAV')}, {mission.slots} slots of {mission.slot_s:g} s"
    )


def describe_result(result: Result) -> str:
    """Its headline figures, one to a line."""
    metrics, mission = result.metrics, result.scenario.mission
    rows = {
        "Solve": f"{result.method}, {result.scheme}: {result.status} in {result.elapsed_s:.1f} s",
        **({"Paths": "given, and kept fixed"} if result.paths_given else {}),
        **_objective(result),
        "Sum rate": f"{result.sum_rate:.2f} bit/s/Hz, over all slots and UAVs",
        "Radar MI": f"{result.mi_bits:.2f} bits ({mission.min_mi_bits:g} required)",
        "In flight": _in_flight(result),
        "Mean δ": f"{result.plan.delta.mean():.3f}",
        "Peak beam power": f"{metrics.peak_beam_power_w.max():.5g} W",
    }
    if result.plug_ins:
        rows["Plug-ins"] = "; ".join(map(str, result.plug_ins))
    if result.price_of_sensing is not None:
        unit = objective_of(result.scenario).unit
        if not is_sum_rate(result.scenario):
            unit += " of the objective"
        rows["Price of sensing"] = f"{result.price_of_sensing:.3g} {unit} for one more bit"
    if len(result.scenario.uavs) > 1:
        rows["Closest approach"] = (
            f"{metrics.gap_m.min():.1f} m at slots, {metrics.leg_gap_m.min():.1f} m between them "
            f"({mission.min_separation_m:g} required)"
        )
    for check in result.audit.checks:
        if label := _REQUIREMENTS.get(check.key):
            amount = f"{check.value:.6g} {check.unit}".rstrip()
            rows[label] = (
                f"{amount} ({check.limit:g} {'required' if check.at_least else 'allowed'})"
            )
    lines = [f"  {label:<18}{value}" for label, value in rows.items()]
    lines += [f"Warning: {check}." for check in result.audit.checks if not check.holds]
    if missed := "; ".join(map(str, result.missed_in_flight)):
        lines.append(
            f"In flight, {missed}. For a plan with margins: skyslot stress RESULT.json "
            f"--samples-per-slot {SAMPLES_PER_SLOT} -o NEW.json"
        )
    return "\n".join([describe_scenario(result.scenario), *lines])


def _in_flight(result: Result) -> str:
    flown = result.in_flight
    objective = "" if is_sum_rate(result.scenario) else f"objective {flown.objective:.2f}, "
    return (
        f"{objective}sum rate {flown.sum_rate:.2f} bit/s/Hz, MI {flown.mi_bits:.2f} bits "
        f"({SAMPLES_PER_SLOT} samples a slot)"
    )


def _objective(result: Result) -> dict[str, str]:
    if is_sum_rate(result.scenario):
        return {}
    unit = objective_of(result.scenario).unit
    return {"Objective": f"{result.objective:.2f} {unit}, the {objective_words(result.scenario)}"}


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
