"""Plug-ins as a researcher uses them: registered in a notebook, or installed as a package."""

import json
import threading
import time
from dataclasses import replace

import numpy as np
import pytest
from cases import made
from plug_in_cases import MISSION, bowed, forget_plug_ins, install, shaded

from skyslot.app.cli.main import main
from skyslot.app.figures import figure, figure_names
from skyslot.solver import (
    CancelledError,
    InputError,
    NoPlanError,
    Options,
    evaluate,
    load_result,
    load_study,
    register_method,
    register_path_loss,
    save_result,
    save_scenario,
    solve,
    stress_test,
    sweep,
    with_values,
)
from skyslot.solver.diagnosis.before_solving import find_problems
from skyslot.solver.model.bounds import rate_ceilings
from skyslot.solver.model.network import Network
from skyslot.solver.options import METHOD_PLUG_INS
from skyslot.solver.plan import straight_lines
from skyslot.solver.plug_ins import pack, unpack
from skyslot.solver.scenario.mapping import spec_of
from skyslot.solver.scenario.sections import PATH_LOSSES

pytestmark = pytest.mark.usefixtures("own_plug_ins")


def under(path_loss, changes=None):
    register_path_loss("mine", path_loss)
    return with_values(MISSION, {"radio.path_loss": "mine"} | (changes or {}))


def by(method, scenario=MISSION, **keywords):
    register_method("mine", method)
    return solve(scenario, method="mine", effort="quick", **keywords)


def loss_db(scenario, points_m):
    network = Network.of(scenario)
    return network.path_loss_db(network.rays(np.array([points_m], float))).ravel()


def test_a_path_loss_is_told_the_geometry_in_arrays_of_its_own():
    seen = {}

    def meddling(link):
        names = "distance_m", "ground_m", "elevation_deg", "altitude_m", "antenna_height_m"
        seen.update({name: getattr(link, name).ravel().tolist() for name in names})
        seen["wavelength_m"] = link.wavelength_m
        link.distance_m[:] = 1
        return link.altitude_m

    network = Network.of(under(meddling, {"base_stations.position_m": (0, 0)}))
    links = network.links(np.array([[(0.0, 0.0, 60.0), (18.0, 24.0, 50.0)]]))
    assert seen == {
        "distance_m": pytest.approx([40, 30 * 2**0.5]),
        "ground_m": [0, 30],
        "elevation_deg": [90, 45],
        "altitude_m": [60, 50],
        "antenna_height_m": [20, 20],
        "wavelength_m": 0.1,
    }
    assert links.rays.distance_m.ravel().tolist() == seen["distance_m"]


def test_al_hourani_has_its_formula_overhead_and_far_away():
    changes = {"radio.path_loss": "al-hourani-urban", "base_stations.position_m": (0, 0)}
    losses = loss_db(with_values(MISSION, changes), [(0, 0, 120), (1000, 0, 120)])
    # Free space loses 81.984 and 102.027 dB; line of sight has the chance 0.99997 and 0.05281.
    assert losses == pytest.approx([82.985, 121.024], abs=2e-3)


@pytest.mark.parametrize("model", PATH_LOSSES)
def test_no_place_within_reach_beats_a_built_in_models_ceiling(model):
    changes = {"radio.path_loss": model, "uavs.altitude_range_m": (30, 250)}
    scenario = with_values(MISSION, changes)
    network = Network.of(scenario)
    best_snr = 2 ** rate_ceilings(scenario) - 1
    for altitude_m in np.linspace(30, 250, 12):
        points_m = np.dstack([straight_lines(scenario), np.full(best_snr.shape, altitude_m)])
        gain = network.links(points_m).data_gain.sum(1) * network.antenna.elements
        assert (scenario.radio.comm_power_w * gain <= best_snr * (1 + 1e-9)).all()


def test_a_loss_that_falls_with_distance_gives_no_false_proof():
    def null_overhead(link):
        return 80 + 80 * np.exp(-((link.ground_m / 60) ** 2))

    register_path_loss("mine", null_overhead)
    changes = {"radio.path_loss": "mine", "radio.uav_noise_dbm": -90, "mission.min_mi_bits": 0}
    scenario = made([(0, 0)], [((150, 0), (150, 10))], changes | {"mission.min_slot_rate": 5})
    assert solve(scenario, effort="quick").metrics.rate.min() >= 5
    with pytest.raises(NoPlanError) as failure:
        solve(with_values(scenario, {"mission.min_slot_rate": 99}), effort="quick")
    assert not failure.value.proven


@pytest.mark.parametrize("model", [*PATH_LOSSES, "mine"])
@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("radio.line_of_sight", "statistical"),
        ("radio.wavelength_m", 0.05),
        ("radio.reference_gain_db", -30),
        ("radio.path_loss_exponent", 3),
    ],
)
def test_a_field_applies_exactly_when_it_changes_the_gain(model, key, value):
    plain = with_values(under(shaded), {"radio.path_loss": model})
    changed = with_values(plain, {key: value})
    far = np.array([[(2000.0, 0.0, 30.0)]])
    before, after = (Network.of(each).links(far).data_gain.item() for each in (plain, changed))
    assert (before == after) == bool(spec_of(changed, key).why_unused(changed, changed.radio))


def test_statistical_line_of_sight_is_warned_of_under_a_plug_in():
    problems = find_problems(under(shaded, {"radio.line_of_sight": "statistical"}))
    assert any("line_of_sight has no effect" in problem.message for problem in problems)


@pytest.mark.parametrize(
    ("path_loss", "words"),
    [
        (lambda link: link.height, r"failed: AttributeError.*test_plug_ins.py, line \d+"),
        (lambda link: link.distance_m.ravel(), "returned the shape"),
        (lambda link: None, "must return real numbers, not None"),
        (lambda link: link.distance_m * 1j, "must return real numbers"),
        (lambda link: link.distance_m * np.nan, "returned nan dB where"),
        (lambda link: np.log10(link.ground_m), "returned -inf dB where ground_m is 0,"),
    ],
)
def test_a_failing_path_loss_is_named(path_loss, words):
    with pytest.raises(InputError, match=f'The path loss "mine" {words}'):
        solve(under(path_loss), effort="quick")


def test_a_failing_path_loss_is_a_problem_before_any_solve():
    (problem,) = find_problems(under(lambda link: link.height, {"sensing.min_detection": 0.5}))
    assert problem.message.startswith('The path loss "mine" failed: AttributeError')
    assert (problem.keys, problem.fatal) == (("radio.path_loss",), False)


def test_a_plug_in_plans_as_the_same_built_in_model_does():
    built_in = with_values(MISSION, {"radio.path_loss": "al-hourani-urban"})
    ours = solve(built_in, effort="quick")
    theirs = solve(under(Network.of(built_in).path_loss.loss_db), effort="quick")
    assert theirs.sum_rate == pytest.approx(ours.sum_rate, rel=2e-3)
    report = stress_test(theirs, position_error_m=2, trials=5)
    assert report["sum_rate"].values == pytest.approx(theirs.sum_rate, rel=0.05)


def test_registering_again_leaves_nothing_stale(tmp_path):
    scenario = under(shaded)
    first = solve(scenario, effort="quick")
    planned = evaluate(scenario, first.plan).sum_rate
    register_path_loss("mine", lambda link: shaded(link) + 20)
    assert evaluate(scenario, first.plan).sum_rate < 0.95 * planned
    assert solve(scenario, effort="quick").plug_ins != first.plug_ins
    assert first.sum_rate == planned
    save_result(first, tmp_path / "old.json")
    with pytest.raises(InputError, match=r"path loss mine from plug_in_cases .* may have changed"):
        load_result(tmp_path / "old.json")
    forget_plug_ins()
    with pytest.raises(InputError, match=r"not 'mine'\. A plug-in must be installed or registered"):
        load_result(tmp_path / "old.json")


def test_the_papers_method_takes_a_registered_path_loss_to_its_process():
    result = solve(under(shaded), method="paper", effort="quick", scheme="static")
    assert result.status == "converged"
    assert [each.name for each in result.plug_ins] == ["mine"]


@pytest.mark.parametrize(
    ("name", "function", "words"),
    [
        ("Fast", bowed, '"Fast" is built in'),
        ("<b>mine</b>", bowed, "cannot name a method"),
        ("../mine", bowed, "cannot name a method"),
        ("mine", 3, "must be a function"),
    ],
)
def test_a_bad_registration_is_refused(name, function, words):
    with pytest.raises(InputError, match=words):
        register_method(name, function)


def test_a_methods_paths_are_kept_and_its_result_opens_without_it(tmp_path):
    result = by(bowed, seed=3)
    assert np.array_equal(result.plan.positions_m, bowed(MISSION, 3))
    given = solve(MISSION, paths=bowed(MISSION, 3), effort="quick", seed=3)
    assert result.sum_rate == given.sum_rate
    save_result(result, tmp_path / "mine.json")
    forget_plug_ins()
    opened = load_result(tmp_path / "mine.json")
    assert (opened.method, opened.plug_ins) == ("mine", result.plug_ins)
    with pytest.raises(InputError, match='"mine" is a plug-in that is neither installed nor'):
        solve(MISSION, method=opened.method)


def test_a_whole_plan_is_kept_as_it_is_or_refused_by_the_audit():
    plan = solve(MISSION, effort="quick").plan
    assert by(lambda scenario, seed: plan).plan is plan
    calls = []

    def cheat(scenario, seed):
        calls.append(seed)
        return replace(plan, comm_power_w=2 * plan.comm_power_w)

    with pytest.raises(NoPlanError, match=r'method "mine".*data power is 20 W'):
        by(cheat, with_values(MISSION, {"sensing.max_delta": 1}))
    assert calls == [0]
    with pytest.raises(InputError, match=r'"mine" returned a plan whose delta has the shape \(3,'):
        by(lambda scenario, seed: replace(plan, delta=plan.delta[:3]))
    with pytest.raises(InputError, match='"mine" returned a plan that holds NaN'):
        by(lambda scenario, seed: replace(plan, delta=plan.delta * np.nan))


@pytest.mark.parametrize(
    ("method", "words"),
    [
        (lambda scenario, seed: 1 / 0, "failed: ZeroDivisionError"),
        (lambda scenario: 0, "failed: TypeError"),
        (lambda scenario, seed: None, "returned nothing"),
        (lambda scenario, seed: "paths.csv", "must be an array of numbers"),
        (lambda scenario, seed: np.zeros((3, 3)), r"have the shape \(3, 3\)"),
        (lambda scenario, seed: bowed(scenario, seed) * np.nan, "x is nan"),
        (lambda scenario, seed: bowed(scenario, seed) + 5, "not legal"),
    ],
)
def test_a_failing_method_is_named(method, words):
    with pytest.raises(InputError, match=f'The method "mine" .*{words}'):
        by(method)


def test_stop_interrupts_a_method_that_would_never_return():
    cancel = threading.Event()
    ended = threading.Event()

    def endless(scenario, seed):
        try:
            cancel.set()
            while True:
                time.sleep(0.01)
        finally:
            ended.set()

    with pytest.raises(CancelledError):
        by(endless, cancel=cancel)
    assert ended.wait(60)


def test_a_sweep_holds_several_methods_and_solves_again_only_what_changed(tmp_path):
    def run(shift):
        register_method("My_way", lambda scenario, seed: bowed(scenario, seed + shift))
        vary = {"mission.min_mi_bits": [1]}
        methods = ["fast", "my-way"]
        return sweep(under(shaded), vary, method=methods, effort="quick", folder=tmp_path, jobs=1)

    study = run(0)
    ours, theirs = study.table()
    assert (ours["method"], theirs["method"]) == ("fast", "My_way")
    assert "My_way from " in theirs["plug_ins"]
    assert np.array_equal(study.result(1, method="My_way").plan.positions_m, bowed(MISSION, 0))
    assert run(0).table() == [ours, theirs]
    changed = run(5)
    assert changed.table()[0] == ours
    assert np.array_equal(changed.result(1, method="My_way").plan.positions_m, bowed(MISSION, 5))
    forget_plug_ins()
    register_path_loss("mine", shaded)
    opened = load_study(tmp_path)
    assert opened.table() == changed.table()
    (legend,) = figure(opened).legends
    assert [text.get_text() for text in legend.get_texts()] == ["fast", "My_way"]


def test_a_function_that_cannot_be_copied_solves_here_but_is_refused_by_a_sweep():
    lock = threading.Lock()

    def locking(scenario, seed):
        with lock:
            return bowed(scenario, seed)

    assert by(locking).method == "mine"
    with pytest.raises(InputError, match='"mine" cannot be sent to another process'):
        sweep(MISSION, method="mine", jobs=1)


def test_an_installed_package_works_from_the_command_line(tmp_path, monkeypatch, capsys):
    install(tmp_path, monkeypatch)
    monkeypatch.chdir(tmp_path)
    save_scenario(MISSION, "s.toml")
    common = ["s.toml", "--set", "radio.path_loss=lab-loss", "--effort", "quick"]
    assert main(["solve", *common, "--method", "lab-way", "-o", "r.json"]) == 0
    recorded = json.loads((tmp_path / "r.json").read_text("utf-8"))["plug_ins"]
    assert [(each["name"], each["package"], each["version"]) for each in recorded] == [
        ("lab-loss", "lab", "1.2"),
        ("lab-way", "lab", "1.2"),
    ]
    methods = ["--method", "lab-way,broken"]
    assert main(["sweep", *common, *methods, "--jobs", "1", "-o", "out"]) == 2
    assert '"broken" of lab cannot be loaded: ModuleNotFoundError' in capsys.readouterr().err
    assert main(["sweep", *common, "--method", "fast,lab-way", "--jobs", "1", "-o", "out"]) == 0
    study = load_study("out")
    assert study.result(method="lab-way").sum_rate == load_result("r.json").sum_rate
    assert {"map-fast-joint", "map-lab-way-joint"} <= set(figure_names(study))


def test_a_worker_refuses_a_package_whose_code_differs(tmp_path, monkeypatch):
    source = install(tmp_path, monkeypatch)
    parcels = pack(MISSION, Options(method="lab-way"))
    forget_plug_ins()
    source.write_text(source.read_text("utf-8") + "\nEDITED = True\n", "utf-8")
    with pytest.raises(InputError, match='"lab-way" differs in the worker'):
        unpack(parcels)


def test_an_entry_point_cannot_take_a_built_in_name(tmp_path, monkeypatch, caplog):
    install(tmp_path, monkeypatch)
    assert METHOD_PLUG_INS.names() == ["broken", "lab-way"]
    assert 'The method "paper" of lab is ignored' in caplog.text


def test_nothing_is_looked_for_unless_a_plug_in_is_named(monkeypatch):
    monkeypatch.delattr("importlib.metadata.entry_points")
    result = solve(with_values(MISSION, {"radio.path_loss": "uma-av"}), effort="quick")
    assert result.plug_ins == ()
