"""Whole plants, from the outside."""

from dataclasses import replace

import numpy as np
import pytest

import coplan
from benchmarks.audit import audited_profit
from benchmarks.plants import make_plant
from coplan.schema import model_from_dict
from coplan.solver import team
from coplan.solver.clock import Clock
from coplan.solver.improve.greedy import Greedy
from coplan.solver.record import Record
from tests.solver.helpers import domain_of, solved


@pytest.mark.parametrize("features", [("lots", "storage", "contracts"), ("constant", "served", "packing", "lots")])
def test_a_greedy_plan_keeps_every_rule_without_a_primal(features):
    domain = domain_of(make_plant(30, 20, 2, *features))
    record = Record(0.0, Clock(1e9))
    prices = domain.data.overtime_cost
    Greedy(domain, record, prices).offer_plan(prices)
    assert record.best is not None
    assert record.profit > 0


@pytest.mark.parametrize(
    "features",
    [
        ("lots", "storage", "contracts"),
        ("constant", "lots", "storage", "contracts", "served"),
        ("packing", "advertising", "lots", "storage"),
    ],
)
def test_a_plant_with_a_shutdown_gets_a_true_plan_and_a_close_bound(features):
    model = make_plant(30, 20, 3, *features)
    result = solved(model, 0.005, 60)
    assert result.status == "optimal"
    assert audited_profit(model, result) == pytest.approx(result.profit)


def test_lines_that_share_nothing_earn_together_what_they_earn_apart():
    model = model_from_dict(make_plant(6, 4, 3, "lots"))
    apart = [
        solved(replace(model, products=model.products[k::2], resources=[line]), 1e-5)
        for k, line in enumerate(model.resources)
    ]
    whole = solved(model, 1e-5)
    assert whole.profit == pytest.approx(sum(each.profit for each in apart), rel=2e-5)
    assert whole.shadow_price == pytest.approx(np.vstack([each.shadow_price for each in apart]), abs=1e-2)


def test_the_gap_is_that_of_the_whole_when_one_part_loses_what_another_earns():
    model = make_plant(6, 4, 1, "lots")
    earned = solved(model, 1e-4).profit
    debt = {"name": "Debt", "demand": "fixed", "alpha": 1, "price": 0, "min_sales": 1, "capacity_use": 0}
    model["products"].append(debt | {"unit_cost": 0.9 * earned / 4})
    result = solved(model, 0.01)
    assert result.status == "optimal"
    assert result.bound - result.profit <= 0.01 * result.bound < 0.0011 * earned


@pytest.mark.parametrize(("features", "gap"), [(("lots",), 1.5e-3), (("packing", "storage"), 3e-3)])
def test_the_plan_does_not_depend_on_the_cores(features, gap, monkeypatch):
    model, results = make_plant(30, 12, 2, *features), []
    for count in (1, 2):
        monkeypatch.setattr(team, "cores", lambda count=count: count)
        results.append(solved(model, gap, 120).to_dict() | {"seconds": 0})
    assert results[0]["status"] == "optimal"
    assert results[0] == results[1]


@pytest.mark.parametrize("seed", range(3))
def test_easing_a_limit_from_an_earlier_plan_never_earns_less(seed):
    model = model_from_dict(make_plant(12, 12, seed, "lots", "storage"))
    before = solved(model, 0.01)
    roomier = [replace(line, capacity=1.0001 * np.array(line.capacity)) for line in model.resources]
    assert solved(replace(model, resources=roomier), 0.5, start=before).profit >= before.profit * (1 - 1e-9)


def test_a_start_is_matched_by_name_and_never_trusted():
    model = model_from_dict(make_plant(4, 4, 1, "lots"))
    before = solved(model)
    tighter = [replace(line, capacity=0.6 * np.array(line.capacity)) for line in model.resources]
    changed = replace(model, products=model.products[:0:-1], resources=tighter)
    assert solved(changed, start=before).profit == pytest.approx(solved(changed).profit, rel=1e-4)
    with pytest.raises(coplan.InputError, match="earlier solve"):
        solved(model, start="plan.xlsx")


def test_sixty_machines_for_a_year_are_planned_together():
    """Each product needs two neighbouring machines. The best price is 6 with no limit, and 7 where 30 can be made."""
    machines = [coplan.Resource(f"M{k}", 60) for k in range(60)]
    products = [
        coplan.Product(f"P{k}", alpha=100, beta=10, unit_cost=2, capacity_use={f"M{k}": 1, f"M{(k + 1) % 60}": 1})
        for k in range(60)
    ]
    result = solved(coplan.Model(range(52), products, machines), 1e-3, 60)
    assert result.status == "optimal"
    assert result.profit == pytest.approx(60 * 52 * 30 * (7 - 2), rel=1e-3)
