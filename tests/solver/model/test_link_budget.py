"""A link's budget adds up, and agrees with the plan's metrics."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from cases import everything, made, random_plan, uniform_plan

from skyslot.solver import evaluate
from skyslot.solver.model.link_budget import blocked_links, link_budget
from skyslot.solver.scenario.objects import Building


def test_the_terms_add_up_to_the_rate_that_is_evaluated():
    scenario = everything()
    plan = random_plan(scenario)
    rates = evaluate(scenario, plan).rate
    for slot, uav in itertools.product(range(4), range(3)):
        budgets = [link_budget(scenario, plan, slot, station, uav) for station in range(2)]
        signal_mw = 0
        for each in budgets:
            gains = each.element_gain_dbi + each.array_gain_db
            losses = each.path_loss_db + sum(each.extra_loss_db.values())
            assert each.sent_dbm + gains - losses == pytest.approx(each.received_dbm)
            signal_mw += 10 ** (each.received_dbm / 10)
        sinr = signal_mw / (10 ** (each.interference_dbm / 10) + 10 ** (each.noise_dbm / 10))
        assert (each.signal_dbm, each.sinr_db) == pytest.approx(10 * np.log10([signal_mw, sinr]))
        assert (1 - plan.delta[slot]) * np.log2(1 + sinr) == pytest.approx(rates[slot, uav])
        assert each.rate == pytest.approx(rates[slot, uav])
    assert set(each.extra_loss_db) == {"buildings", "loss-map", "statistical"}


def test_a_lone_link_behind_a_tower():
    tower = Building(polygon_m=[(20, -5), (30, -5), (30, 5), (20, 5)], height_m=70)
    scenario = replace(made([(0, 0)], [((60, 0), (60, 200), 80)]), buildings=[tower])
    plan = uniform_plan(scenario)
    budget = link_budget(scenario, plan, 0, 0, 0)
    assert (budget.distance_m, budget.path_loss_db, budget.sent_dbm) == pytest.approx((100, 40, 40))
    assert budget.array_gain_db == pytest.approx(10 * np.log10(64))
    assert (budget.extra_loss_db, budget.interference_dbm) == ({"buildings": 20}, -np.inf)
    assert blocked_links(scenario, plan)[[0, -1], 0, 0].tolist() == [True, False]
