"""The status bar: progress of solves and other jobs, and where the cursor is on the map."""

import time

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar, QToolButton, QWidget

from skyslot.app.document import geography
from skyslot.app.document.jobs import Job
from skyslot.app.document.session import Session
from skyslot.app.widgets.containers import line
from skyslot.app.widgets.drawing import RIGHT
from skyslot.app.widgets.numbers import fixed
from skyslot.app.widgets.text import label
from skyslot.solver.scenario.fields import Point

_REFRESH_MS = 100
_STEPS = 1000


class Progress(QWidget):
    """One job's stage, elapsed time and progress, with a button to end it."""

    def __init__(self, job: Job) -> None:
        super().__init__()
        self._job = job
        self.text = label()
        self.bar = QProgressBar(textVisible=False)
        self.bar.setFixedSize(140, 12)
        self.cancel = QToolButton(autoRaise=True)
        self.cancel.setText("Cancel")
        self.cancel.setFixedHeight(self.fontMetrics().height() + 4)
        self.cancel.clicked.connect(job.cancel.set)
        line(self, self.text, self.bar, self.cancel, spacing=6)
        self.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Preferred)
        self.refresh()

    def refresh(self) -> None:
        job = self._job
        stage = "stopping" if job.cancel.is_set() else job.stage
        elapsed = f"{fixed(time.perf_counter() - job.began, 1)} s"
        self.text.setText(
            f"{job.title}: {stage} · {elapsed}" if stage else f"{job.title} · {elapsed}"
        )
        self.bar.setMaximum(0 if job.fraction is None else _STEPS)
        self.bar.setValue(round((job.fraction or 0) * _STEPS))


class Status(QStatusBar):
    def __init__(self, session: Session) -> None:
        super().__init__(sizeGripEnabled=False)
        self._session = session
        self.progress: dict[Job, Progress] = {}
        self.position = label()
        self.position.setAlignment(RIGHT)
        self.position.setIndent(6)
        self.addPermanentWidget(self.position)
        self._timer = QTimer(self, interval=_REFRESH_MS)
        self._timer.timeout.connect(self._refresh)
        session.jobs.changed.connect(self._list_jobs)
        self.show_position(None)

    def show_position(self, point_m: Point | None) -> None:
        origin = self._session.document.scenario.geo.origin_deg
        # A fixed size, so that a moving cursor never makes the window lay itself out again.
        width = self.fontMetrics().horizontalAdvance("0" * (32 if origin is None else 58))
        self.position.setFixedSize(width, self.fontMetrics().height() + 4)
        text = ""
        if point_m is not None:
            text = f"east {fixed(point_m[0], 1)} m, north {fixed(point_m[1], 1)} m"
            if origin is not None:
                latitude, longitude = geography.to_degrees(origin, point_m)
                text += f" · lat {fixed(latitude, 6)}°, lon {fixed(longitude, 6)}°"
        self.position.setText(text)

    def _list_jobs(self) -> None:
        titled, now = [job for job in self._session.jobs.active if job.title], time.perf_counter()
        jobs = [job for job in titled if now - job.began >= job.quiet_s]
        for job in self.progress.keys() - jobs:
            self.removeWidget(widget := self.progress.pop(job))
            widget.deleteLater()
        for job in jobs:
            if job not in self.progress:
                self.progress[job] = Progress(job)
                self.insertPermanentWidget(0, self.progress[job])
        if not titled:
            self._timer.stop()
        elif not self._timer.isActive():
            self._timer.start()

    def _refresh(self) -> None:
        self._list_jobs()
        for widget in self.progress.values():
            widget.refresh()
