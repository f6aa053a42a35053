"""The cache of compiled stages, and what a solve does while it is empty."""

import os
import shutil
import subprocess
import sys
import textwrap
import threading
import time
from dataclasses import replace

import psutil
import pytest
from cases import ROOT, bundled, everything, made

from skyslot.solver import Options, Run, audit, solve
from skyslot.solver.methods.fast import plain_plan, planner, tuning
from skyslot.solver.methods.fast.kernels.objectives.sum_rate import SumRate
from skyslot.solver.methods.fast.kernels.time_split import TimeSplit
from skyslot.solver.methods.fast.native import cache, fingerprint, loader, records
from skyslot.solver.methods.fast.plain_plan import plain_plans
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.methods.interface import Request
from skyslot.solver.options import SCHEMES

SMALL = made([(100, 50)], [((0, 0), (220, 0))])
STAGE = SumRate, "evaluate"


@pytest.fixture
def cold(monkeypatch, tmp_path):
    """An empty cache, and one small stage that is not loaded."""
    planner.prepare(SMALL)
    monkeypatch.setenv("SKYSLOT_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.delitem(records.LOADED, SumRate.evaluate)
    return cache.folder() / loader._key(STAGE)


def wait_for_compilers():
    for thread in threading.enumerate():
        if thread.name == loader.THREAD_NAME:
            thread.join(60)


def test_a_plain_plan_comes_first_and_the_planner_takes_over(cold, monkeypatch, tmp_path):
    (tmp_path / "signal.py").write_text("open('ran', 'w')")
    monkeypatch.chdir(tmp_path)
    before = set(psutil.Process().children())
    iterates = list(run := Run(SMALL, Options(effort="quick")))
    assert (iterates[0].stage, iterates[0].feasible) == ("Plain plan", True)
    assert planner.COMPILING in {iterate.stage for iterate in iterates}
    assert sorted(shares := [iterate.progress for iterate in iterates]) == shares
    assert run.result().sum_rate == solve(SMALL, effort="quick").sum_rate > iterates[0].sum_rate
    wait_for_compilers()
    assert cold.is_file()
    assert not (tmp_path / "ran").exists()
    assert set(psutil.Process().children()) <= before  # a zombie would be listed


def test_a_plain_plan_that_the_search_never_beats_has_a_price_of_sensing(request, monkeypatch):
    best = solve(SMALL)
    request.getfixturevalue("cold")
    monkeypatch.setattr(plain_plan, "plain_plans", lambda *_: iter([best.plan]))
    result = solve(SMALL, effort="quick")
    wait_for_compilers()
    assert result.plan is best.plan
    assert result.price_of_sensing == pytest.approx(best.price_of_sensing, rel=0.05)


def test_a_stop_while_compiling_keeps_the_plain_plan(cold):
    for iterate in (run := Run(SMALL)):
        if iterate.stage == planner.COMPILING:
            run.cancel()
    assert (run.result().status, run.result().audit.holds) == ("cancelled", True)
    wait_for_compilers()


@pytest.mark.parametrize(
    "scenario",
    [
        *map(bundled, ["setting1-mi100", "setting2-mi100", "head-on"]),
        bundled("harbour", {"mission.min_uav_rate": 4, "mission.min_mi_bits": 20}),
        bundled("setting1-mi60", {"sensing.symbols_per_slot": 14}),
        everything(),
    ],
    ids=lambda scenario: scenario.name,
)
def test_the_plain_plan_is_feasible(scenario):
    *_, plan = plain_plans(Request(scenario, Options(), None, lambda: False, 1), lambda: False)
    assert audit(scenario, plan).holds


@pytest.mark.parametrize("limit", [{"sensing.min_detection": 0.95}, {"sensing.max_error_m": 14}])
def test_the_plain_plan_steers_its_scan_to_track_and_leaves_time_for_data(limit):
    off = {"mission.min_uav_rate": None, "mission.max_accel_mps2": None, "mission.min_mi_bits": 5}
    scenario = bundled("harbour", off | {"sensing.processing_gain_db": 45} | limit)
    *_, plan = plain_plans(Request(scenario, Options(), None, lambda: False, 1), lambda: False)
    assert audit(scenario, plan).holds
    even_w = 0 * plan.sensing_power_w + plan.sensing_power_w.mean()
    assert not audit(scenario, replace(plan, sensing_power_w=even_w)).holds
    assert plan.delta.max() < scenario.sensing.longest_scan


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_plain_plan_keeps_to_each_scheme(scheme):
    scenario, options = (
        bundled("setting2-mi60", {"mission.min_mi_bits": 30}),
        Options(scheme=scheme),
    )
    *_, plan = plain_plans(Request(scenario, options, None, lambda: False, 1), lambda: False)
    assert audit(scenario, plan, options).holds


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: path.write_bytes(b""),
        lambda path: path.write_bytes(path.read_bytes()[:-1]),
        lambda path: path.write_bytes(path.read_bytes().replace(b"code", b"cods")),
        lambda path: (path.unlink(), path.mkdir()),
        lambda path: (shutil.rmtree(path.parent), path.parent.touch()),
    ],
)
def test_a_damaged_entry_is_passed_over_and_replaced(cold, damage):
    cache.write(cold.name, "symbol", b"machine code")
    damage(cold)
    assert cache.read(cold.name) is None
    cache.write(cold.name, "symbol", b"machine code")
    assert cache.read(cold.name) == ("symbol", b"machine code")


def test_a_cache_that_cannot_be_written_costs_only_time(cold):
    cold.parents[1].write_text("a file where the folder should be")
    assert solve(SMALL, effort="quick").audit.holds
    wait_for_compilers()


def test_two_first_runs_at_once_both_succeed(tmp_path):
    planner.prepare(SMALL)
    copy = shutil.copytree(cache.folder(), tmp_path / "stages")
    (copy / loader._key(STAGE)).write_bytes(b"")
    program = textwrap.dedent("""
        from skyslot.solver import load_scenario, solve
        print(solve(load_scenario("scenarios/head-on.toml"), effort="quick").sum_rate)
    """)
    settings = {"cwd": ROOT, "env": os.environ | {"SKYSLOT_CACHE_DIR": str(tmp_path)}}
    runs = [
        subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, **settings)
        for _ in range(2)
    ]
    rates = [float(run.communicate(timeout=300)[0]) for run in runs]
    assert rates == [solve(bundled("head-on"), effort="quick").sum_rate] * 2


def test_what_is_long_unused_is_pruned(cold):
    stale = [cold.with_name("old"), cold.parents[1] / "kernels" / "0123456789abcdef"]
    cache.write("old", "symbol", b"")
    cache.write("new", "symbol", b"")
    stale[1].mkdir(parents=True)
    for path in stale:
        os.utime(path, (0, time.time() - 40 * 86400))
    cache.prune()
    assert not any(path.exists() for path in stale)
    assert cache.read("new")


def test_the_key_follows_a_constant_in_a_callee_and_the_processor(monkeypatch):
    def key():
        fingerprint._toolchain.cache_clear()
        return fingerprint.fingerprint.__wrapped__(TimeSplit, "at_price")

    usual = key()
    with monkeypatch.context() as patch:
        patch.setattr(tuning, "SURVIVORS", 0.1)
        patch.setattr("platform.node", lambda: "another host")
        assert key() == usual
        patch.setattr(tuning, "SPLIT_TRUST", 1.0)
        assert key() != usual
    with monkeypatch.context() as patch:
        patch.setattr(fingerprint.binding, "get_host_cpu_name", lambda: "another processor")
        assert key() != usual
    assert key() == usual


def test_optional_stages_are_compiled_only_when_they_are_needed():
    plain, harbour = (
        {cls.__name__ for cls, _ in planner.stages_of(Task.of(bundled(name), "joint"))}
        for name in ("setting1-mi60", "harbour")
    )
    assert {"TabulatedGain", "ObstacleLimit", "AccelerationLimit"} <= harbour - plain
