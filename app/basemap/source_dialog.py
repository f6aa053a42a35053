"""Choosing the base map's tile server, and remembering the choice."""

from dataclasses import asdict

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QHBoxLayout

from skyslot.app.widgets.form import Form, FormDialog
from skyslot.app.widgets.inputs import Choice
from skyslot.app.widgets.text import label
from skyslot.app.window.feature import Window
from skyslot.solver import InputError
from skyslot.solver.geo.tiles import TileSource

_PRIVACY = (
    "Tiles are fetched over the network for the area in view, so the server learns roughly where "
    "the mission is. They are kept on disk for use offline."
)


def saved_source(settings: QSettings) -> TileSource | None:
    """The server that the user chose, if they ever did."""
    try:
        return TileSource(
            **{key: settings.value(f"base_map/{key}") for key in asdict(TileSource())}
        )
    except InputError:
        return None


def save_source(settings: QSettings, source: TileSource) -> None:
    for key, value in asdict(source).items():
        settings.setValue(f"base_map/{key}", value)


class SourceDialog(FormDialog):
    def __init__(self, window: Window) -> None:
        super().__init__(window.widget, window.theme, "Base map", "Show map")
        source = saved_source(window.settings) or TileSource()
        self.provider, self.form = Choice(["OpenStreetMap", "Another server"]), Form(source)
        self.provider.setAccessibleName("Provider")
        row = QHBoxLayout()
        row.addWidget(label("Provider"), 1)
        row.addWidget(self.provider)
        self.body.addLayout(row)
        self.body.addWidget(self.form)
        self.body.addWidget(label(_PRIVACY, wrap=True))
        self.body.addStretch()
        self.setMinimumWidth(520)
        self.provider.activated.connect(self._offer)
        self.form.changed.connect(self._check)
        self._check()

    def _offer(self, index: int) -> None:
        self.form.show_values(TileSource())
        if index:
            self.form.edits["attribution"].show_text("")
            self.form.edits["address"].show_text("")
            self.form.edits["address"].setPlaceholderText("https://…/{z}/{x}/{y}.png")
            self.form.edits["address"].setFocus()

    def _check(self) -> None:
        self.provider.setCurrentIndex(self.form.edits["address"].text() != TileSource.address)
        try:
            self.form.value()
        except InputError as error:
            self.judge(error)
        else:
            self.judge(None)
