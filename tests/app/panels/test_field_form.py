"""Folding, hiding, marking and filtering the fields of a form."""

import gui
from PySide6.QtGui import QColor

from skyslot.app.document import examples
from skyslot.solver.scenario.fields import specs
from skyslot.solver.scenario.tables import LISTS, SECTIONS


def seen(window):
    return [key for key, row in window.views.parameters.rows.items() if row.isVisible()]


def test_every_option_has_a_value_to_switch_on_with():
    fields = (field for table in (SECTIONS | LISTS).values() for field in specs(table))
    bare = {name for name, spec in fields if spec.optional and spec.suggested is None}
    # A zone's shape is no option, and a loss map comes from a file.
    assert bare == {"center_m", "radius_m", "polygon_m", "loss_map", "loss_map_position_m"}


def test_everyday_fields_show_and_a_group_opens_on_those_that_apply(window):
    panel, everyday = window.views.parameters, seen(window)
    assert "mission.slots" in everyday and not any(panel.rows[k].spec.group for k in everyday)
    channel = panel.form.groups["Channel"]
    gui.click(channel.heading)
    assert {"radio.path_loss", "radio.reference_gain_db"} <= set(seen(window))
    assert "radio.wavelength_m" not in seen(window)
    gui.choose(panel.rows["radio.path_loss"].editors[0], "uma-av")
    assert "radio.wavelength_m" in seen(window) and "radio.reference_gain_db" not in seen(window)
    gui.click(channel.heading)
    assert seen(window) == everyday


def test_a_value_off_its_default_is_marked_counted_and_can_be_reset(window):
    row, accent = gui.field(window, "radio.array"), QColor(window.theme.colours.accent)
    count = window.views.parameters.form.groups["Antennas"].count

    def marks():
        bar = QColor(*gui.pixels(row)[row.height() // 2, 2].tolist())
        return bar == accent, count.text(), row.reset.isVisible()

    assert marks() == (False, "", False)
    gui.set_field(window, "radio.array", "4")
    assert marks() == (True, "1 changed", True)
    gui.click(row.reset)
    assert window.session.document.scenario.radio.array == (8, 8)
    assert marks() == (False, "", False)
    gui.press(window, "Ctrl+Z")
    assert marks() == (True, "1 changed", True)


def test_the_filter_finds_folded_fields_and_leaves_the_folds_as_they_were(window):
    panel, before = window.views.parameters, seen(window)
    for text, expected in {
        "NOISE uav": ["radio.uav_noise_dbm"],
        "sensing.max_d": ["sensing.max_delta", "sensing.max_delta_step"],
        "changed": ["mission.min_mi_bits"],
        "(<b>": [],
    }.items():
        gui.type_into(panel.filter, text)
        assert (seen(window), panel.no_match.isVisible()) == (expected, not expected)
    gui.press(window, "Esc")
    assert seen(window) == before and not window.session.document.modified


def test_a_field_that_does_not_apply_says_why_when_it_is_asked_for(window):
    panel, key = window.views.parameters, "radio.wavelength_m"
    gui.type_into(panel.filter, "wavelength_m")
    assert seen(window) == [key] and 'is not "free-space"' in panel.rows[key].unused.text()
    gui.type_into(panel.filter, "slots")
    window.views.go_to(key)
    assert key in seen(window) and window.focusWidget() is panel.rows[key].editors[0]


def test_a_zone_shows_only_the_fields_of_its_shape(make_window):
    window = make_window(examples.folder() / "harbour.toml")
    shapes = set()
    for number, zone in enumerate(window.session.document.scenario.no_fly_zones, 1):
        window.views.go_to(f"no_fly_zones.{number}.name")
        gui.spin()
        rows = window.views.objects.inspector.rows
        names = {row.objectName().rpartition(".")[2] for row in rows if row.isVisible()}
        assert ("radius_m" in names, "polygon_m" in names) == (
            not zone.polygon_m,
            not zone.radius_m,
        )
        shapes.add(zone.polygon_m is None)
    assert shapes == {True, False}
