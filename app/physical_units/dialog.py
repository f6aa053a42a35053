"""The physical-units preset: data-sheet figures in, the scenario's gains and noise out."""

from skyslot.app.widgets.dialogs import accepted
from skyslot.app.widgets.form import Cells, Form, FormDialog
from skyslot.app.widgets.numbers import readable
from skyslot.app.widgets.text import label
from skyslot.app.window.feature import Window
from skyslot.solver import InputError, Scenario, with_values
from skyslot.solver.model.physical_units import DataSheet
from skyslot.solver.scenario.mapping import spec_of


async def apply_physical_units(window: Window) -> None:
    dialog = PhysicalUnitsDialog(window)
    if await accepted(dialog):
        window.session.document.edit(dialog.scenario, "Apply physical units")


class PhysicalUnitsDialog(FormDialog):
    """`scenario` is the open one with the preset applied."""

    def __init__(self, window: Window) -> None:
        super().__init__(window.widget, window.theme, "Physical units", "Apply")
        self.scenario = self._before = window.session.document.scenario
        self.form, self.cells = Form(DataSheet.of(self.scenario)), Cells("Sets", "From", "To")
        advice = (
            "The power budgets and the required MI stay as they are; check that they still fit."
        )
        for widget in (self.form, self.cells, label(advice, wrap=True, muted=True)):
            self.body.addWidget(widget)
        self.body.addStretch()
        self.setMinimumWidth(420)
        self.form.changed.connect(self._preview)
        self._preview()
        self.cells.fit_height()

    def _preview(self) -> None:
        try:
            values = self.form.value().values()
            self.scenario = with_values(self._before, values)
        except InputError as error:
            self.judge(error)
        else:
            self.judge(None)
            self.cells.fill([self._row(key) for key in values])
        self.cells.setEnabled(self.accept_button.isEnabled())

    def _row(self, key: str) -> tuple[str, ...]:
        spec, (table, name) = spec_of(self._before, key), key.split(".")

        def shown(scenario: Scenario) -> str:
            value = getattr(getattr(scenario, table), name)
            return "not set" if value is None else f"{readable(value, 5)} {spec.unit}"

        return spec.label, shown(self._before), shown(self.scenario)
