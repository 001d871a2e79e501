"""Batches, lead times, backlog, stock targets and locks: closed forms, brute force, and orderings between models."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

import coplan
from benchmarks.audit import audited_profit
from benchmarks.models import random_model
from benchmarks.plants import make_plant
from coplan import Model, Product, Resource
from coplan.model.arrays import Arrays
from coplan.plan import Plan
from coplan.schema import model_from_dict
from tests.solver.helpers import solved

MONTHS = ["Jan", "Feb", "Mar"]
CONTRACT = {"demand": "fixed", "alpha": 10, "price": 5, "unit_cost": 1}


def one(capacity=None, served=False, **fields):
    resources = [] if capacity is None else [Resource("Line", capacity)]
    return Model(MONTHS, [Product("A", **fields)], resources, allow_lost_sales=not served)


def with_all(model, **fields):
    return replace(model, products=[replace(product, **fields) for product in model.products])


def test_a_batch_is_rounded_to_the_side_that_earns_more():
    """The best lot is 40 at a price of 6. Of 30 and 45, the margins are 30 × 5 and 45 × 3.5."""
    result = solved(Model(["1"], [Product("A", alpha=100, beta=10, unit_cost=2, lot_multiple=15)]))
    assert result.plan.production.item() == 45
    assert result.profit == pytest.approx(157.5)


@pytest.mark.parametrize("seed", range(4))
def test_batches_with_backlog_and_a_lead_time_cost_what_the_best_of_all_schedules_costs(seed):
    demand = np.random.default_rng(seed).integers(1, 12, 5)
    costs = {"unit_cost": 1, "setup_cost": 9, "holding_cost": 0.7, "backlog_cost": 1.1}
    rules = {"lot_multiple": 8, "lead_time": 1, "receipts": [3, 0, 0, 2, 0]}
    product = Product("A", demand="fixed", alpha=1, price=0, seasonality=demand, **costs, **rules)

    def cost(lots):
        net = np.cumsum(np.array([0, *lots]) + rules["receipts"] - demand)
        held = 0.7 * np.maximum(net, 0).sum() + 1.1 * np.maximum(-net, 0).sum()
        return sum(lots) + 9 * np.count_nonzero(lots) + held if net[-1] >= 0 else np.inf

    best = min(map(cost, itertools.product([0, 8, 16], repeat=4)))
    model = Model(range(5), [product], [Resource("Line", 20)], allow_lost_sales=False)
    assert solved(model).profit == pytest.approx(-best)


def test_a_lot_takes_capacity_when_it_starts_and_sells_when_it_arrives():
    result = solved(one([20, 0, 0], **CONTRACT, lead_time=2, receipts=[4, 0, 0]))
    assert result.plan.production[0] == pytest.approx([10, 0, 0])
    assert result.plan.sales.sum() == pytest.approx(14)
    assert result.profit == pytest.approx(14 * 5 - 10)


def test_backlog_is_listed_beside_the_stock_on_hand():
    result = solved(one([0, 0, 30], **CONTRACT, backlog_cost=0.5, holding_cost=9))
    (plan,) = result.to_dict()["products"]
    assert (plan["backlog"], plan["stock"]) == (pytest.approx([10, 20, 0]), [0, 0, 0])
    assert result.profit == pytest.approx(30 * 4 - 30 * 0.5)
    assert "backlog" in result.to_frame() and "backlog" not in solved(one(**CONTRACT)).to_frame()


def test_a_plant_under_its_safety_stock_still_serves_its_customers():
    firm = one(12, **CONTRACT, min_stock=6)
    assert solved(firm).plan.sales[0, 0] == pytest.approx(6)
    result = solved(with_all(firm, stock_shortfall_cost=1.5))
    assert result.plan.sales[0] == pytest.approx([10, 10, 10])
    assert result.plan.shortfall[0] == pytest.approx([4, 2, 0], abs=1e-6)
    assert result.profit == pytest.approx(150 - 36 - 1.5 * 6)


def test_a_locked_spend_is_paid_even_where_it_wins_nothing():
    plain = Product("A", alpha=100, beta=10, unit_cost=2, locked_advertising=[7, None, 0])
    assert solved(Model(MONTHS, [plain], ad_budget=7)).profit == pytest.approx(3 * 160 - 7)


def locked_to(model, plan):
    def row(table, j):
        return [None if np.isnan(value) else value for value in table[j]]

    locks = {"locked_price": plan.price, "locked_production": plan.production, "locked_advertising": plan.advertising}
    products = [
        replace(product, **{field: row(table, j) for field, table in locks.items()})
        for j, product in enumerate(model.products)
    ]
    return replace(model, products=products)


def a_feasible_mix(seed, *features):
    others = ["constant", "served", "mixed", "fixed", "advertising", "ads_minimum", "overtime", "setup_time", "min_lot"]
    others += ["opening_stock", "closing_stock", "min_sales", "receipts", "max_price", *features]
    for attempt in itertools.count(100 * seed):
        model = model_from_dict(random_model(attempt, set(random.Random(attempt).sample(others, 4))))
        try:
            return model, solved(model, 1e-3)
        except coplan.InfeasibleError:
            continue


@pytest.mark.parametrize("seed", range(12))
def test_locking_a_plan_gives_back_its_profit(seed):
    model, result = a_feasible_mix(seed, "lot_multiple", "lead_time", "backlog_cost")
    again = solved(locked_to(model, result.plan))
    assert again.status == "optimal"
    assert result.profit - 1e-5 * abs(result.profit) <= again.profit <= result.bound + 1e-5 * abs(result.bound)
    assert again.plan.production == pytest.approx(result.plan.production)


@pytest.mark.parametrize("seed", range(6))
def test_backlog_never_lowers_the_optimum_and_a_multiple_never_raises_it(seed):
    model, result = a_feasible_mix(seed)
    noise = 1e-5 * abs(result.profit)
    assert solved(with_all(model, backlog_cost=0.05), 1e-3).bound >= result.profit - noise
    assert solved(with_all(model, lot_multiple=7), 1e-3).profit <= result.bound + noise


@pytest.mark.parametrize("features", [("batches", "storage", "contracts"), ("backlog", "safety", "lead", "lots")])
def test_a_plant_keeps_the_rules_and_can_be_locked_whole(features):
    given = make_plant(24, 12, 4, *features)
    result = solved(given, 0.01)
    assert result.status == "optimal"
    assert audited_profit(given, result) == pytest.approx(result.profit)
    again = solved(locked_to(model_from_dict(given), result.plan), 1e-3)
    assert result.profit * (1 - 1e-6) <= again.profit <= result.bound


def test_whole_units_cost_a_plant_next_to_nothing():
    model = model_from_dict(make_plant(24, 20, 5, "contracts"))
    whole = solved(with_all(model, lot_multiple=1), 0.005)
    assert whole.status == "optimal"
    assert np.array_equal(whole.plan.production, whole.plan.production.round())


LINEAR = {"alpha": 100, "beta": 10}


@pytest.mark.parametrize(
    ("model", "field", "period", "words"),
    [
        (one(**LINEAR, min_lot=20, locked_production=[0, 5, None]), "locked_production", 1, "below the minimum lot"),
        (one(**LINEAR, lot_multiple=8, locked_production=[20, 0, 0]), "locked_production", 0, "to 16 or 24"),
        (one(30, **LINEAR, locked_production=[None, None, 31]), "locked_production", 2, "takes 31 of Line"),
        (one(**LINEAR, max_price=5, locked_price=[5, 6, None]), "locked_price", 1, "above the maximum price"),
        (one(**LINEAR, min_sales=30, locked_price=[None, 8, None]), "locked_price", 1, "demand is 20"),
        (one(**CONTRACT, locked_price=[5, 5, 4]), "locked_price", 2, "below the given price"),
        (one(**LINEAR, locked_advertising=[1, 3, 0]), "locked_advertising", 1, "adds up to 4, and the budget is 0"),
        (one(**CONTRACT, max_stock=5, locked_production=[40, 0, 0]), "locked_production", 0, "Lower it to 15"),
        (one(served=True, **CONTRACT, locked_production=[4, 9, 9]), "locked_production", 0, "Raise it to 10"),
        (one(served=True, **CONTRACT, lead_time=1, opening_stock=3), "lead_time", 0, "7 more units"),
    ],
)
def test_what_leaves_no_plan_is_named_with_its_period(model, field, period, words):
    with pytest.raises(coplan.InfeasibleError) as caught:
        solved(model)
    assert any((p.field, p.period) == (field, period) and words in p.message for p in caught.value.problems)


@pytest.mark.parametrize(
    ("field", "value", "moved"),
    [("locked_price", 5.0, 5.001), ("locked_production", 30.0, 30.001), ("locked_advertising", 4.0, 4.001)],
)
def test_a_lock_costs_what_moving_it_a_little_earns(field, value, moved):
    def best(lock):
        product = Product("A", **LINEAR, unit_cost=2, ad_effect=2 * (field == "locked_advertising"), **{field: lock})
        return solved(Model(["1"], [product], ad_budget=100), 1e-7)

    (limit,) = best(value).limits
    assert limit.field == field
    assert limit.worth == pytest.approx((best(moved).profit - best(value).profit) / 0.001, rel=0.01)


NO_STOCK = {"max_stock": 0, "min_sales": 1}
AT_A_CEILING = {"alpha": 1000, "beta": 10, "unit_cost": 70, "max_price": 74.1, "lot_multiple": 20}
AT_A_MINIMUM_SPEND = {"demand": "fixed", "alpha": 10, "price": 20, "unit_cost": 10, "lot_multiple": 50}
AT_A_MINIMUM_SPEND |= {"ad_effect": 10, "ad_minimum": 4000}


@pytest.mark.parametrize("served", [False, True])
@pytest.mark.parametrize(("fields", "profit"), [(AT_A_CEILING, 260 * 4), (AT_A_MINIMUM_SPEND, 650 * 10 - 64**2)])
def test_a_price_or_a_spend_moves_off_its_limit_to_sell_the_rest_of_a_batch(fields, profit, served):
    product = Product("A", **fields, **(NO_STOCK if served else {}))
    result = solved(Model(["1"], [product], ad_budget=10_000, allow_lost_sales=not served))
    assert result.profit == pytest.approx(profit, rel=1e-4)


def test_one_price_may_have_to_bring_every_period_to_whole_batches():
    """Only volumes of 100 and 200 do so in both periods."""
    product = Product("A", alpha=200, beta=1, unit_cost=5, seasonality=[1, 1.1], lot_multiple=10, **NO_STOCK)
    result = solved(Model(["1", "2"], [product], pricing="constant", allow_lost_sales=False))
    assert result.profit == pytest.approx(210 * 95)


PLAIN = {"alpha": 100, "beta": 1, "unit_cost": 5, "setup_cost": 50, "holding_cost": 1}


@pytest.mark.parametrize("target", [1e6, 1e9])
def test_a_huge_target_that_is_not_worth_meeting_only_costs_its_penalty(target):
    result = solved(one(**PLAIN, min_stock=target, stock_shortfall_cost=1e-6))
    assert result.status == "optimal"
    assert result.profit == pytest.approx(solved(one(**PLAIN)).profit - 3e-6 * target, rel=1e-4)


@pytest.mark.parametrize(
    "huge", [{"lot_multiple": 1e9}, {"locked_production": [1e9, None, None]}, {"receipts": [0, 0, 1e12]}]
)
def test_a_huge_lot_that_comes_later_hides_no_sale_from_an_empty_store(huge):
    model = one(alpha=100, beta=1, lead_time=1, min_sales=[0.9, 0, 0], **huge)
    with pytest.raises(coplan.InfeasibleError):
        solved(model)
    sales, nothing = np.array([[0.9, 0, 0]]), np.zeros((1, 3))
    lots = np.array([[0 if "receipts" in huge else 1e9, 0, 0]])
    plan = Plan(Arrays.of(model), nothing + 50, sales, lots, np.sign(lots), nothing)
    assert plan.violations() == ["minimum stock"]


def test_a_free_lot_that_would_never_arrive_does_not_make_profit_endless():
    result = solved(one(demand="isoelastic", alpha=1000, beta=2, unit_cost=[1, 1, 0], lead_time=1))
    assert result.profit == pytest.approx(2 * 250, rel=1e-4)


def test_an_order_costs_no_more_than_making_it_although_lots_are_whole():
    """Each unit ordered earns 3 and costs 5, and a sixth batch could always be made."""
    product = Product("A", demand="fixed", alpha=50, price=3, unit_cost=5, min_sales=50, lot_multiple=10)
    limits = {limit.field: limit.worth for limit in coplan.solve(Model(["1"], [product])).limits}
    assert limits["min_sales"] == pytest.approx(2, rel=1e-3)
