"""The BS and the UAV that the map's layers are about: the last of each to be selected."""

from skyslot.app.document.session import Session
from skyslot.solver import Scenario
from skyslot.solver.plan import flown_points


class Focus:
    """`station` is None once nothing is selected, and `uav` falls back to the first."""

    def __init__(self, session: Session) -> None:
        self._session, self._uav = session, 0
        self.station: int | None = None
        session.selection.changed.connect(self._follow)

    def uav(self, scenario: Scenario) -> int:
        return self._uav if self._uav < len(scenario.uavs) else 0

    def altitude_m(self) -> float:
        """The UAV's: as flown in this slot, unless the plan is for other UAVs than the map's."""
        session = self._session
        scenario, result = session.document.scenario, session.runs.result
        uav = self.uav(scenario)
        if result is None or result.scenario.uavs != scenario.uavs:
            return scenario.uavs[uav].altitude_m
        return float(flown_points(result.scenario, result.plan)[session.clock.slot, uav, 2])

    def _follow(self) -> None:
        selection = self._session.selection
        self._uav = next(iter(selection.rows("uavs")), self._uav)
        kept = self.station if selection.handles else None
        self.station = next(iter(selection.rows("base_stations")), kept)
