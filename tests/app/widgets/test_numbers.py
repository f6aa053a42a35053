import gui
import pytest
from PySide6.QtCore import QLocale

from skyslot.app.widgets.inputs import NumberEdit
from skyslot.app.widgets.numbers import editable, parse_number, readable
from skyslot.solver import InputError


@pytest.fixture(autouse=True)
def restore_locale():
    usual = QLocale()
    yield
    QLocale.setDefault(usual)


@pytest.mark.parametrize(
    ("locale", "text", "value"),
    [
        ("en_GB", "1e-3", 0.001),
        ("en_GB", " −30 ", -30),
        ("en_GB", "1E−3", 0.001),
        ("en_GB", "1.250", 1.25),
        ("en_GB", "2,5", 2.5),
        ("en_GB", "1,250.5", 1250.5),
        ("en_GB", "１２．５", 12.5),
        ("de_DE", "2,5", 2.5),
        ("de_DE", "1,250", 1.25),
        ("de_DE", "−1,5e-3", -0.0015),
        ("de_DE", "0.125", 0.125),
        ("de_DE", "1.250,5", 1250.5),
        ("fr_FR", "20\u202f000\u202f000", 2e7),
    ],
)
def test_numbers_as_people_type_them(locale, text, value):
    QLocale.setDefault(QLocale(locale))
    assert parse_number(text) == value
    assert parse_number(editable(value)) == value


@pytest.mark.parametrize(("locale", "text"), [("en_GB", "1,250"), ("de_DE", "1.250")])
def test_a_mark_that_may_group_thousands_is_refused(locale, text):
    QLocale.setDefault(QLocale(locale))
    with pytest.raises(InputError, match="two ways; type 1250 or"):
        parse_number(text)


@pytest.mark.parametrize("text", ["", "nan", "inf", "10³", "1_0", "1,2,3", "4 5", "ten"])
def test_what_is_not_a_number_is_refused(text):
    with pytest.raises(InputError, match="Type a number"):
        parse_number(text)


def test_figures_keep_their_whole_digits():
    QLocale.setDefault(QLocale("de_DE"))
    shown = [readable(value) for value in (34660.4, 9999.7, -0.012345, -0.0, float("inf"))]
    assert shown == ["34660", "10000", "−0,01235", "0", "–"]


def test_a_field_converts_a_unit_and_says_so(window):
    row = gui.field(window, "radio.comm_power_w")
    gui.type_into(row.editors[0], "30 dBm")
    assert window.session.document.scenario.radio.comm_power_w == 1
    assert (row.editors[0].text(), row.error.text()) == ("1", "30 dBm is 1 W.")
    gui.type_into(row.editors[0], "3 GHz")
    assert "cannot be in GHz" in row.error.text()


def test_a_narrow_field_shows_fewer_digits_and_keeps_them_all(qtbot):
    qtbot.addWidget(edit := NumberEdit(1.76233029712))
    edit.setFixedWidth(edit.sizeHint().width())
    edit.show()
    assert edit.text().startswith("1.76233") and len(edit.text()) <= 9
    assert edit.value() == 1.76233029712
