"""Section IV-D's claims on the order of the schemes, and on their trends (Figs. 7 and 8)."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from skyslot.solver.plan import Array
from skyslot.solver.studies.reproduction.claim import TIE, Claim, every, falls, listed, rises, shown
from skyslot.solver.studies.reproduction.experiments import LENIENT, Evidence, scaled
from skyslot.solver.studies.sweeps.outcome import FAILED
from skyslot.solver.studies.sweeps.study import Study

_ABLATIONS = ("static", "uniform-power", "uniform-time")
_CLOSE = 0.05  # the paper's word "close", as a share of the joint design's rate
_FIRST_FEASIBLE = 1.8  # times the usual budget: 18 W


@dataclass(frozen=True)
class _Rates:
    """Sum rates along a sweep, by scheme; NaN where there is no plan."""

    figure: str
    x: Array
    unit: str
    of: dict[str, Array]
    sound: Array  # where no solve failed, so that a missing plan is a finding

    @classmethod
    def read(cls, figure: str, study: Study) -> "_Rates":
        curves = study.curves()
        axis = study.sweep.axes[0]
        sound = [[bool(o and o.status != FAILED) for o in c.outcomes.values()] for c in curves]
        rates = {curve.series: np.array(curve.values("sum_rate")) for curve in curves}
        return cls(figure, np.sort(axis.values), axis.unit, rates, np.all(sound, axis=0))


def scheme_claims(evidence: Evidence) -> Iterator[Claim]:
    """The claims in the paper's order."""
    power = _Rates.read("7", evidence.power)
    mi = _Rates.read("8", evidence.mi)
    yield _trend(power, "Every scheme's rate rises with power", rises)
    yield _above(
        power, "The joint design is above every benchmark", "joint", _others("joint", power)
    )
    text = "Best server is above the other benchmarks at most powers"
    yield _above(power, text, "best-server", _ABLATIONS, share=0.5)
    yield _above(power, "Uniform time is above the static trajectory", "uniform-time", ["static"])
    yield _first_feasible(power, evidence.power.scenario.radio.comm_power_w)
    yield _lowest(power)
    yield _trend(mi, "Every scheme's rate falls as the MI requirement rises", falls)
    yield _above(mi, "The joint design is above every benchmark", "joint", _others("joint", mi))
    yield _above(mi, "Best server is above the other benchmarks", "best-server", _ABLATIONS)
    yield _lowest(mi)
    yield _gives_out(mi, evidence.bits(LENIENT))
    yield from _uniform_time(mi)


def _others(scheme: str, rates: _Rates) -> list[str]:
    return [other for other in rates.of if other != scheme]


def _trend(rates: _Rates, text: str, test: Callable[[Array], bool | None]) -> Claim:
    planned = {scheme: row[np.isfinite(row)] for scheme, row in rates.of.items()}
    verdicts = {scheme: test(row) for scheme, row in planned.items()}
    joint = rates.of["joint"]
    measured = (
        f"Joint: {shown(joint[0], 4)} at {rates.x[0]:g} {rates.unit}, "
        f"{shown(joint[-1], 4)} at {rates.x[-1]:g} {rates.unit}"
    )
    if against := [scheme for scheme, verdict in verdicts.items() if verdict is False]:
        measured += f". Not at every step: {', '.join(against)}"
    return Claim(rates.figure, text, measured, every(verdicts.values()))


def _above(
    rates: _Rates, text: str, scheme: str, rivals: Iterable[str], share: float | None = None
) -> Claim:
    """Above the best rival at every point, or at more than `share` of them. Any plan beats none."""
    own = np.nan_to_num(rates.of[scheme])
    best = np.nan_to_num([rates.of[rival] for rival in rivals]).max(0)
    contested = rates.sound & (own + best > 0)
    both = rates.sound & (own * best > 0)
    wins = (own > best * (1 + TIE))[contested]
    measured = f"At {wins.sum()} of {wins.size} points"
    if both.any():
        lead = own[both] / best[both] - 1
        measured += f"; lead over the next best from {lead.min():+.2%} to {lead.max():+.2%}"
    holds = None if not wins.size else bool(wins.all() if share is None else wins.mean() > share)
    return Claim(rates.figure, text, measured, holds)


def _lowest(rates: _Rates) -> Claim:
    own = rates.of["uniform-power"]
    rivals = np.nan_to_num([rates.of[other] for other in _others("uniform-power", rates)])
    tested = rates.sound & np.isfinite(own)
    last = (own < rivals.min(0) * (1 - TIE))[tested]
    return Claim(
        rates.figure,
        "Where uniform power has a plan, it is the worst scheme",
        f"At {last.sum()} of {last.size} points",
        bool(last.all()) if last.size else None,
    )


def _first_feasible(rates: _Rates, budget: float) -> Claim:
    (expected,) = scaled(budget, [_FIRST_FEASIBLE])
    text = f"Uniform power first has a plan at about {expected:g} W (taken as within one step)"
    feasible = rates.x[np.isfinite(rates.of["uniform-power"])]
    if not feasible.size:
        return Claim("7", text, f"No plan up to {rates.x[-1]:g} W", _if_sound(rates, False))
    measured = f"First at {feasible[0]:g} W" + (
        ", the least tried" if feasible[0] == rates.x[0] else ""
    )
    near = abs(feasible[0] - expected) <= np.diff(rates.x).max() * (1 + TIE)
    return Claim("7", text, measured, _if_sound(rates, near))


def _gives_out(rates: _Rates, moderate: float) -> Claim:
    text = f"Uniform power has no plan at a moderate or high requirement ({moderate:g} bits and up)"
    feasible = rates.x[np.isfinite(rates.of["uniform-power"])]
    measured = f"Plans at {listed(feasible, 6)} bits" if feasible.size else "No plan at any"
    return Claim("8", text, measured, _if_sound(rates, not (feasible >= moderate).any()))


def _uniform_time(rates: _Rates) -> Iterator[Claim]:
    gap = 1 - rates.of["uniform-time"] / rates.of["joint"]
    yield Claim(
        "8",
        f"Uniform time is close to the joint design at {rates.x[0]:g} bits (taken as {_CLOSE:.0%})",
        f"{shown(100 * gap[0])}% below it" if np.isfinite(gap[0]) else "One of them has no plan",
        bool(gap[0] <= _CLOSE) if np.isfinite(gap[0]) else None,
    )
    both = np.isfinite(gap)
    yield Claim(
        "8",
        "Uniform time falls further behind as the requirement rises",
        f"{listed(100 * gap[both], 2)}% below at {listed(rates.x[both], 6)} bits",
        rises(gap[both][[0, -1]]) if both.sum() > 1 else None,
    )


def _if_sound(rates: _Rates, holds: object) -> bool | None:
    return bool(holds) if rates.sound.all() else None
