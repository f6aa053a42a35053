"""The child process: it stops when asked, and never outlives its parent."""

import subprocess
import sys
import textwrap
import threading

import psutil
import pytest
from cases import ROOT, bundled
from process_checks import assert_gone

from skyslot.solver import CancelledError, Options, Run, solve

PAPER = Options(method="paper")


@pytest.fixture
def new_children():
    before = set(psutil.Process().children())
    return lambda: list(set(psutil.Process().children()) - before)


@pytest.fixture
def slow():
    return bundled("setting1-mi60", {"mission.min_mi_bits": 40})


def test_cancelling_inside_a_subproblem_keeps_the_plan_and_ends_the_child(slow, new_children):
    run = Run(slow, PAPER)
    for _ in run:
        assert len(new_children()) == 1
        threading.Timer(0.05, run.cancel).start()
    assert run.result().status == "cancelled"
    assert run.result().audit.holds
    assert new_children() == []


def test_cancelling_before_the_first_plan(slow, new_children):
    cancel = threading.Event()
    threading.Timer(0.05, cancel.set).start()
    with pytest.raises(CancelledError):
        solve(slow, method="paper", cancel=cancel)
    assert new_children() == []


def test_a_child_that_dies_leaves_the_last_good_plan(slow, new_children):
    def kill(_):
        for child in new_children():
            child.kill()

    result = solve(slow, method="paper", on_iterate=kill)
    assert result.status == "stalled"
    assert result.audit.holds


def test_a_child_that_cannot_start_says_why(slow, monkeypatch, tmp_path):
    (tmp_path / "cvxpy.py").write_text("import no_such_solver")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(RuntimeError, match="No module named 'no_such_solver'"):
        solve(slow, method="paper")


def test_a_script_needs_no_main_guard_and_a_killed_one_leaves_no_child(tmp_path):
    (tmp_path / "script.py").write_text(
        textwrap.dedent(f"""
        import sys
        from skyslot.solver import load_scenario, solve
        print("once", flush=True)
        report = lambda step: print("cvxpy" in sys.modules, flush=True)
        scenario = load_scenario({str(ROOT / "scenarios/city.toml")!r})
        solve(scenario, method="paper", on_iterate=report)
        """),
        "utf-8",
    )
    command = [sys.executable, tmp_path / "script.py"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as script:
        try:
            lines = [script.stdout.readline(), script.stdout.readline()]
            children = psutil.Process(script.pid).children(recursive=True)
            assert children
        finally:
            script.kill()
    assert lines == ["once\n", "False\n"]
    assert_gone(*(child.pid for child in children), orphans=True)
