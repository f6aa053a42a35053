"""The playback as an animated GIF or an MP4 video, encoded frame by frame."""

import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import av
import numpy as np
from PIL import Image

from skyslot.app.figures.film import Film
from skyslot.app.figures.sheet import Report
from skyslot.app.figures.timing import DEFAULT_SECONDS, FRAMES_PER_S, frame_count
from skyslot.solver.errors import CancelledError, InputError
from skyslot.solver.files.atomic import PathLike, check_writable, replacing
from skyslot.solver.result import Result

_CODECS = {"gif": ("gif", "pal8", {}), "mp4": ("h264", "yuv420p", {"crf": "20", "preset": "fast"})}


def write_animation(
    result: Result,
    path: PathLike,
    seconds: float = DEFAULT_SECONDS,
    report: Report | None = None,
    cancel: threading.Event | None = None,
) -> None:
    """Play the whole mission in `seconds`. The suffix picks the format; a cancel leaves no file."""
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in _CODECS:
        raise InputError(f"{path}: the name of an animation must end in .gif or .mp4.")
    count = frame_count(seconds)
    check_writable(path)
    film = Film(result)
    codec, pixel_format, options = _CODECS[kind]
    with replacing(path) as draft, av.open(str(draft), "w", format=kind) as video:
        width, height = film.size
        stream: Any = video.add_stream(
            codec, FRAMES_PER_S, options, width=width, height=height, pix_fmt=pixel_format
        )
        for done, frame in enumerate(_frames(film, count, indexed=kind == "gif")):
            if cancel is not None and cancel.is_set():
                raise CancelledError("Stopped. No animation was written.")
            if report is not None:
                report(done / count, f"frame {done + 1} of {count}")
            video.mux(stream.encode(frame))
        video.mux(stream.encode())


def _frames(film: Film, count: int, indexed: bool) -> Iterator[av.VideoFrame]:
    """A GIF has one palette for all its frames, so that what stands still does not flicker."""
    samples = Image.fromarray(np.vstack([film.frame(share) for share in (0.1, 0.5, 0.9)]))
    colours = samples.quantize(255, Image.Quantize.MAXCOVERAGE) if indexed else None
    for share in np.linspace(0, 1, count):
        pixels = film.frame(share)
        if colours is None:
            yield av.VideoFrame.from_ndarray(pixels, "rgb24")
            continue
        image = Image.fromarray(pixels).quantize(palette=colours, dither=Image.Dither.NONE)
        table = np.full((256, 4), 255, np.uint8)  # alpha, red, green, blue
        listed = np.reshape(colours.getpalette() or [], (-1, 3))
        table[: len(listed), 1:] = listed
        yield av.VideoFrame.from_ndarray((np.asarray(image), table), "pal8")  # type: ignore[arg-type]
