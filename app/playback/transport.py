"""The playback controls under the map."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractButton, QApplication, QHBoxLayout, QSlider, QStyle, QWidget

from skyslot.app.charts.arrival_marks import draw_arrivals
from skyslot.app.document.clock import SPEEDS
from skyslot.app.document.session import Session
from skyslot.app.widgets.actions import Actions, tool_bar
from skyslot.app.widgets.inputs import Choice
from skyslot.app.widgets.numbers import fixed, readable
from skyslot.app.widgets.text import label
from skyslot.app.widgets.theme import Theme

_NOTCHES = 100  # of the slider, per slot
_SCRUB_SHARE = 0.1
_SLIDER_PX = 28  # high enough for the marks


class TimeSlider(QSlider):
    """Jumps straight to where it is clicked. Arrivals at stops are marked above it."""

    def __init__(self, session: Session) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._session = session
        self.setMinimumHeight(_SLIDER_PX)
        session.runs.changed.connect(self.update)
        self.setAccessibleName("Time")
        self.setSingleStep(_NOTCHES)
        self.setPageStep(5 * _NOTCHES)

    def paintEvent(self, event: QPaintEvent) -> None:
        knob = self.style().pixelMetric(QStyle.PixelMetric.PM_SliderLength)
        slot_px = (self.width() - knob) / max(self._session.clock.last, 1)
        upper_half = QRectF(0, 0, self.width(), self.height() / 2)
        with QPainter(self) as painter:
            draw_arrivals(painter, self._session, upper_half, lambda n: knob / 2 + n * slot_px)
        super().paintEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(True)
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.isSliderDown():
            knob = self.style().pixelMetric(QStyle.PixelMetric.PM_SliderLength)
            along, span = round(event.position().x() - knob / 2), self.width() - knob
            self.setValue(QStyle.sliderValueFromPosition(0, self.maximum(), along, span))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(False)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Transport(QWidget):
    """`commands` are its actions in the order of the Playback menu; None is a separator."""

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__()
        clock = session.clock
        self._clock, self._theme, self._resume = clock, theme, False
        make = Actions(self, theme)
        self._play = make("&Play", clock.toggle, "play", "Space")
        self._loop = make(
            "&Loop", lambda: clock.set_looping(not clock.looping), "loop", "L", checked=True
        )
        first = make("Go to &start", lambda: clock.seek(0), "first", "Home")
        last = make("Go to &end", lambda: clock.step(clock.last), "last", "End")
        back = make("Step &back", lambda: clock.step(-1), "back", ",")
        forward = make("Step &forward", lambda: clock.step(1), "forward", ".")
        self.commands = [
            self._play, back, forward, None, first, last,
            make("Scrub back", lambda: self._scrub(-1), "", "Ctrl+Left"),
            make("Scrub forward", lambda: self._scrub(1), "", "Ctrl+Right"),
            None,
            make("Slower", lambda: clock.shift_speed(-1), "", "[", "<"),
            make("Faster", lambda: clock.shift_speed(1), "", "]", ">"),
            self._loop,
        ]  # fmt: skip
        self.slider, self.readout = TimeSlider(session), label()
        self.readout.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.speed = Choice(f"{readable(speed)}×" for speed in SPEEDS)
        self.speed.setToolTip("Playback speed, against real time ([ and ])")
        self.speed.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 6, 0)
        layout.addWidget(tool_bar("Playback", first, back, self._play, forward, last, self._loop))
        layout.addWidget(self.slider, 1)
        layout.addWidget(self.readout)
        layout.addWidget(self.speed)
        self._connect()
        self._show_state()

    def _connect(self) -> None:
        clock = self._clock
        self.speed.activated.connect(lambda index: clock.set_speed(SPEEDS[index]))
        self.slider.valueChanged.connect(lambda value: clock.seek(value / _NOTCHES))
        self.slider.sliderPressed.connect(self._hold)
        self.slider.sliderReleased.connect(lambda: clock.play() if self._resume else None)
        clock.changed.connect(self._show_state)
        clock.moved.connect(self._show_time)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._lend_space_bar)

    def _lend_space_bar(self, _: QWidget | None, focused: QWidget | None) -> None:
        """A focused button or check box keeps its usual key."""
        self._play.setShortcut("" if isinstance(focused, QAbstractButton) else "Space")

    def _hold(self) -> None:
        self._resume = self._clock.playing
        self._clock.pause()

    def _scrub(self, direction: int) -> None:
        self._clock.seek(self._clock.position + direction * _SCRUB_SHARE * self._clock.last)

    def _show_state(self) -> None:
        clock = self._clock
        self.setEnabled(clock.last > 0)
        for command in filter(None, self.commands):
            command.setEnabled(clock.last > 0)
        self._play.setText("&Pause" if clock.playing else "&Play")
        self._play.setToolTip(f"{self._play.iconText()} (Space)")
        self._theme.set_icon(self._play, "pause" if clock.playing else "play")
        self._loop.setChecked(clock.looping)
        self.speed.setCurrentIndex(SPEEDS.index(clock.speed))
        widest = self._text(clock.last * clock.slot_s, clock.last) + "0"
        self.readout.setFixedSize(self.fontMetrics().boundingRect(widest).size())
        self._show_time()

    def _show_time(self) -> None:
        clock = self._clock
        self.slider.blockSignals(True)
        self.slider.setMaximum(clock.last * _NOTCHES)
        self.slider.setValue(round(clock.position * _NOTCHES))
        self.slider.blockSignals(False)
        self.readout.setText(self._text(clock.time_s, clock.slot) if clock.last else "")

    def _text(self, time_s: float, slot: int) -> str:
        decimals = 1 if self._clock.slot_s >= 0.2 else 3
        return f"{fixed(time_s, decimals)} s · slot {slot + 1} of {self._clock.last + 1}"
