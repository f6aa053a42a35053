"""Where the window's studies are solved, and where their points are kept."""

from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QSpinBox

from skyslot.app.studies.folder_field import FolderField
from skyslot.app.widgets.form import FormDialog
from skyslot.app.window.feature import Window
from skyslot.solver.files.atomic import make_folder
from skyslot.solver.studies.sweeps.pools import MAX_JOBS, Pool, local_cores, open_pool
from skyslot.solver.studies.sweeps.store import POINTS
from skyslot.solver.support.cache_folder import cache_folder, prune

JOBS, SCHEDULER, FOLDER = "studies/jobs", "studies/scheduler", "studies/folder"

_MOST_CACHED_BYTES = 500 * 2**20


class Workers:
    """The user's settings, read in the GUI thread so that a job can use them in its own."""

    def __init__(self, window: Window) -> None:
        jobs = str(window.settings.value(JOBS, ""))
        self.jobs = min(int(jobs), MAX_JOBS) if jobs.isdecimal() else 0  # 0 for all cores
        self.scheduler = str(window.settings.value(SCHEDULER, ""))
        self.own_folder = str(window.settings.value(FOLDER, ""))

    @property
    def folder(self) -> Path:
        return Path(self.own_folder or cache_folder("studies"))

    def open_pool(self) -> Pool:
        """It may wait for a scheduler, so call it in a job."""
        return (
            open_pool(scheduler=self.scheduler) if self.scheduler else open_pool(self.jobs or None)
        )

    def make_room(self) -> None:
        """Keep the cache folder small. Nothing is deleted from a folder that the user chose."""
        if not self.own_folder:
            prune(self.folder / POINTS, _MOST_CACHED_BYTES)


class WorkersDialog(FormDialog):
    """Edits the settings."""

    def __init__(self, window: Window) -> None:
        super().__init__(window.widget, window.theme, "Study settings", "OK")
        self._settings, now = window.settings, Workers(window)
        self.jobs = QSpinBox(maximum=MAX_JOBS)
        self.jobs.setSpecialValueText(f"One per core ({local_cores()})")
        self.jobs.setValue(now.jobs)
        self.scheduler = QLineEdit(now.scheduler, placeholderText="None: solve on this machine")
        self.scheduler.textChanged.connect(lambda text: self.jobs.setEnabled(not text.strip()))
        self.jobs.setEnabled(not now.scheduler)
        self.folder = FolderField(window, now.own_folder, "Skyslot's cache")
        self.lay_out(
            "Solved points are kept, so a study that was stopped resumes when it is run again.",
            {
                "Processes": self.jobs,
                "Dask scheduler": self.scheduler,
                "Keep points in": self.folder,
            },
        )

    def read(self) -> None:
        folder = self.folder.path()
        self._settings.setValue(FOLDER, str(make_folder(folder)) if folder else "")
        self._settings.setValue(JOBS, self.jobs.value())
        self._settings.setValue(SCHEDULER, self.scheduler.text().strip())
