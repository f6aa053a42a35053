"""The window's views, and the few ways in which one brings up another."""

from skyslot.app.charts.beams import BeamsPanel
from skyslot.app.charts.catalogue import CHARTS
from skyslot.app.charts.convergence import ConvergencePanel
from skyslot.app.charts.timeline import Timeline
from skyslot.app.document.handles import Handle
from skyslot.app.document.session import Session
from skyslot.app.map.editor import MapEditor
from skyslot.app.map.heat_kinds import LOSS
from skyslot.app.panels.constraints import ConstraintsPanel
from skyslot.app.panels.objects import ObjectsPanel
from skyslot.app.panels.parameters import ParametersPanel
from skyslot.app.panels.problems import ProblemsPanel
from skyslot.app.panels.runs import RunsPanel
from skyslot.app.panels.summary import SummaryPanel
from skyslot.app.playback.transport import Transport
from skyslot.app.widgets.theme import Theme
from skyslot.app.window.docks import Docks


class Views:
    def __init__(self, session: Session, theme: Theme, docks: Docks) -> None:
        self._session, self.docks = session, docks
        self.editor = MapEditor(session, theme)
        self.map = self.editor.view
        self.transport = Transport(session, theme)
        duplicate, _, delete = self.editor.object_actions
        self.parameters = ParametersPanel(session, theme)
        self.objects = ObjectsPanel(session, theme, duplicate, delete)
        self.problems = ProblemsPanel(session, theme)
        self.summary = SummaryPanel(session, theme)
        self.timeline = Timeline(session, theme)
        self.beams = BeamsPanel(session, theme)
        self.convergence = ConvergencePanel(session, theme)
        self.constraints = ConstraintsPanel(session, theme)
        self.runs = RunsPanel(session, theme)
        for title, panel in (
            ("Scenario", self.parameters),
            ("Objects", self.objects),
            ("Problems", self.problems),
            ("Summary", self.summary),
            ("Charts", self.timeline),
            ("Beams", self.beams),
            ("Convergence", self.convergence),
            ("Constraints", self.constraints),
            ("Runs", self.runs),
        ):
            docks.add(title, panel)
        self.map.picked.connect(docks.by_title["Objects"].raise_)
        self.objects.inspector.map_attached.connect(lambda: self.editor.show_heat(LOSS))
        self.problems.chosen.connect(self.go_to)
        self.summary.outgrown.connect(docks.fit_summary)
        self.summary.table.chosen.connect(self._show_check)
        session.solver.changed.connect(self._show_failure)

    def go_to(self, key: str) -> None:
        """Bring up the field that a dotted key names, and its object on the map."""
        if (handle := Handle.of_key(key)) is None:
            self._show("Scenario")
            self.parameters.go_to(key)
        elif handle.exists(self._session.document.scenario):
            self._session.selection.select([handle])
            self.map.reveal(handle)
            self._show("Objects")
            self.objects.inspector.go_to(key)

    def _show_check(self, key: str) -> None:
        """Bring up the chart of one of the audit's checks; without one, the Constraints panel."""
        chart = next((chart for chart in CHARTS if key in chart.checks), None)
        if chart is None:
            self._show("Constraints")
            self.constraints.go_to(key)
        else:
            self._show("Charts")
            self.timeline.reveal(chart.button)

    def _show_failure(self) -> None:
        if self._session.solver.failure is not None:
            self._show("Summary")

    def _show(self, title: str) -> None:
        self.docks.show(self.docks.by_title[title])
