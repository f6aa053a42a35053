import itertools
import math

from cases import made
from hypothesis import given, settings
from hypothesis import strategies as st

from skyslot.solver import NoPlanError, solve
from skyslot.solver.model.bounds import mi_ceiling, rate_ceilings
from skyslot.solver.options import SCHEMES

points = st.tuples(st.integers(-200, 200), st.integers(-200, 200))
circles = st.fixed_dictionaries({"center_m": points, "radius_m": st.integers(1, 60)})
wedges = points.map(
    lambda p: {"polygon_m": [p, (p[0] + 70, p[1]), (p[0] + 20, p[1] + 20), (p[0], p[1] + 60)]}
)
changes = st.fixed_dictionaries(
    {
        "mission.slots": st.integers(2, 14),
        "mission.duration_s": st.floats(20, 60),
        "mission.min_mi_bits": st.floats(0, 6),
    },
    optional={
        "mission.min_separation_m": st.floats(0, 60),
        "mission.max_accel_mps2": st.floats(0.1, 10),
        "mission.min_uav_rate": st.floats(0, 4),
        "radio.array": st.tuples(st.integers(1, 16), st.integers(1, 16)),
        "radio.spacing_wavelengths": st.floats(0.2, 2),
        "radio.uav_noise_dbm": st.floats(-120, 30),
        "radio.bs_noise_dbm": st.floats(-120, -20),
        "sensing.combiner": st.sampled_from(["matched", "scan"]),
        "sensing.peak_power_w": st.floats(1, 500),
        "sensing.max_delta": st.floats(0, 1),
    },
)
scenarios = st.builds(
    made,
    st.lists(points, min_size=1, max_size=4),
    st.lists(st.tuples(points, points, st.integers(30, 150)), min_size=1, max_size=4),
    changes,
    st.lists(circles | wedges, max_size=2),
)


@settings(max_examples=120)
@given(scenarios, st.sampled_from(SCHEMES), st.integers(0, 9))
def test_a_solve_gives_a_sound_plan_or_a_reason(scenario, scheme, seed):
    try:
        result = solve(scenario, effort="quick", scheme=scheme, seed=seed, threads=1)
    except NoPlanError as error:
        assert error.reasons
        assert "nan" not in str(error).split()
        return
    assert result.audit.holds
    assert math.isfinite(result.price_of_sensing)
    assert result.mi_bits <= mi_ceiling(scenario) * (1 + 1e-9)
    assert (result.metrics.rate.mean(0) <= rate_ceilings(scenario) * (1 + 1e-9)).all()
    for before, after in itertools.pairwise(result.history):
        assert not before.feasible or (after.feasible and after.sum_rate >= before.sum_rate)
    assert result.history[-1].sum_rate == result.sum_rate
