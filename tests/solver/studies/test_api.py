"""Studies and figures through the public API."""

import asyncio
import subprocess
import sys

import numpy as np
import pytest
from study_cases import small, small_result

from skyslot.app.figures import figure, figure_names
from skyslot.solver import InputError, load_study, stress_test, sweep, with_margins


def test_a_sweep_runs_inside_an_event_loop(tmp_path):
    async def cell():
        vary = {"mission.min_mi_bits": np.arange(4, 9, 4), "radio.power_w": "30 dBm"}
        return sweep(small(), vary, effort="quick", jobs=1, folder=tmp_path)

    study = asyncio.run(cell())
    rows = load_study(tmp_path).table()
    assert [(row["mission.min_mi_bits"], row["radio.power_w"]) for row in rows] == [(4, 1), (8, 1)]
    assert study.result((4, 1)).sum_rate == rows[0]["sum_rate"]
    with pytest.raises(InputError, match="no such point"):
        study.result(5)


def test_margins_raise_the_chance():
    report = stress_test(small_result(), position_error_m=1, trials=60, seed=2)
    assert len(report["sum_rate"].values) == 60
    assert with_margins(report, 0.8).chance.low >= 0.8 > report.chance.value


def test_a_figure_keeps_its_fonts_when_the_user_saves_it(tmp_path):
    drawn = figure(small_result(), figure_names(small_result())[2], "page")
    drawn.savefig(tmp_path / "a.pdf")
    assert b"/FontFile2" in (tmp_path / "a.pdf").read_bytes()
    assert drawn.get_figwidth() == 7.16 and drawn._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sweep(small(), scheme="static"), "no option scheme"),
        (lambda: sweep(small(), "radio.power_w=1,2"), "vary maps keys"),
        (lambda: stress_test(small_result(), position_error=1), "position_error_m"),
        (lambda: figure(small_result(), "nothing"), "choose from map"),
        (lambda: figure(small()), "Result or a Study"),
    ],
)
def test_a_wrong_call_says_what_is_right(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_importing_is_light():
    heavy = "{'matplotlib', 'PySide6', 'scipy', 'numba', 'cvxpy'}"
    code = f"import sys, skyslot.solver, skyslot.app.figures; assert not {heavy} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
