"""The base map, against a tile server that the test starts on loopback."""

import io
import os
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import gui
import numpy as np
import pytest
from PIL import Image
from pyproj import Proj, Transformer
from PySide6.QtCore import QPoint

from skyslot.app.basemap import layer, tile_loader
from skyslot.app.basemap.feature import BaseMapSwitch
from skyslot.app.basemap.source_dialog import SourceDialog
from skyslot.app.basemap.tile_cache import FRESH_S, TileCache

MERCATOR = Transformer.from_crs("EPSG:4326", "EPSG:3857", always_xy=True)
HALF_WORLD_M = 20_037_508.342789
LANDMARK_M = (423, 77)


class Tiles(BaseHTTPRequestHandler):
    """A world that is red to the north-east of the landmark, and blue elsewhere."""

    # Qt sends a request again if it finds that the server has closed the connection meanwhile.
    protocol_version = "HTTP/1.1"

    def do_GET(self):
        server = self.server
        server.requests.append((self.path, dict(self.headers)))
        server.gate.wait(60)
        status = 304 if "If-Modified-Since" in self.headers else server.status
        body = server.body or self.picture(*map(int, self.path[1:-4].split("/")))
        if status == 0:
            self.close_connection = True  # with no answer
            return
        body = b"" if status == 304 else body
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def picture(self, zoom, x, y):
        steps, size = (np.arange(256) + 0.5) / 256, 2 * HALF_WORLD_M / 2**zoom
        east = (x + steps) * size - HALF_WORLD_M - self.server.landmark[0]
        north = HALF_WORLD_M - (y + steps) * size - self.server.landmark[1]
        red = (north[:, None] > 0) & (east % (2 * HALF_WORLD_M) < HALF_WORLD_M)
        file = io.BytesIO()
        pixels = np.where(red[..., None], [255, 0, 0], [0, 0, 255]).astype("uint8")
        Image.fromarray(pixels).save(file, "png")
        return file.getvalue()

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Tiles)
    server.handle_error = lambda *_: None  # the window may hang up first
    server.requests, server.status, server.body, server.gate = [], 200, b"", threading.Event()
    server.root = f"http://127.0.0.1:{server.server_port}/"
    server.gate.set()
    get = tile_loader.TileLoader._get

    def only_here(loader, url, saved_s):
        assert url.startswith(server.root)
        return get(loader, url, saved_s)

    monkeypatch.setattr(tile_loader.TileLoader, "_get", only_here)
    monkeypatch.setattr(layer, "cache_folder", lambda name: tmp_path / name)
    thread = threading.Thread(target=server.serve_forever, args=(0.01,))
    thread.start()
    yield server
    server.gate.set()
    server.shutdown()
    server.server_close()
    thread.join()


def place(window, server, origin=(53.5, 9.9)):
    window.session.document.set_values({"geo.origin_deg": origin}, "Place")
    grid = Proj(proj="aeqd", lat_0=origin[0], lon_0=origin[1], ellps="WGS84")
    server.landmark = MERCATOR.transform(*grid(*LANDMARK_M, inverse=True))


def turn_on(window, server):
    gui.trigger(window, "Base map")
    dialog = gui.dialog(window, SourceDialog)
    gui.choose(dialog.provider, "Another server")
    gui.type_into(dialog.form.edits["address"], server.root + "{z}/{x}/{y}.png", enter=False)
    gui.type_into(dialog.form.edits["attribution"], "<b>Test</b> tiles")
    return shown(window)


def shown(window):
    return gui.wait(lambda: window.findChild(BaseMapSwitch).base_map)


def loaded(window):
    """Wait for the view to be covered as far as it can be."""
    shown_map = shown(window)
    # The window's jobs are idle for an instant between one tile and the next; the loader is not.
    gui.wait(lambda: not shown_map._settling.isActive() and not shown_map.loader._busy)
    gui.settle(window)
    return shown_map


def redness(window, *offsets_px):
    picture, at = window.views.map.viewport().grab().toImage(), gui.on_map(window, LANDMARK_M)
    colours = [picture.pixelColor(at + QPoint(*offset)) for offset in offsets_px]
    return [int(np.sign(round((c.red() - c.blue()) / 100))) for c in colours]


def test_it_is_off_until_the_user_agrees_to_a_server(server, window):
    place(window, server)
    assert not gui.action(window, "Base map").isChecked()
    gui.trigger(window, "Base map")
    dialog = gui.dialog(window, SourceDialog)
    assert dialog.provider.currentText() == "OpenStreetMap"
    assert dialog.form.value().attribution == "© OpenStreetMap contributors"
    gui.type_into(dialog.form.edits["address"], server.root + "tile.png", enter=False)
    assert "{z}" in dialog.error.text() and not dialog.accept_button.isEnabled()
    gui.click(gui.button(dialog, "Cancel"))
    gui.settle(window)
    assert not gui.action(window, "Base map").isChecked()
    assert window.findChild(BaseMapSwitch).base_map is None and not server.requests


def test_tiles_lie_true_on_the_metre_grid_everywhere(server, window):
    place(window, server)
    turn_on(window, server)
    for origin in [(53.5, 9.9), (-33.9, -70.7), (-16.8, 179.998), (78.2, 15.6)]:
        place(window, server, origin)
        assert "&lt;b&gt;Test&lt;/b&gt; tiles" in loaded(window).credit.text()
        assert redness(window, (2, -12), (12, -2), (-2, -12), (12, 2)) == [1, 1, -1, -1]
    paths = [path for path, _ in server.requests]
    assert len(paths) == len(set(paths))
    assert all(headers["User-Agent"].startswith("Skyslot/") for _, headers in server.requests)
    gui.wheel(window.views.map.viewport(), 6, gui.on_map(window, LANDMARK_M))
    loaded(window)
    assert int(server.requests[-1][0].split("/")[1]) > int(paths[-1].split("/")[1])
    assert redness(window, (3, -12), (-3, -12)) == [1, -1]
    gui.trigger(window, "Base map")
    gui.settle(window)
    assert redness(window, (12, -12), (-12, 12)) == [0, 0]


def test_the_disk_serves_the_next_session_and_old_tiles_are_only_checked(
    server, make_window, tmp_path
):
    first = make_window()
    place(first, server)
    turn_on(first, server)
    count = len(loaded(first).loader.images)
    assert count == len(server.requests) > 1
    first.settings.sync()
    old = next((tmp_path / "tiles").iterdir())
    os.utime(old, (0, old.stat().st_mtime - FRESH_S - 1))
    second = make_window()
    assert "origin" in loaded(second).credit.text()
    place(second, server)
    assert len(loaded(second).loader.images) == count
    ((_, headers),) = server.requests[count:]
    assert "If-Modified-Since" in headers
    assert redness(second, (12, -12)) == [1]


def test_a_silent_server_gets_two_requests_and_holds_up_nothing(server, window):
    server.gate.clear()
    place(window, server)
    turn_on(window, server)
    gui.wait(lambda: len(server.requests) == 2)
    gui.drag_map(window, (150, 250), (100, 200))
    moved = window.session.document.scenario.base_stations[0].position_m
    assert moved == pytest.approx((100, 200), abs=3) and len(server.requests) == 2
    gui.wait(window.end(keep_unsaved=False).done, 10)
    server.gate.set()


@pytest.mark.parametrize(
    ("status", "body", "said"),
    [(0, b"", "no connection"), (429, b"", "answered 429"), (200, b"<html>", "no picture")],
)
def test_trouble_is_told_and_waited_out(status, body, said, server, window, tmp_path):
    server.status, server.body = status, body
    place(window, server)
    turn_on(window, server)
    shown_map = loaded(window)
    assert said in shown_map.credit.text() and not list(tmp_path.glob("tiles/*"))
    assert len({path for path, _ in server.requests}) <= 2
    server.status, server.body = 200, b""
    shown_map.loader._pause.start(0)
    gui.wait(lambda: not shown_map.loader.trouble)
    assert said not in loaded(window).credit.text() and redness(window, (12, -12)) == [1]


def test_the_cache_forgets_the_oldest_and_survives_damage(qapp, tmp_path):
    file = io.BytesIO()
    Image.new("RGB", (256, 256)).save(file, "png")
    picture, cache = file.getvalue(), TileCache(tmp_path)
    cache.keep("old", picture)
    os.utime(next(tmp_path.glob("*.tile")), (0, 0))
    cache.keep("new", picture)
    cache.prune(len(picture))
    assert cache.read("old") is None and cache.read("new").fresh
    (kept,) = tmp_path.glob("*.tile")
    kept.write_bytes(b"")
    assert cache.read("new") is None
    assert TileCache(kept / "no folder").keep("new", picture).width() == 256
