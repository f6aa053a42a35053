"""File > Export > Animation."""

from skyslot.app.document.jobs import Job
from skyslot.app.exports.delivery import last_folder, remember_folder
from skyslot.app.figures.timing import DEFAULT_SECONDS, frame_count
from skyslot.app.widgets.dialogs import accepted, save_path
from skyslot.app.widgets.form import FormDialog
from skyslot.app.widgets.inputs import Choice, NumberEdit
from skyslot.app.window.feature import Window

_KINDS = {"MP4 video": "mp4", "Animated GIF": "gif"}


class AnimationDialog(FormDialog):
    """Asks for the format and the length."""

    def __init__(self, window: Window) -> None:
        super().__init__(window.widget, window.theme, "Export the animation", "Save…")
        self.format, self.length = Choice(_KINDS), NumberEdit(DEFAULT_SECONDS)
        self.lay_out(
            "Plays the whole mission once, on the map and on the charts of rate and δ.",
            {"Format": self.format, "Length (s)": self.length},
        )

    def read(self) -> None:
        self.kind_name, self.seconds = self.format.currentText(), self.length.value()
        frame_count(self.seconds)


async def export_animation(window: Window) -> None:
    """Ask how and where, and then write the playback in the background."""
    result, dialog = window.session.runs.result, AnimationDialog(window)
    if not await accepted(dialog) or result is None:
        return
    kind, seconds = _KINDS[dialog.kind_name], dialog.seconds
    suggested = str(last_folder(window) / f"playback.{kind}")
    path = await save_path(window.widget, "Save as", f"{dialog.kind_name} (*.{kind})", suggested)
    if path is None:
        return
    remember_folder(window, path.parent)

    def write(job: Job) -> None:
        from skyslot.app.figures.animation import write_animation

        write_animation(result, path, seconds, job.report, job.cancel)

    await window.run_job("Animation", write)
    window.show_status(f"Wrote {path}.")
