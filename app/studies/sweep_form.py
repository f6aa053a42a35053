"""The fields that say what to sweep: up to two keys with their values, and how to solve."""

import re
from dataclasses import replace

from PySide6.QtCore import QLocale, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from skyslot.app.widgets.containers import column
from skyslot.app.widgets.inputs import Choice
from skyslot.app.widgets.numbers import editable
from skyslot.app.widgets.text import tooltip
from skyslot.solver import InputError, Options, Scenario
from skyslot.solver.scenario.fields import Spec, specs
from skyslot.solver.scenario.tables import LISTS
from skyslot.solver.scenario.units import split_unit
from skyslot.solver.studies.sweeps.axis import (
    BOTH_POWERS,
    Axis,
    axis_keys,
    axis_spec,
    parse_axis,
    present_value,
)
from skyslot.solver.studies.sweeps.grid import MAX_SEEDS, SCHEME_LABELS, Sweep

_VALUES_HELP = "Values such as 20; 60; 100, or a range FIRST:LAST:STEP such as 20:100:20"
_METHODS_HELP = "Tick the methods to compare. With none ticked, the toolbar's is used"
_SEEDS_HELP = "Solve each point with this many seeds, from the toolbar's up, and show their spread"


class AxisRow:
    """A key and its values. The first entry of the list, `nothing`, leaves the axis out."""

    def __init__(self, nothing: str) -> None:
        self.key, self.values = Choice([nothing]), QLineEdit()
        self.values.setToolTip(tooltip(_VALUES_HELP))
        self.key.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.key.setMinimumContentsLength(10)
        self.key.currentIndexChanged.connect(self._suggest)
        self.values.setEnabled(False)
        self.scenario: Scenario | None = None  # where suggested values come from

    def offer(self, scenario: Scenario, keys: dict[str, Spec]) -> None:
        """List the scenario's keys, keeping what was chosen and typed if it still applies."""
        chosen, typed = self.key.currentData(), self.values.text()
        self.scenario = None
        self.key.setCurrentIndex(0)
        self.key.model().removeRows(1, self.key.count() - 1)
        for key, spec in keys.items():
            self.key.addItem(f"{spec.label} ({spec.unit})" if spec.unit else spec.label, key)
            tip = tooltip(f"{key}\n{spec.help}")
            self.key.setItemData(self.key.count() - 1, tip, Qt.ItemDataRole.ToolTipRole)
        self.key.view().setMinimumWidth(min(self.key.view().sizeHintForColumn(0) + 24, 420))
        self.choose(chosen, typed if chosen in keys else "")

    def choose(self, key: str | None, values: str | None = None) -> None:
        self.key.setCurrentIndex(max(self.key.findData(key), 0))
        if values is not None:
            self.values.setText(values)

    def axis(self, scenario: Scenario) -> Axis | None:
        """Raises InputError if the values are wrong."""
        if (key := self.key.currentData()) is None:
            return None
        text = self.values.text()
        if QLocale().decimalPoint() == ",":
            text = re.sub(r"(?<=\d),(?=\d)", ".", text)
        if not text.strip():
            raise InputError(f"Type the values of {self.key.currentText()}. {_VALUES_HELP}.")
        axis = parse_axis(scenario, f"{key}={text}")
        if split_unit(text[-20:])[1]:  # show what the values became
            self.values.setText(_listed(list(axis.values)))
        return axis

    def _suggest(self) -> None:
        key = self.key.currentData()
        self.values.setEnabled(key is not None)
        scenario = self.scenario
        self.values.setText(_listed(_around(scenario, key)) if scenario and key else "")
        self.values.setCursorPosition(0)


class SweepForm(QWidget):
    """`submitted` is Enter in a list of values."""

    submitted = Signal()

    def __init__(self, scenario: Scenario) -> None:
        super().__init__()
        self.rows = AxisRow("Nothing: only compare"), AxisRow("Nothing else")
        self.schemes = {scheme: QCheckBox(text) for scheme, text in SCHEME_LABELS.items()}
        self.schemes["joint"].setChecked(True)
        methods = dict(specs(Options))["method"].all_choices()
        self.methods = {method: QCheckBox(method) for method in methods}
        self.seeds = QSpinBox(minimum=1, maximum=MAX_SEEDS)
        self.seeds.setToolTip(tooltip(_SEEDS_HELP))
        self._names: object = None
        form, boxes = QFormLayout(self, verticalSpacing=4), QWidget()
        form.setContentsMargins(0, 0, 0, 0)
        for text, row in zip(("Vary", "And"), self.rows, strict=True):
            form.addRow(text, row.key)
            form.addRow("Values", row.values)
            row.values.returnPressed.connect(self.submitted)
        column(boxes, *self.schemes.values())
        form.addRow("Schemes", boxes)
        method_boxes = QWidget()
        method_boxes.setToolTip(tooltip(_METHODS_HELP))
        column(method_boxes, *self.methods.values())
        form.addRow("Methods", method_boxes)
        form.addRow("Seeds", self.seeds)
        self.follow(scenario)
        alike = scenario.radio.comm_power_w == scenario.radio.sensing_power_w
        self.rows[0].choose(BOTH_POWERS if alike else "mission.min_mi_bits")

    def focus(self) -> None:
        self.rows[0].key.setFocus()

    def follow(self, scenario: Scenario) -> None:
        """Keep the keys in step with the open scenario. It is cheap unless they have changed."""
        offered = list(axis_keys(scenario))
        names = [entry.name for table in LISTS for entry in getattr(scenario, table)], offered
        if names != self._names:
            self._names = names
            keys = {key: axis_spec(scenario, key) for key in offered}
            for row in self.rows:
                row.offer(scenario, keys)
        for row in self.rows:
            row.scenario = scenario

    def show_sweep(self, sweep: Sweep) -> None:
        """Fill the fields in from a sweep, as far as they go."""
        for index, row in enumerate(self.rows):
            axis = sweep.axes[index] if index < len(sweep.axes) else None
            if axis is not None and row.key.findData(axis.key) > 0:
                row.choose(axis.key, _listed(list(axis.values)))
            else:
                row.choose(None)
        for scheme, box in self.schemes.items():
            box.setChecked(scheme in sweep.schemes)
        for method, box in self.methods.items():
            box.setChecked(bool(sweep.other_methods) and method in sweep.methods)
        self.seeds.setValue(sweep.seeds)

    def sweep(self, scenario: Scenario, options: Options) -> Sweep:
        """Raises InputError if the fields do not make a sweep."""
        axes = tuple(axis for row in self.rows if (axis := row.axis(scenario)))
        schemes = tuple(scheme for scheme, box in self.schemes.items() if box.isChecked())
        ticked = [method for method, box in self.methods.items() if box.isChecked()]
        first, *others = ticked or [options.method]
        options = replace(options, method=first)
        return Sweep(scenario, axes, schemes, options, self.seeds.value(), tuple(others))


def _around(scenario: Scenario, key: str) -> list[float]:
    """A few values about the present one, as a start for the user's own."""
    spec, now = axis_spec(scenario, key), present_value(scenario, key)
    if now is None:
        return []
    step = abs(now) / 4 or 10
    if "dB" in spec.unit:
        step = 5
    elif key.endswith(("_m.x", "_m.y")):
        step = 50
    elif spec.kind == "count":
        step = max(now // 4, 1)
    values = [now + step * offset for offset in range(-2, 3)]
    return [value for value in values if spec.low <= value <= spec.high]


def _listed(values: list[float]) -> str:
    return "; ".join(map(editable, values))
