"""A radio that is set up wrongly gets a message that names the cause."""

from dataclasses import replace

import numpy as np
import pytest
from cases import made

from skyslot.solver import InputError, NoPlanError, solve
from skyslot.solver.diagnosis.before_solving import find_problems
from skyslot.solver.scenario.objects import Building

BLOCK = [(-10, -10), (10, -10), (10, 10), (-10, 10)]


def mission(changes=None, station=(100, 50), roof_m=None):
    scenario = made([station], [((0, 0), (200, 0))], changes)
    hall = [Building(name="Hall", polygon_m=BLOCK, height_m=roof_m)] if roof_m else []
    return replace(scenario, buildings=hall)


def under(model, altitude_m=80, east_m=100):
    return mission({"radio.path_loss": model, "uavs.altitude_m": altitude_m}, (east_m, 0))


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (under("rma-av", 10), "flies at 10 m, but the rma-av path-loss model"),
        (under("umi-av", 22), "only above 22.5 m"),
        (under("uma-av", 301), "up to 300 m"),
        (under("umi-av", east_m=4100), "4.1 km from the nearest BS, but the umi-av"),
        (under("rma-av", east_m=-9900), "only up to 10 km"),
        (mission({"radio.line_of_sight": "statistical"}), "line_of_sight has no effect"),
        (mission({"radio.blockage_db": 9}), "blockage_db has no effect: it applies only with"),
        (
            mission({"radio.path_loss": "uma-av", "radio.path_loss_exponent": 3}),
            'path_loss_exponent has no effect: it applies only when radio.path_loss is "free',
        ),
        (mission(station=(0, 5), roof_m=30), "antenna of BS 1 is inside a building"),
        (mission(station=(10, 5), roof_m=30), "or on its wall"),
    ],
)
def test_a_warning(scenario, words):
    (problem,) = find_problems(scenario)
    assert words in problem.message and not problem.fatal


def test_the_edges_of_what_is_valid_need_no_warning():
    assert not find_problems(under("umi-av", 300, 4000))
    assert not find_problems(mission(station=(10.01, 5), roof_m=79))


def test_a_start_inside_a_building():
    with pytest.raises(NoPlanError, match="start point of UAV 1 is 10 m inside the building Hall"):
        solve(mission(roof_m=120))


def test_too_many_buildings_or_corners():
    hall = Building(polygon_m=BLOCK, height_m=9)
    with pytest.raises(InputError, match="buildings has 5001 entries; the limit is 5000"):
        replace(mission(), buildings=[hall] * 5001)
    turns = np.linspace(0, 6, 200)
    silo = replace(hall, polygon_m=np.column_stack([np.cos(turns), np.sin(turns)]))
    with pytest.raises(InputError, match="60,200 corners in all; the limit is 60,000"):
        replace(mission(), buildings=[replace(silo, name=str(n)) for n in range(301)])
