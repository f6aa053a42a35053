"""The experiments behind Figs. 3 to 10, on the paper's settings or on a user's scenario."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import resources

from skyslot.solver.errors import InputError
from skyslot.solver.files.scenario_file import load_scenario
from skyslot.solver.options import SCHEMES, Options
from skyslot.solver.result import Result
from skyslot.solver.scenario.mapping import with_values
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.studies.sweeps.axis import BOTH_POWERS, UAV_COUNT, make_axis
from skyslot.solver.studies.sweeps.grid import Sweep
from skyslot.solver.studies.sweeps.study import Study

# As multiples of the scenario's own values, which in the paper are 100 bits and 10 W.
MI_LEVELS = (0.2, 0.4, 0.6, 0.8, 1.0, 1.2)
POWER_LEVELS = (0.1, 0.2, 0.4, 0.6, 0.8, 1.0, 1.2, 1.4, 1.6, 1.8, 2.0)
LENIENT = 0.6  # the requirement of Figs. 3(a), 3(b) and 4 to 7

_MI = "mission.min_mi_bits"


@dataclass(frozen=True)
class Case:
    """One panel of Fig. 3."""

    label: str
    result: Result | None


@dataclass(frozen=True)
class Evidence:
    """The finished experiments. A user's scenario has no second setting."""

    power: Study  # Fig. 7
    mi: Study  # Figs. 8 and 10(a)
    fleet: Study  # Figs. 9 and 10(b)
    second: Study | None = None  # Figs. 3(b) and 3(d)

    def bits(self, level: float) -> float:
        """The MI requirement at one of MI_LEVELS."""
        return scaled(self.mi.scenario.mission.min_mi_bits, [level])[0]

    @cached_property
    def cases(self) -> list[Case]:
        """Each setting at the lenient requirement, and then each at the full one."""
        settings = [self.mi, self.second] if self.second else [self.mi]
        return [
            Case(
                (f"Setting {number}, " if self.second else "") + f"{bits:g} bits",
                study.result((bits,)),
            )
            for bits in (self.bits(LENIENT), self.bits(1))
            for number, study in enumerate(settings, 1)
        ]

    @property
    def detailed(self) -> Result | None:
        """The plan that Figs. 4 to 6 show slot by slot."""
        return self.cases[0].result

    @property
    def sensitive_bits(self) -> list[float]:
        """The requirements of Fig. 10(a)."""
        return [self.bits(level) for level in MI_LEVELS if level >= LENIENT]


def experiments(options: Options, scenario: Scenario | None = None) -> dict[str, Sweep]:
    """The sweeps, by their names in Evidence."""
    first = scenario or _setting(1)
    if not first.mission.min_mi_bits:
        raise InputError(f"These experiments scale {_MI}, so it must be above 0.", _MI)
    bits = first.mission.min_mi_bits
    uavs = len(first.uavs)
    lenient = with_values(first, {_MI: scaled(bits, [LENIENT])[0]})

    def sweep(base: Scenario, key: str, values: Iterable[float], *schemes: str) -> Sweep:
        return Sweep(base, (make_axis(base, key, values),), schemes or ("joint",), options)

    sweeps = {
        "mi": sweep(first, _MI, scaled(bits, MI_LEVELS), *SCHEMES),
        "power": sweep(
            lenient, BOTH_POWERS, scaled(first.radio.comm_power_w, POWER_LEVELS), *SCHEMES
        ),
        "fleet": sweep(first, UAV_COUNT, range(max(uavs - 1, 1), max(uavs - 1, 1) + 3)),
    }
    if scenario is None:
        sweeps["second"] = sweep(_setting(2), _MI, scaled(bits, [LENIENT, 1]))
    return sweeps


def scaled(value: float, levels: Iterable[float]) -> list[float]:
    """Multiples of a value, without the rounding noise of the product."""
    return [value if level == 1 else float(f"{value * level:.12g}") for level in levels]


def _setting(number: int) -> Scenario:
    file = resources.files("skyslot.scenarios") / f"setting{number}-mi100.toml"
    with resources.as_file(file) as path:
        return replace(load_scenario(path), name=f"Paper setting {number}")
