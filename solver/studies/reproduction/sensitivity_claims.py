"""Section IV-E's claims on the MI requirement and the number of UAVs (Figs. 9 and 10)."""

from collections.abc import Iterator

import numpy as np

from skyslot.solver.studies.reproduction.claim import Claim, falls, listed, rises
from skyslot.solver.studies.reproduction.experiments import Evidence

_FULL_DELTA = 0.99

_FLEET_TRENDS = (
    ("The sum rate rises with K", "sum_rate", rises, ""),
    ("The mean distance between UAVs rises with K", "mean_distance_m", rises, " m"),
    ("The least distance between UAVs falls with K", "least_distance_m", falls, " m"),
    ("Total data power rises with K", "data_power_w", rises, " W"),
    ("Total sensing power rises with K", "scan_power_w", rises, " W"),
    ("Data power per UAV falls with K", "data_power_per_uav_w", falls, " W"),
)


def sensitivity_claims(evidence: Evidence) -> Iterator[Claim]:
    """The claims in the paper's order."""
    yield from _requirement(evidence)
    yield _concentration(evidence)
    yield from _fleet(evidence)


def _requirement(evidence: Evidence) -> Iterator[Claim]:
    joint = evidence.mi.curves()[0].only(evidence.sensitive_bits)
    where = f"at {listed(joint.outcomes, 6)} bits"
    mean = joint.values("mean_delta")
    most = joint.values("max_delta")
    yield Claim("10a", "Mean δ rises with the requirement", f"{listed(mean)} {where}", rises(mean))
    yield Claim(
        "10a",
        "The largest δ quickly reaches 1 (taken as by the second step)",
        f"{listed(most)} {where}",
        None if np.isnan(most[1]) else most[1] >= _FULL_DELTA,
    )


def _concentration(evidence: Evidence) -> Claim:
    text = "The added scan time is concentrated in a few slots (taken as half of it in a quarter)"
    planned = [b for b in evidence.sensitive_bits if (o := evidence.mi.outcome((b,))) and o.file]
    ends = [evidence.mi.result((bits,)) for bits in planned[:1] + planned[1:][-1:]]
    if len(ends) < 2 or ends[0] is None or ends[1] is None:
        return Claim("10a", text, "Fewer than two plans", None)
    added = np.sort(np.maximum(ends[1].plan.delta - ends[0].plan.delta, 0))[::-1]
    count = max(len(added) // 4, 1)
    share = added[:count].sum() / (added.sum() or 1)
    return Claim(
        "10a",
        text,
        f"From {planned[0]:g} to {planned[-1]:g} bits, {count} of {len(added)} slots take "
        f"{share:.0%} of the rise in δ",
        bool(share >= 0.5),
    )


def _fleet(evidence: Evidence) -> Iterator[Claim]:
    (curve,) = evidence.fleet.curves()
    where = f"at K = {listed(curve.outcomes)}"
    delta = curve.values("mean_delta")
    drops = [falls([delta[0], later]) for later in delta[1:]]
    yield Claim(
        "10b",
        "Mean δ falls from the smallest fleet, and stays lower",
        f"{listed(delta)} {where}",
        None if None in drops else all(drops),
    )
    for text, measure, test, unit in _FLEET_TRENDS:
        values = curve.values(measure)
        yield Claim("10b", text, f"{listed(values, 4)}{unit} {where}", test(values))
