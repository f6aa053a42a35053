"""Help > Manual, which opens the manual's site in the browser."""

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from skyslot.app.document.jobs import Job, Jobs
from skyslot.solver import SkyslotError


async def open_manual(jobs: Jobs) -> None:
    from skyslot.docs.website.building import cached_home_page  # not needed at start-up

    title = "Preparing the manual"
    if any(job.title == title for job in jobs.active):
        return
    page = await jobs.run(lambda job: cached_home_page(job.cancel.is_set), Job(title))
    if not QDesktopServices.openUrl(QUrl.fromLocalFile(page)):
        raise SkyslotError(f"No browser could be started. Open this file in one:\n{page}")
