"""The playback clock. Time follows the wall clock, so a slow frame is dropped, never queued."""

import math
import time

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from skyslot.app.document.runs import Runs
from skyslot.solver.plan import Array

SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0)

_FRAME_MS = 15


class Clock(QObject):
    """`position` runs from 0 to N − 1, in slots; slot n is at n·τ seconds."""

    moved = Signal()
    slot_changed = Signal()
    changed = Signal()  # `playing`, `looping`, `speed` or `last`

    def __init__(self, runs: Runs) -> None:
        super().__init__(runs)
        self.position = 0.0
        self.last = 0  # 0 with no result
        self.slot_s = 1.0
        self.speed = 4.0
        self.looping = True
        self._runs = runs
        self._ticked = 0.0
        self._timer = QTimer(self, interval=_FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        runs.changed.connect(self._fit)

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    @property
    def slot(self) -> int:
        """The nearest slot, counted from 0."""
        return math.floor(self.position + 0.5)

    @property
    def time_s(self) -> float:
        return self.position * self.slot_s

    def interpolate(self, per_slot: Array) -> Array:
        """The value now, on the straight line between the slots before and after."""
        before = min(int(self.position), len(per_slot) - 2)
        share = self.position - before
        return (1 - share) * per_slot[before] + share * per_slot[before + 1]

    def play(self) -> None:
        if self.last:
            if self.position >= self.last:
                self.seek(0)
            self._ticked = time.perf_counter()
            self._timer.start()
        self.changed.emit()

    def pause(self) -> None:
        self._timer.stop()
        self.changed.emit()

    def toggle(self) -> None:
        if self.playing:
            self.pause()
        else:
            self.play()

    def seek(self, position: float) -> None:
        slot = self.slot
        self.position = min(max(float(position), 0.0), self.last)
        self.moved.emit()
        if self.slot != slot:
            self.slot_changed.emit()

    def step(self, slots: int) -> None:
        self.pause()
        self.seek(self.slot + slots)

    def set_looping(self, on: bool) -> None:
        self.looping = on
        self.changed.emit()

    def shift_speed(self, notches: int) -> None:
        index = SPEEDS.index(self.speed) + notches
        self.set_speed(SPEEDS[min(max(index, 0), len(SPEEDS) - 1)])

    def set_speed(self, speed: float) -> None:
        self.speed = speed
        self.changed.emit()

    def _tick(self) -> None:
        before = self._ticked
        self._ticked = time.perf_counter()
        position = self.position + (self._ticked - before) * self.speed / self.slot_s
        if position >= self.last and not self.looping:
            self.pause()
        self.seek(position % self.last if self.looping else position)

    def _fit(self) -> None:
        if (result := self._runs.result) is None:
            self.last = 0
            self._timer.stop()
        else:
            mission = result.scenario.mission
            self.last = mission.slots - 1
            self.slot_s = mission.slot_s
        self.position = min(self.position, self.last)
        self.changed.emit()
