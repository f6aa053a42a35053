"""A small mission, a path loss and a method for it, and a package that offers both."""

import inspect
import sys

import numpy as np
from cases import made

from skyslot.solver.options import METHOD_PLUG_INS
from skyslot.solver.scenario.sections import PATH_LOSS_PLUG_INS

MISSION = made(
    [(100, 40)],
    [((0, 0), (200, 0))],
    {
        "mission.slots": 8,
        "mission.duration_s": 16,
        "mission.min_mi_bits": 1,
        "radio.uav_noise_dbm": -90,
        "base_stations.height_m": 20,
    },
)

_ENTRY_POINTS = """\
[skyslot.path_loss]
lab-loss = lab:shaded

[skyslot.methods]
lab-way = lab:bowed
broken = lab_that_is_missing:method
paper = lab:bowed
"""


def shaded(link):
    return 20 * np.log10(4 * np.pi * link.distance_m / link.wavelength_m) - link.elevation_deg / 9


def bowed(scenario, seed):
    starts = [uav.start_m for uav in scenario.uavs]
    ends = [uav.end_m for uav in scenario.uavs]
    paths = np.linspace(starts, ends, scenario.mission.slots)
    paths[1:-1, :, 1] += 1 + seed
    return paths


def forget_plug_ins():
    """As if Python had just started."""
    sys.modules.pop("lab", None)
    for registry in (PATH_LOSS_PLUG_INS, METHOD_PLUG_INS):
        registry._loaded.clear()
        vars(registry).pop("_entry_points", None)


def install(tmp_path, monkeypatch):
    """Lay a package out as pip would, and return its source file."""
    site = tmp_path / "site-packages"
    record = site / "lab-1.2.dist-info"
    record.mkdir(parents=True)
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: lab\nVersion: 1.2\n", "utf-8")
    (record / "entry_points.txt").write_text(_ENTRY_POINTS, "utf-8")
    source = site / "lab.py"
    parts = ["import numpy as np", inspect.getsource(shaded), inspect.getsource(bowed)]
    source.write_text("\n\n".join(parts), "utf-8")
    monkeypatch.syspath_prepend(site)
    forget_plug_ins()
    return source
