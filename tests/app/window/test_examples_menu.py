import gui

from skyslot.app.document import examples
from skyslot.app.window.examples_menu import ExamplesMenu


def test_every_example_says_what_it_shows_under_its_heading(window):
    menu = window.findChild(ExamplesMenu)
    menu.popup(window.pos())
    pixels = gui.pixels(menu)
    sections = {}
    for item in menu.actions():
        if item.isSeparator():
            titles = sections[item.text()] = []
        else:
            titles.append(item.text())
            box = menu.actionGeometry(item)
            second_column = pixels[box.top() + 2 : box.bottom() - 2, box.center().x() : -5]
            assert item.data() and second_column.std() > 5, "its line is written beside it"
    assert list(sections) == ["The paper's cases", "Showcases", "Edge cases"]
    assert sections["The paper's cases"] == [
        f"Paper setting {setting}, {bits} bits" for setting in (1, 2) for bits in (60, 100)
    ]
    assert sum(map(len, sections.values())) == len(list(examples.folder().glob("*.toml")))
    gui.click(menu, menu.actionGeometry(gui.action(window, "Two UAVs swap places")).center())
    gui.settle(window)
    assert window.session.document.scenario.name == "Two UAVs swap places"


def test_a_new_file_is_listed_by_its_first_line_even_in_a_native_menu(qapp, tmp_path, monkeypatch):
    monkeypatch.setattr(examples, "folder", lambda: tmp_path)
    (tmp_path / "a.toml").write_text('# Edge case: fog & rain.\nname = "Weather"')
    (tmp_path / "broken.toml").write_text("name = ")
    menu = ExamplesMenu(None, print, native=True)
    texts = [item.text() for item in menu.actions() if not item.isSeparator()]
    assert texts == ["Showcases", "broken", "Edge cases", "Weather – Fog && rain"]
