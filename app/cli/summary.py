"""A scenario or a result in a few lines of text."""

from skyslot.solver import Result, Scenario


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
        "Sum rate": f"{result.sum_rate:.2f} bit/s/Hz, over all slots and UAVs",
        "Radar MI": f"{result.mi_bits:.2f} bits ({mission.min_mi_bits:g} required)",
        "Mean δ": f"{result.plan.delta.mean():.3f}",
        "Peak beam power": f"{metrics.peak_beam_power_w.max():.5g} W",
    }
    if result.price_of_sensing is not None:
        rows["Price of sensing"] = f"{result.price_of_sensing:.3g} bit/s/Hz for one more bit"
    if len(result.scenario.uavs) > 1:
        rows["Closest approach"] = (
            f"{metrics.gap_m.min():.1f} m at slots, {metrics.leg_gap_m.min():.1f} m between them "
            f"({mission.min_separation_m:g} required)"
        )
    lines = [f"  {label:<18}{value}" for label, value in rows.items()]
    lines += [f"Warning: {check}." for check in result.audit.checks if not check.holds]
    return "\n".join([describe_scenario(result.scenario), *lines])


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
