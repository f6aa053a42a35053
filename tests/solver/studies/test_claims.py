"""The claims are judged on made-up evidence, so each verdict is known beforehand."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from cases import bundled
from study_cases import QUICK, plain_result, small

from skyslot.solver import InputError, with_values
from skyslot.solver.studies.reproduction.experiments import Case, Evidence, experiments
from skyslot.solver.studies.reproduction.flight_claims import flight_claims
from skyslot.solver.studies.reproduction.report import judge, score
from skyslot.solver.studies.reproduction.scheme_claims import scheme_claims
from skyslot.solver.studies.reproduction.sensitivity_claims import sensitivity_claims
from skyslot.solver.studies.sweeps.outcome import Outcome
from skyslot.solver.studies.sweeps.study import Study

SWEEPS = experiments(QUICK)


def evidence_from(outcome_of):
    points = {point for sweep in SWEEPS.values() for point in sweep.points.values()}
    outcomes = {point: outcome_of(point.scenario, point.options.scheme) for point in points}
    return Evidence(**{name: Study(sweep, Path(), outcomes) for name, sweep in SWEEPS.items()})


def as_the_paper_says(scenario, scheme):
    power, bits, uavs = (
        scenario.radio.comm_power_w,
        scenario.mission.min_mi_bits,
        len(scenario.uavs),
    )
    if scheme == "uniform-power" and bits > 3.4 * power:
        return Outcome("infeasible")
    share = {"joint": 1, "best-server": 0.99, "uniform-time": 1 - bits / 500, "static": 0.5}
    measures = {
        "sum_rate": share.get(scheme, 0.2) * uavs * (200 + power - bits),
        "mean_delta": bits / 70 / uavs,
        "max_delta": min(bits / 75, 1),
        "mean_distance_m": 50 * uavs,
        "least_distance_m": 100 / uavs,
        "data_power_w": 10 + uavs,
        "scan_power_w": 10 + uavs,
        "data_power_per_uav_w": 10 / uavs + 1,
    }
    return Outcome("converged", measures)


def contrary(scenario, scheme):
    power, bits, uavs = (
        scenario.radio.comm_power_w,
        scenario.mission.min_mi_bits,
        len(scenario.uavs),
    )
    share = {"uniform-power": 3, "static": 2, "uniform-time": 0.5 + bits / 500}.get(scheme, 1)
    flat = dict.fromkeys(as_the_paper_says(scenario, "joint").measures, 0.5)
    return Outcome("converged", flat | {"sum_rate": share * (200 - power + bits) / uavs})


def verdicts(evidence):
    claims = [*scheme_claims(evidence), *sensitivity_claims(evidence)]
    return {claim.holds for claim in claims if "concentrated" not in claim.text}


def test_the_experiments_are_those_of_section_iv():
    assert SWEEPS["mi"].scenario == replace(bundled("setting1-mi100"), name="Paper setting 1")
    assert SWEEPS["second"].scenario.uavs == bundled("setting2-mi60").uavs
    assert SWEEPS["power"].scenario.mission.min_mi_bits == 60
    assert {10, 18} < set(SWEEPS["power"].axes[0].values)
    assert SWEEPS["mi"].axes[0].values == (20, 40, 60, 80, 100, 120)
    assert SWEEPS["fleet"].axes[0].values == (2, 3, 4)


def test_a_scenario_with_no_requirement_cannot_be_scaled():
    with pytest.raises(InputError, match="above 0"):
        experiments(QUICK, small({"mission.min_mi_bits": 0}))


def test_every_claim_can_hold_and_every_claim_can_fail():
    assert verdicts(evidence_from(as_the_paper_says)) == {True}
    assert verdicts(evidence_from(contrary)) == {False}


def test_a_tie_is_not_a_lead():
    tied = evidence_from(
        lambda s, scheme: as_the_paper_says(s, scheme.replace("best-server", "joint"))
    )
    claim = next(claim for claim in scheme_claims(tied) if "joint design is above" in claim.text)
    assert claim.holds is False
    assert claim.measured.startswith("At 0 of")


def test_failed_solves_prove_nothing():
    claims = judge(evidence_from(lambda *_: Outcome("failed")))
    assert {claim.verdict for claim in claims} == {"not tested"}
    assert score(claims).endswith(f"0 hold and 0 do not, and {len(claims)} could not be tested.")


def test_flight_claims_measure_the_plan():
    scenario = small(
        {"base_stations.1.position_m": [100, 30], "base_stations.2.position_m": [100, -9e3]}
    )
    straight = plain_result(with_values(scenario, {"uavs.2.end_m": [200, 60]}))
    positions = straight.plan.positions_m.copy()
    positions[..., 0] = np.array([0, 50, 95, 99, 101, 105, 150, 200])[:, None]
    delta = np.array([0.5, 0.5, 0.1, 0.1, 0.1, 0.1, 0.9, 0.5])
    dwelling = replace(straight, plan=replace(straight.plan, positions_m=positions, delta=delta))
    evidence = evidence_from(contrary)
    vars(evidence)["cases"] = [Case("", dwelling), Case("", straight)]
    slow, stand_off, closer, _, inverse, middle, valley, power, _ = flight_claims(evidence)
    assert slow.holds is False  # on the straight lines, the speed is the same everywhere
    assert slow.measured.startswith("Mean speed in each panel: 1.")
    assert (stand_off.holds, stand_off.measured) == (
        True,
        "Least distance in each panel: 30, 33.2 m",
    )
    assert (closer.holds, inverse.holds, middle.holds, power.holds) == (False, True, True, False)
    assert (valley.holds, valley.measured[:22]) == (True, "The deepest is slot 7,")
