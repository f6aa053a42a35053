"""A result's objective and requirements in the user's units, for the window and the terminal."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from skyslot.app.document.arrivals import arrivals
from skyslot.app.document.units import RateUnit
from skyslot.solver import Result, Scenario
from skyslot.solver.confirmation import Confirmation
from skyslot.solver.errors import Remedy
from skyslot.solver.model.audit import audit
from skyslot.solver.model.chance import percent
from skyslot.solver.model.checks import Check
from skyslot.solver.model.in_flight import SAMPLES_PER_SLOT
from skyslot.solver.model.objectives import is_sum_rate, objective_label, objective_of

HEADINGS = ("Requirement", "Required", "Planned", "In flight", "")

_SPECTRAL = "bit/s/Hz"
_LEAST_DIGITS = 4
_MOST_DIGITS = 8
_GAP_DECIMALS = 2  # of a distance that need only be positive
_STATUS_TEXT = {
    "iteration_limit": "The solve reached its iteration limit.",
    "cancelled": "The solve was stopped early.",
    "stalled": "The solve stalled; this is its last good plan.",
}

Format = Callable[[float, int], str]  # writes a number with so many significant digits


@dataclass(frozen=True)
class Row:
    """One requirement. `flown` is None until the flight has been measured."""

    title: str
    planned: Check
    flown: Check | None = None
    share: float | None = None  # of the confirming flights that met it, if errors can break it

    @property
    def missed(self) -> bool:
        return self.flown is not None and not self.flown.holds

    def texts(self, number: Format) -> tuple[str, ...]:
        """One for each of `HEADINGS`."""
        check = self.planned
        bound = "≥" if check.at_least else "≤"
        required = f"{bound} {number(check.limit, _MOST_DIGITS)} {check.unit}".rstrip()
        known = (self.title, required, _value_text(check, number))
        if self.flown is None:
            return (*known, "…", "")
        flown = _value_text(self.flown, number)
        met = "met" if self.share is None else percent(self.share)
        return (*known, flown, "✗ missed" if self.missed else f"✓ {met}")


def planned_rows(result: Result) -> list[Row]:
    """Confirming flights give a share of the limit where each UAV has its own, and so do these."""
    confirmed = result.confirmation.requirements if result.confirmation else ()
    in_percent = {each.key for each in confirmed if each.unit == "%"}
    rows = []
    for title, check in result.audit.requirements:
        if check.key in in_percent:
            check = replace(check, value=100 * check.value / check.limit, limit=100.0, unit="%")
        rows.append(Row(title, _in_users_unit(check, result.scenario)))
    return rows


def flown_rows(result: Result, stopped: Callable[[], bool] = lambda: False) -> list[Row]:
    """With the in-flight figures, which may take seconds. Raises CancelledError if `stopped`."""
    if (flights := result.confirmation) is not None:
        return [_confirmed(row, flights, result.scenario) for row in planned_rows(result)]
    result.measure_in_flight(stopped)
    flown = audit(result.scenario, result.plan, result.options, result.in_flight)
    return [
        replace(row, flown=_in_users_unit(flown[row.planned.key], result.scenario))
        for row in planned_rows(result)
    ]


def flown_objective(result: Result) -> float:
    """Quick once `flown_rows` has been called."""
    return result.in_flight.objective if result.confirmation is None else result.mean_objective


def verdict(result: Result, rows: list[Row]) -> tuple[str, bool]:
    """Whether the plan will work, from its `flown_rows`: as a sentence, and as a yes or no."""
    flights = result.confirmation
    if flights is not None and result.scenario.uncertainty.any:
        share = percent(flights.share)
        return f"All requirements are met in {share} of {flights.trials} flights.", True
    if flights is None and result.scenario.uncertainty.is_on:
        return "This plan is not confirmed under the scenario's errors.", False
    if missed := sum(row.missed for row in rows):
        return f"Requirements missed in flight: {missed} of {len(rows)}.", False
    return "All requirements are met in flight.", True


def warnings(result: Result, finished: bool = True) -> list[str]:
    sentences = [f"Warning: {check}." for check in result.audit.checks if not check.holds]
    if finished and result.status != "converged":
        sentences.insert(0, _STATUS_TEXT[result.status])
    return sentences


def remedy(result: Result, rows: list[Row]) -> Remedy | None:
    if result.scenario.uncertainty.is_on or not any(row.missed for row in rows):
        return None
    return Remedy("Plan for the flight", {"uncertainty.samples_per_slot": SAMPLES_PER_SLOT})


def objective_text(scenario: Scenario, value: float, number: Format) -> str:
    unit = objective_unit(scenario)
    return f"{number(value * unit.factor, 5)} {unit.name}"


def objective_name(scenario: Scenario) -> str:
    name = objective_label(scenario)
    return f"{name}, as a mean over time" if objective_unit(scenario).name == "Mbit/s" else name


def lesser_figures(result: Result, number: Format) -> Iterator[tuple[str, str]]:
    """The name and the text of each figure that neither the objective nor a row gives."""
    scenario = result.scenario
    if not is_sum_rate(scenario) or scenario.radio.bandwidth_hz is not None:
        yield "Sum rate", f"{number(result.sum_rate, 6)} {_SPECTRAL}"
    yield "Mean δ", number(result.plan.delta.mean(), 3)
    if scenario.sensing.peak_power_w is None:
        yield "Peak beam power", f"{number(result.metrics.peak_beam_power_w.max(), 4)} W"
    if scenario.mission.min_mi_bits > 0 and result.price_of_sensing is not None:
        unit = objective_unit(scenario)
        price = number(result.price_of_sensing * unit.factor, 3)
        yield "Price of sensing", f"{price} {unit.name} for one more bit"


def timetables(result: Result, number: Format) -> dict[int, str]:
    """For each UAV that has stops, by its row: when it reaches each, and when the hold ends."""
    scenario = result.scenario
    times = {}
    for each in arrivals(result):
        slots = sorted({each.first_slot, each.last_slot})
        seconds = "–".join(number(slot * scenario.mission.slot_s, 5) for slot in slots)
        times[each.uav, each.stop] = f"at {seconds} s"
    return {
        row: f"{uav.name}: "
        + ", ".join(f"stop {n + 1} {times.get((row, n), 'missed')}" for n in range(len(uav.stops)))
        for row, uav in enumerate(scenario.uavs)
        if uav.stops
    }


def objective_unit(scenario: Scenario) -> RateUnit:
    """With a bandwidth, a sum of rates becomes a mean rate, and a sum per Wh becomes data."""
    unit = objective_of(scenario).unit
    if scenario.radio.bandwidth_hz is None or not unit.startswith(_SPECTRAL):
        return RateUnit(unit, 1.0)
    rate = RateUnit.of(scenario)
    if unit == _SPECTRAL:
        return RateUnit(rate.name, rate.factor / scenario.mission.slots)
    return RateUnit(unit.replace(_SPECTRAL, "Mbit"), rate.factor * scenario.mission.slot_s)


def _confirmed(row: Row, flights: Confirmation, scenario: Scenario) -> Row:
    """A requirement that errors cannot break is flown as it was planned."""
    for each in flights.requirements:
        if each.key == row.planned.key:
            flown = replace(row.planned, value=each.value, limit=each.required, unit=each.unit)
            share = each.share if scenario.uncertainty.any else None  # or all flights are alike
            return replace(row, flown=_in_users_unit(flown, scenario), share=share)
    return replace(row, flown=row.planned)


def _in_users_unit(check: Check, scenario: Scenario) -> Check:
    if check.unit != _SPECTRAL:
        return check
    name, factor = RateUnit.of(scenario)
    return replace(check, value=check.value * factor, limit=check.limit * factor, unit=name)


def _value_text(check: Check, number: Format) -> str:
    """With enough digits that rounding does not carry it across the limit."""
    if check.limit == 0 and check.holds:
        return number(abs(round(check.value, _GAP_DECIMALS)), _LEAST_DIGITS)
    for digits in range(_LEAST_DIGITS, _MOST_DIGITS):
        rounded = replace(check, value=float(f"{check.value:.{digits}g}"))
        if rounded.holds == check.holds:
            return number(check.value, digits)
    return number(check.value, _MOST_DIGITS)
