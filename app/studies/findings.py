"""What a study has found: one measure, as a plot or as a table."""

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QStackedWidget, QToolButton, QWidget

from skyslot.app.charts.legend import Legend
from skyslot.app.studies.study_plot import MOST_CURVES, StudyPlot
from skyslot.app.widgets.containers import RowTable, column
from skyslot.app.widgets.inputs import Choice
from skyslot.app.widgets.numbers import readable
from skyslot.app.widgets.text import label
from skyslot.app.widgets.theme import Theme
from skyslot.solver.studies.sweeps.grid import Cell
from skyslot.solver.studies.sweeps.study import Study


class Findings(QWidget):
    """It is empty until there is a study. A click on a point, or Enter on a row, picks it."""

    picked = Signal(object, str)  # cell, series

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._study: Study | None = None
        self._places: list[tuple[Cell, str]] = []  # of the table's rows
        self.measures = Choice()
        self.as_table = QToolButton()
        self.as_table.setText("Table")
        self.as_table.setCheckable(True)
        self.legend, self.plot = Legend(theme), StudyPlot(theme)
        self.note = label(wrap=True, muted=True)
        self.table = RowTable(["Point", "Value"], numeric=[1])
        self._lay_out()
        self.plot.picked.connect(self.picked)
        self.table.activated.connect(lambda index: self.picked.emit(*self._places[index.row()]))
        for signal in (self.measures.currentIndexChanged, self.as_table.toggled, theme.changed):
            signal.connect(self._redraw)

    @property
    def measure(self) -> str:
        """The key in `Study.measures` of what is shown."""
        return str(self.measures.currentData())

    def show_study(self, study: Study) -> None:
        """The measure that was picked stays, unless this study has another objective."""
        if self._study is None or self._study.measures != study.measures:
            with QSignalBlocker(self.measures):
                self.measures.clear()
                for key, measure in study.measures.items():
                    self.measures.addItem(measure.title, key)
        self._study = study
        self._empty.hide()
        self._body.show()
        self._redraw()

    def _lay_out(self) -> None:
        chart, self._body, self._pages = QWidget(), QWidget(), QStackedWidget()
        column(chart, self.legend, self.plot, self.note)
        self._pages.addWidget(chart)
        self._pages.addWidget(self.table)
        row = QHBoxLayout()
        row.addWidget(self.measures, stretch=1)
        row.addWidget(self.as_table)
        layout = column(self._body, spacing=4)
        layout.addLayout(row)
        layout.addWidget(self._pages)
        self._empty = label("Results appear here as they come in.", wrap=True, muted=True)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        column(self, self._empty, self._body)
        self._body.hide()

    def _redraw(self) -> None:
        if (study := self._study) is None:
            return
        self._pages.setCurrentIndex(self.as_table.isChecked())
        if self.as_table.isChecked():
            self._tabulate(study)
            return
        self.note.setText(study.spread_words)
        self.note.setVisible(bool(study.spread_words))
        keys = self.plot.draw(study, self.measure)
        cut = len(keys) == MOST_CURVES < len(study.curves())
        self.legend.set_keys(f"First {MOST_CURVES}" if cut else "", keys)
        self.legend.setVisible(len(keys) > 1)

    def _tabulate(self, study: Study) -> None:
        self._places, rows = [], []
        for cell, series, outcome in study.finished():
            value = outcome.measures.get(self.measure)
            shown = (
                readable(value, 5) if value is not None else "–" if outcome.file else outcome.status
            )
            if value is not None and study.sweep.seeds > 1:
                low, high = study.spread(cell, series, self.measure)
                shown += f" ({readable(low, 5)} to {readable(high, 5)})"
            self._places.append((cell, series))
            rows.append((study.sweep.title(cell, series), shown))
        self.table.fill(rows)
