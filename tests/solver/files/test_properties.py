"""Seeded properties: round trips are exact, and damage gives a message, never a crash."""

import json
from contextlib import suppress

import numpy as np
import pytest
from cases import SAMPLES, uniform_plan
from hypothesis import given, settings
from hypothesis import strategies as st

from skyslot.solver import (
    InputError,
    Options,
    Result,
    load_result,
    load_scenario,
    save_result,
    save_scenario,
)
from skyslot.solver.files.result_file import parse_result
from skyslot.solver.files.scenario_file import parse_scenario
from skyslot.solver.result import Step
from skyslot.solver.scenario.mapping import from_dict

SCENARIO = (SAMPLES / "scenario-format-1.toml").read_bytes()
RESULT = (SAMPLES / "result-format-1.json").read_bytes()

letters = st.characters(min_codepoint=32, exclude_categories=["Cs", "Cc", "Cn"])
names = st.text(letters | st.sampled_from("\"'\\#“”−[]=."), min_size=1, max_size=8).filter(
    str.strip
)
points = st.lists(st.floats(-300, 300), min_size=2, max_size=2)


def table(required=None, **optional):
    return st.fixed_dictionaries(required or {}, optional=optional)


def entries(required, least=1, **optional):
    entry = table(required | {"name": names}, **optional)
    return st.lists(entry, min_size=least, max_size=3, unique_by=lambda item: item["name"])


scenarios = table(
    {
        "mission": table(
            {"slots": st.integers(5, 8), "min_mi_bits": st.just(0), "min_separation_m": st.just(0)},
            max_accel_mps2=st.floats(1, 9),
        ),
        "sensing": table({"zenith_beams": st.integers(1, 2), "azimuth_beams": st.integers(1, 3)}),
        "base_stations": entries({"position_m": points}, height_m=st.floats(0, 30)),
        "uavs": entries({"start_m": points, "end_m": points}, altitude_m=st.floats(40, 200)),
    },
    name=names,
    radio=table(comm_power_w=st.floats(1e-9, 1e12), bandwidth_hz=st.floats(1, 1e9)),
    geo=table(origin_deg=st.tuples(st.floats(-90, 90), st.floats(-180, 180))),
    no_fly_zones=entries({"center_m": st.just([900, 0]), "radius_m": st.floats(1, 99)}, 0),
).map(from_dict)

json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=4,
)


def damaged(raw):
    insertions = st.binary(max_size=3) | st.text('[]{}"=.,\n#-e09', max_size=3).map(str.encode)
    cuts = st.sampled_from([0, 1, 2, 20, len(raw)])
    return st.builds(
        lambda at, new, cut: raw[:at] + new + raw[at + cut :],
        st.sampled_from(range(len(raw))),
        insertions,
        cuts,
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("files")


@settings(max_examples=30)
@given(scenarios, scenarios)
def test_a_scenario_comes_back_from_a_new_file_and_from_an_edited_one(folder, first, second):
    path = folder / "scenario.toml"
    path.unlink(missing_ok=True)
    save_scenario(first, path)
    assert load_scenario(path) == first
    path.write_bytes(path.read_bytes().replace(b"\nslots", b"\n# mine\nslots"))
    save_scenario(second, path)
    assert load_scenario(path) == second
    assert b"\n# mine\nslots" in path.read_bytes()


@settings(max_examples=30)
@given(scenarios, st.floats(1e-6, 1), st.integers(0, 2**53), names)
def test_a_result_comes_back_bit_for_bit(folder, scenario, delta, seed, stage):
    result = Result(
        scenario=scenario,
        options=Options(seed=seed),
        status="stalled",
        plan=uniform_plan(scenario, delta),
        history=(Step(1.5, delta, True, 0.25, stage),),
    )
    save_result(result, folder / "result.json")
    back = load_result(folder / "result.json")
    for name in ("scenario", "options", "status", "history", "version", "sum_rate", "mi_bits"):
        assert getattr(back, name) == getattr(result, name)
    assert all(map(np.array_equal, vars(back.plan).values(), vars(result.plan).values()))


@settings(max_examples=300)
@given(damaged(SCENARIO))
def test_a_damaged_scenario_is_read_or_refused_by_name(raw):
    try:
        parse_scenario(raw, "mine.toml")
    except InputError as error:
        assert str(error).startswith("mine.toml")


@settings(max_examples=200)
@given(damaged(RESULT))
def test_a_damaged_result_never_gives_another_plan(raw):
    with suppress(InputError):
        rate = parse_result(raw, "mine.json").sum_rate
        assert rate == pytest.approx(json.loads(RESULT)["sum_rate"], rel=2e-6)


@settings(max_examples=200)
@given(st.data(), json_values)
def test_a_result_with_any_value_replaced_is_feasible_or_refused(data, value):
    holder = document = json.loads(RESULT)
    while True:
        key = data.draw(
            st.sampled_from(list(holder) if type(holder) is dict else range(len(holder)))
        )
        if not isinstance(holder[key], dict | list) or not data.draw(st.integers(0, 3)):
            break
        holder = holder[key]
    holder[key] = value
    with suppress(InputError):
        assert parse_result(json.dumps(document).encode(), "mine.json").audit.holds
