"""Driving the window as a user does, with real mouse and key events."""

import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QDragEnterEvent,
    QDropEvent,
    QImage,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QTextDocumentFragment,
    QWheelEvent,
)
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QDialog,
    QFileDialog,
    QLineEdit,
    QMessageBox,
    QTabBar,
)

LEFT = Qt.MouseButton.LeftButton
PLAIN = Qt.KeyboardModifier.NoModifier
SHIFT = Qt.KeyboardModifier.ShiftModifier
CTRL = Qt.KeyboardModifier.ControlModifier


def spin():
    """Let Qt deliver what is pending, and other threads run."""
    QApplication.processEvents()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    time.sleep(0.002)


def wait(condition, seconds=90):
    """Run the event loop until `condition()` is true, and return its value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the window never reached the expected state"
        spin()
    return value


def settle(window):
    """Wait until no job, task or dialog of the window is pending."""
    spin()
    session, views = window.session, window.views
    wait(
        lambda: (
            session.jobs.idle
            and not (
                session.replanner.waiting or views.timeline.drawing or views.convergence.drawing
            )
        )
    )
    spin()


def activate(window):
    window.show()
    window.activateWindow()
    wait(window.isActiveWindow)
    spin()


def action(window, text):
    """The menu item whose text, without "&" and "…", is `text`; or failing that, starts so."""

    def walk(menu):
        for item in menu.actions():
            yield from walk(item.menu()) if item.menu() else [item]

    items = {
        item: item.text().replace("&", "").removesuffix("…") for item in walk(window.menuBar())
    }
    text = text.replace("&", "").removesuffix("…")
    found = [item for item, name in items.items() if name == text]
    found += [item for item, name in items.items() if name.startswith(text)]
    assert found, f"no {text!r} among {list(items.values())}"
    return found[0]


def trigger(window, text):
    item = action(window, text)
    assert item.isEnabled(), f"{text} is disabled"
    item.trigger()
    spin()


def dialog(window, kind=QDialog):
    """Wait for an open dialog of this type."""
    return wait(lambda: next((d for d in window.findChildren(kind) if d.isVisible()), None), 20)


def button(parent, text):
    buttons = parent.findChildren(QAbstractButton)
    return next(b for b in buttons if b.text().replace("&", "") == text and b.isVisible())


def answer(window, text):
    """Click a button of the open message box, and return what the box said."""
    box = dialog(window, QMessageBox)
    said = box.text()
    click(button(box, text))
    return said


def choose_file(window, path):
    """Type a path into the open file dialog."""
    chooser = dialog(window, QFileDialog)
    activate(chooser)  # or it would ignore the typed path, and return the folder that it shows
    edit = chooser.findChild(QLineEdit, "fileNameEdit")
    edit.setCompleter(None)
    type_into(edit, str(path), enter=False)
    chosen = chooser.selectedFiles()[0]  # Qt writes forward slashes, on Windows too
    assert chosen.startswith(Path(path).as_posix()), "it would write somewhere else"
    QTest.keyClick(edit, Qt.Key.Key_Return)
    spin()


def click(widget, at=None, modifier=PLAIN, mouse_button=LEFT):
    QTest.mouseClick(widget, mouse_button, modifier, at or widget.rect().center())
    spin()


def type_into(edit, text, enter=True):
    """Replace a field's text by typing."""
    edit.setFocus()
    edit.selectAll()
    QTest.keyClick(edit, Qt.Key.Key_Backspace)
    for character in text:
        QApplication.sendEvent(edit, QKeyEvent(QEvent.Type.KeyPress, 0, PLAIN, character))
    if enter:
        QTest.keyClick(edit, Qt.Key.Key_Return)
    spin()


def press(window, keys):
    """Press keys such as "Ctrl+Z", wherever the focus is."""
    activate(window)
    QTest.keySequence(window.focusWidget() or window, QKeySequence(keys))
    spin()


def choose(combo, text):
    """Pick an entry of a drop-down list with the arrow keys."""
    steps = combo.findText(text) - combo.currentIndex()
    for _ in range(abs(steps)):
        QTest.keyClick(combo, Qt.Key.Key_Down if steps > 0 else Qt.Key.Key_Up)
    assert combo.currentText() == text


def open_tab(window, title):
    for bar in window.findChildren(QTabBar):
        for index in range(bar.count()):
            if bar.tabText(index) == title and bar.isVisible():
                return click(bar, bar.tabRect(index).center())
    raise AssertionError(f"no tab {title}")


def click_cell(table, row, column=0, modifier=PLAIN):
    click(table.viewport(), table.visualItemRect(table.item(row, column)).center(), modifier)


def wheel(widget, notches, at=None, modifier=PLAIN):
    at = QPointF(at or widget.rect().center())
    event = QWheelEvent(
        at, widget.mapToGlobal(at), QPoint(), QPoint(0, 120 * notches), Qt.MouseButton.NoButton,
        modifier, Qt.ScrollPhase.NoScrollPhase, False,
    )  # fmt: skip
    QApplication.sendEvent(widget, event)
    spin()


def drag(widget, start, end, modifier=PLAIN, release=True, mouse_button=LEFT):
    QTest.mousePress(widget, mouse_button, modifier, start)
    for share in (0.3, 0.7, 1):
        QTest.mouseMove(widget, start + (end - start) * share)
        spin()
    if release:
        QTest.mouseRelease(widget, mouse_button, modifier, end)
        spin()


def field(window, key):
    """The form row of a dotted key. An object's rows exist while it is selected.

    If the row's group is folded, a click on its heading opens it.
    """
    for form in (window.views.parameters.form, window.views.objects.inspector.form):
        for row in form.rows:
            if row.objectName() == key:
                if (group := form.groups.get(row.spec.group)) and group.body.isHidden():
                    click(group.heading)
                return row
    raise AssertionError(f"no field {key}")


def set_field(window, key, text, part=0):
    type_into(field(window, key).editors[part], text)


def hover(widget, at):
    point = QPointF(at)
    nothing = Qt.MouseButton.NoButton
    move = QMouseEvent(
        QEvent.Type.MouseMove, point, widget.mapToGlobal(point), nothing, nothing, PLAIN
    )
    QApplication.sendEvent(widget, move)
    spin()


def plain(rich_text):
    """What the user reads in a tooltip."""
    return QTextDocumentFragment.fromHtml(rich_text).toPlainText()


def pixels(widget):
    """What a widget shows, as [rows, columns, RGB]."""
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    data = np.frombuffer(image.constBits(), np.uint8)
    return data.reshape(image.height(), image.width(), 4)[..., :3].astype(int)


def colour_on_map(window, point_m):
    at = on_map(window, point_m)
    return QColor(*pixels(window.views.map)[at.y(), at.x()].tolist()).name().upper()


def on_map(window, point_m):
    """The pixel of the map's viewport at a point in metres."""
    return window.views.map.frame.pixel(point_m).toPoint()


def click_map(window, point_m, modifier=PLAIN):
    window.views.map.setFocus()
    click(window.views.map.viewport(), on_map(window, point_m), modifier)


def drag_map(window, start_m, end_m, modifier=PLAIN, release=True):
    window.views.map.setFocus()
    start, end = on_map(window, start_m), on_map(window, end_m)
    drag(window.views.map.viewport(), start, end, modifier, release)


def drop(window, path, surface=None):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    details = (Qt.DropAction.CopyAction, data, LEFT, PLAIN)
    surface = surface or window.views.map.viewport()
    QApplication.sendEvent(surface, QDragEnterEvent(QPoint(9, 9), *details))
    QApplication.sendEvent(surface, QDropEvent(QPoint(9, 9), *details))


def import_preview(window, kind, path):
    """An import's dialog, once it has read the file."""
    trigger(window, "Import")
    activate(dialog(window, QFileDialog))
    choose_file(window, path)
    found = dialog(window, kind)
    wait(lambda: found.accept_button.isEnabled() or found.error.isVisible())
    return found
