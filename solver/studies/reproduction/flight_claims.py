"""Section IV-C's claims on where the UAVs fly and what happens slot by slot (Figs. 3 to 6)."""

from collections.abc import Iterator

import numpy as np

from skyslot.solver.model.network import Network
from skyslot.solver.plan import Array, flown_points
from skyslot.solver.result import Result
from skyslot.solver.studies.reproduction.claim import Claim, every, falls, listed, rises, shown
from skyslot.solver.studies.reproduction.experiments import Evidence

# The paper's words "clear" and "significantly", as numbers.
_STAND_OFF_M = 20.0
_SIGNIFICANT = 1.1


def flight_claims(evidence: Evidence) -> Iterator[Claim]:
    """The claims in the paper's order."""
    results = [case.result for case in evidence.cases]
    yield _slowing(results)
    yield _stand_off(results)
    yield _closer(results[0], results[len(results) // 2])
    if (result := evidence.detailed) is None or result.scenario.mission.slots < 4:
        yield Claim("4–6", "The claims slot by slot", "no plan of 4 slots or more", None)
        return
    yield from _speed_and_rate(result)
    yield _valley(result)
    yield from _power(result)


def _slowing(results: list[Result | None]) -> Claim:
    near, far = np.array([_speeds_near_and_far(result) for result in results]).T
    return Claim(
        "3, 4",
        "UAVs slow down near BSs",
        f"Mean speed in each panel: {listed(near)} m/s on the third of the legs nearest a BS, "
        f"{listed(far)} m/s on the farthest third",
        every(rises(pair) for pair in zip(near, far, strict=True)),
    )


def _speeds_near_and_far(result: Result | None) -> tuple[float, float]:
    if result is None:
        return np.nan, np.nan
    distance = _to_nearest_station(result)
    speeds = result.metrics.speed_mps.ravel()[(distance[:-1] + distance[1:]).argsort(axis=None)]
    third = max(len(speeds) // 3, 1)
    return speeds[:third].mean(), speeds[-third:].mean()


def _stand_off(results: list[Result | None]) -> Claim:
    least = [_to_nearest_station(result).min() if result else np.nan for result in results]
    return Claim(
        "3",
        f"UAVs keep a clear stand-off from the BSs (taken as {_STAND_OFF_M:g} m over the ground)",
        f"Least distance in each panel: {listed(least)} m",
        every(None if np.isnan(value) else bool(value >= _STAND_OFF_M) for value in least),
    )


def _closer(lenient: Result | None, strict: Result | None) -> Claim:
    means = [_to_nearest_station(each).mean() if each else np.nan for each in (lenient, strict)]
    return Claim(
        "3",
        "A stricter MI requirement moves the paths closer to the BSs",
        f"Mean distance to the nearest BS goes from {shown(means[0])} m to {shown(means[1])} m",
        falls(means),
    )


def _speed_and_rate(result: Result) -> Iterator[Claim]:
    check = result.audit["speed"]
    speed = result.metrics.speed_mps
    rate = result.metrics.rate
    top = f"Highest speed {shown(check.value, 4)} m/s, of {check.limit:g} m/s allowed"
    yield Claim("4", "The speed limit is always kept", top, check.holds)
    text = "A UAV's rate is inversely correlated with its speed"
    if min(speed.std(), rate[:-1].std()) < 1e-9:
        yield Claim("5", text, "Speed or rate is constant", None)
    else:
        correlation = np.corrcoef(speed.ravel(), rate[:-1].ravel())[0, 1]
        measured = f"Correlation over all UAVs and slots: {correlation:+.2f}"
        yield Claim("5", text, measured, bool(correlation < 0))
    text = "The rate is substantially higher in mid-mission"
    yield _higher_in_the_middle("5", text, rate.sum(1), "bit/s/Hz")


def _valley(result: Result) -> Claim:
    def above_neighbours(values: Array) -> Array:
        return values[1:-1] - (values[:-2] + values[2:]) / 2

    delta = result.plan.delta
    slot = int(above_neighbours(result.metrics.rate.sum(1)).argmin()) + 1
    return Claim(
        "5",
        "Sharp valleys in the rate come from slots with a larger δ",
        f"The deepest is slot {slot + 1}, with δ = {delta[slot]:.2f} between "
        f"{delta[slot - 1]:.2f} and {delta[slot + 1]:.2f}",
        bool(above_neighbours(delta)[slot - 1] > 0.01),
    )


def _power(result: Result) -> Iterator[Claim]:
    power = result.plan.comm_power_w.sum(1)
    network = Network.of(result.scenario)
    text = "Significantly more data power is spent in mid-mission"
    yield _higher_in_the_middle("6", text, power.sum(1), "W")
    strongest = network.links(flown_points(result.scenario, result.plan)).data_gain.max(1).argmax(1)
    mean_share = power.mean(1)
    favoured = power[np.arange(len(power)), strongest] > _SIGNIFICANT * mean_share
    yield Claim(
        "6",
        "The UAV with the best channel gets a larger share of the power",
        f"It gets over {_SIGNIFICANT:g} times an equal share in {favoured.sum()} of "
        f"{len(power)} slots",
        bool(favoured.mean() > 0.5) if power.shape[1] > 1 else None,
    )


def _higher_in_the_middle(figure: str, text: str, values: Array, unit: str) -> Claim:
    quarter = len(values) // 4
    middle = values[quarter:-quarter].mean()
    ends = np.concatenate([values[:quarter], values[-quarter:]]).mean()
    return Claim(
        figure,
        f"{text} (taken as {_SIGNIFICANT - 1:.0%})",
        f"{shown(middle)} {unit} in slots {quarter + 1} to {len(values) - quarter}, "
        f"{shown(ends)} in the rest",
        bool(middle > _SIGNIFICANT * ends),
    )


def _to_nearest_station(result: Result) -> Array:
    """Distance over the ground [N, K]."""
    sites = np.array([station.position_m for station in result.scenario.base_stations])
    return np.linalg.norm(result.plan.positions_m[:, :, None] - sites, axis=-1).min(-1)
