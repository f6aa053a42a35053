"""The unit in which rates are shown."""

from typing import NamedTuple

from skyslot.solver import Scenario


class RateUnit(NamedTuple):
    """`factor` converts the rate in one slot, or a mean over slots. It never applies to a sum."""

    name: str
    factor: float

    @classmethod
    def of(cls, scenario: Scenario) -> "RateUnit":
        bandwidth_hz = scenario.radio.bandwidth_hz
        return cls("bit/s/Hz", 1.0) if bandwidth_hz is None else cls("Mbit/s", bandwidth_hz / 1e6)
