import struct
import threading

import av
import numpy as np
import pytest
from PIL import Image, ImageColor, ImageSequence
from study_cases import small_result

from skyslot.app.figures.animation import write_animation
from skyslot.app.figures.film import Film
from skyslot.app.palette import uav_colour
from skyslot.solver import CancelledError, InputError


@pytest.fixture(scope="module")
def film():
    return Film(small_result())


def difference(first, second):
    return np.abs(np.asarray(first, float) - second).mean()


def test_the_uavs_move_from_start_to_end(film):
    def east_end_of_trail(share):
        ground = film.frame(share)[100:650, :760].astype(int)
        trail = np.abs(ground - ImageColor.getrgb(uav_colour(0))).sum(-1) < 10
        return trail.sum(), np.flatnonzero(trail.any(0)).mean()

    (few, west), (more, _), (most, east) = map(east_end_of_trail, (0, 0.5, 1))
    assert few < more < most and west < east


def test_a_gif_plays_the_frames_in_time_and_loops(tmp_path, film):
    reported = []
    write_animation(small_result(), tmp_path / "a.GIF", 0.5, lambda done, _: reported.append(done))
    with Image.open(tmp_path / "a.GIF") as gif:
        assert gif.info["loop"] == 0
        frames = [(f.info["duration"], f.convert("RGB")) for f in ImageSequence.Iterator(gif)]
    assert [duration for duration, _ in frames] == [50] * 10
    assert reported == pytest.approx(np.arange(10) / 10)
    assert difference(frames[-1][1], film.frame(1)) < 0.2 < difference(frames[-1][1], film.frame(0))


def test_an_mp4_is_h264_of_the_length_asked(tmp_path, film):
    write_animation(small_result(), tmp_path / "a.mp4", 0.5)
    data = (tmp_path / "a.mp4").read_bytes()
    assert data[4:8] == b"ftyp" and b"avc1" in data
    ticks_per_s, ticks = struct.unpack_from(">II", data, data.index(b"mvhd") + 16)
    assert ticks / ticks_per_s == 0.5
    with av.open(tmp_path / "a.mp4") as video:
        frames = [frame.to_ndarray(format="rgb24") for frame in video.decode(video=0)]
    assert (len(frames), frames[0].shape) == (10, (720, 1280, 3))
    assert difference(frames[-1], film.frame(1)) < difference(frames[-1], film.frame(0))


def test_cancelling_leaves_the_old_file_alone(tmp_path):
    (path := tmp_path / "a.gif").write_text("old")
    stop = threading.Event()
    with pytest.raises(CancelledError):
        write_animation(small_result(), path, 10, lambda done, _: done and stop.set(), stop)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


@pytest.mark.parametrize(
    ("name", "seconds", "message"),
    [("a.avi", 5, "gif or .mp4"), ("a.gif", np.nan, "lasts from"), ("no/a.gif", 5, "not exist")],
)
def test_bad_requests_are_refused(tmp_path, name, seconds, message):
    with pytest.raises(InputError, match=message):
        write_animation(small_result(), tmp_path / name, seconds)
