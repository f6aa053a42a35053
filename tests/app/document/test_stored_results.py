"""The results that ship with the examples."""

import gzip
import json
import runpy
import shutil
import sys

import gui
import pytest
from cases import ROOT

from skyslot.app.document import examples, stored_results
from skyslot.solver import load_scenario


@pytest.mark.parametrize("example", sorted(examples.folder().glob("*.toml")), ids=lambda p: p.stem)
def test_each_example_has_a_result_that_fits_it(example):
    """If this fails, run `python scenarios/solve_examples.py NAME`."""
    result = stored_results.load(example, load_scenario(example))
    assert result.status == "converged"
    is_showcase = example.read_text("utf-8").startswith("# Showcase")
    assert (result.confirmation is not None) == is_showcase


def test_the_window_opens_on_a_stored_plan_that_is_playing(make_window):
    window = make_window(None, as_shipped=True)
    window.spawn(window.start(None))
    gui.settle(window)
    assert window.session.clock.playing and window.session.runs.fits
    assert "stored" in window.views.editor.banner.text
    assert "stored" in window.views.editor.banner.text
    assert not window.views.editor.banner.geometry().intersects(window.views.map.geometry())


@pytest.fixture
def example(tmp_path, monkeypatch):
    folder = shutil.copytree(ROOT / "scenarios", tmp_path / "bundled")
    monkeypatch.setattr(examples, "folder", lambda: folder)
    return folder / examples.FIRST


def cut(example, path):
    path.write_bytes(path.read_bytes()[:999])


def alter(example, path):
    data = json.loads(gzip.decompress(path.read_bytes()))
    data["plan"]["positions_m"][5][0][0] += 100
    path.write_bytes(gzip.compress(json.dumps(data).encode()))


def outdate(example, path):
    example.write_text(example.read_text().replace("min_mi_bits = 60", "min_mi_bits = 59"))


@pytest.mark.parametrize(
    ("spoil", "reason"), [(cut, "Cannot read"), (alter, "not feasible"), (outdate, "another")]
)
def test_a_bad_stored_result_is_not_shown(make_window, example, spoil, reason):
    spoil(example, stored_results.path_for(example))
    window = make_window(example, as_shipped=True)
    assert window.session.document.scenario == load_scenario(example)
    assert window.session.runs.entries == []
    assert reason in window.status.currentMessage()


def test_the_script_solves_the_named_examples(example, monkeypatch):
    outdate(example, None)
    monkeypatch.setattr(sys, "argv", ["", example.stem, "--effort", "quick"])
    runpy.run_path(str(example.with_name("solve_examples.py")), run_name="__main__")
    assert stored_results.load(example, load_scenario(example)).mi_bits == pytest.approx(59, 1e-3)
