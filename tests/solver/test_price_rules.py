"""Price points, reviews, limits on changes and the index: closed forms, brute force, orderings, and SCIP."""

import itertools
import json
import random

import numpy as np
import pytest

import coplan
from benchmarks.against_scip import MIXES, PATHS, along
from benchmarks.models import random_model
from benchmarks.plants import make_plant
from benchmarks.price_rules import PRICE_RULES
from tests.price_paths import allowed_paths
from tests.solver.helpers import solved
from tests.solver.second_opinion import (
    BOTH_PATHS,
    FEW_PATHS,
    GAP,
    agree,
    assert_best,
    best_of_all_paths,
    with_all,
    without,
)

MONTHS = ["Jan", "Feb", "Mar"]


def one(settings=None, **fields):
    """At the price P and the unit cost c a period earns (P − c)(100 − 10P), which is greatest at 5 + c/2."""
    product = {"name": "A", "alpha": 100, "beta": 10, "unit_cost": 2, "max_stock": 0} | fields
    return {"periods": MONTHS, "products": [product]} | (settings or {})


def assert_no_more(narrow, wide):
    """Every plan of the one is a plan of the other, so it can pass neither the other's bound nor, by much, its plan."""
    assert narrow.profit <= wide.bound + 1e-6 * abs(wide.bound)
    assert narrow.profit <= wide.profit + 2e-3 * abs(wide.profit)


RISING = [2, 4, 6]  # unit costs, whose best prices are 6, 7 and 8
ISOELASTIC = {"demand": "isoelastic", "alpha": 1600, "beta": 2}  # whose best price is twice the unit cost


@pytest.mark.parametrize("path", BOTH_PATHS)
@pytest.mark.parametrize(
    ("model", "prices", "profit"),
    [
        (one(price_step=1, price_ending=0.7, unit_cost=RISING), [5.7, 6.7, 7.7], 159.1 + 89.1 + 39.1),
        (one(price_list=[9, 5, 7.5], unit_cost=RISING), [5, 7.5, 7.5], 150 + 87.5 + 37.5),
        (one(price_list=[7], today_price=6.1, unit_cost=[2, 6, 2]), [6.1, 7, 7], 159.9 + 30 + 150),
        (one(today_price=4, max_price_change=0.1), [4.4, 4.84, 5.324], 134.4 + 146.544 + 155.43024),
        (one(today_price=4, max_price_change=0.1, price_step=1), [4, 4, 4], 3 * 120),
        (one(today_price=5, price_change_cost=29), [6, 6, 6], 3 * 160 - 29),
        (one(today_price=5, price_change_cost=31), [5, 5, 5], 3 * 150),
        (one(price_change_cost=100, unit_cost=RISING), [7, 7, 7], 150 + 90 + 30),
        (one({"price_reviews": ["Feb"]}, today_price=5, unit_cost=RISING), [5, 7.5, 7.5], 150 + 87.5 + 37.5),
        (one({"price_reviews": ["Mar"]}, unit_cost=RISING), [6.5, 6.5, 8], 157.5 + 87.5 + 40),
        (one({"price_reviews": ["Feb"], "pricing": "constant"}, today_price=5), [5, 5, 5], 3 * 150),
        (one({"max_price_index": 1.3}, today_price=5, unit_cost=RISING), [6, 6.5, 6.5], 160 + 87.5 + 17.5),
        (one(demand="isoelastic", beta=0.5, price_list=[4, 16], unit_cost=0), [16, 16, 16], 3 * 400),
        (one(**ISOELASTIC, today_price=4, price_list=[5, 8]), [4, 4, 4], 3 * 2 * 100),
        (one(**ISOELASTIC, today_price=4, price_step=5, max_price_change=0.1), [4, 4, 4], 3 * 2 * 100),
        (one({"price_reviews": ["Mar"]}, **ISOELASTIC, today_price=2.5, price_list=[4]), [2.5, 2.5, 4], 2 * 128 + 200),
        (one(**ISOELASTIC, price_step=5, price_ending=5, unit_cost=0), [5, 5, 5], 3 * 5 * 64),
    ],
)
def test_closed_forms(model, prices, profit, path):
    assert assert_best(model, profit, path).plan.price[0] == pytest.approx(prices, abs=0.06)


@pytest.mark.parametrize("path", BOTH_PATHS)
def test_a_price_moves_in_a_period_with_no_demand_to_be_ready_for_the_next(path):
    result = assert_best(one(today_price=4, max_price_change=0.1, seasonality=[0, 0, 1]), 155.43024, path)
    assert result.plan.price[0] == pytest.approx([4.4, 4.84, 5.324], abs=0.01)


@pytest.mark.parametrize("path", BOTH_PATHS)
def test_with_no_lost_sales_a_price_that_cannot_move_is_served_at_a_loss(path):
    model = one({"price_reviews": ["Mar"], "allow_lost_sales": False}, today_price=5, unit_cost=11)
    assert assert_best(model, 2 * 50 * (5 - 11), path).plan.sales[0] == pytest.approx([50, 50, 0], abs=0.02)


def two_under_an_index(**second):
    """Today each sells 50 at 5, so the prices may add up to 10."""
    model = one({"max_price_index": 1}, today_price=5)
    return model | {"products": [*model["products"], model["products"][0] | {"name": "B"} | second]}


@pytest.mark.parametrize("path", BOTH_PATHS)
def test_the_index_takes_as_much_from_each_of_two_like_prices(path):
    """They would be 6 and 7."""
    result = assert_best(two_under_an_index(unit_cost=4), 3 * (2.5 * 55 + 1.5 * 45), path)
    assert result.plan.price[:, 0] == pytest.approx([4.5, 5.5], abs=0.06)


@pytest.mark.parametrize("path", BOTH_PATHS)
def test_the_index_can_be_met_by_cutting_the_price_of_a_product_that_is_not_supplied(path):
    result = assert_best(two_under_an_index(unit_cost=6), 3 * 160, path)
    assert not result.plan.sales[1].any()


def test_orders_that_no_price_point_can_win_leave_no_plan():
    """Any price up to 5.5 would."""
    with pytest.raises(coplan.InfeasibleError):
        solved(one(price_step=1, min_price=5.2, min_sales=45))


def test_a_price_of_0_that_a_limit_on_changes_carries_on_is_refused_where_demand_has_no_end():
    with pytest.raises(coplan.InputError, match="endless demand"):
        solved(one(**ISOELASTIC, max_price=[0, None, None], seasonality=[0, 1, 1], max_price_change=0.5))


@pytest.mark.parametrize(("step", "ending", "best"), [(1, 0.99, 41.99), (0.01, 0, 42.1), (0.1, 0.09, 42.09)])
def test_a_price_point_is_exact_in_the_result(step, ending, best):
    """The best price of all is 42.1."""
    model = one(alpha=700, unit_cost=14.2, price_step=step, price_ending=ending)
    result = solved(model, 1e-9)
    assert json.dumps(result.to_dict()["products"][0]["price"]) == json.dumps([best] * 3)


def lone_product(seed):
    source = random.Random(seed)
    draw, count = source.uniform, 5
    product = {
        "name": "A",
        **source.choice([{"alpha": 100, "beta": 10}, {"demand": "isoelastic", "alpha": 3000, "beta": 2.5}]),
        "seasonality": [source.choice([0, 0.3, 1, 1, 2]) for _ in range(count)],
        "unit_cost": [draw(1, 6) for _ in range(count)],
        "holding_cost": draw(0.3, 1.5),
        "setup_cost": draw(10, 90),
        "min_price": 4.5,
        "max_price": 8.5,
        "today_price": source.choice([4.99, 6.2, 7.99]),
        "price_step": source.choice([0.5, 1]),
        "price_ending": 0.99,
        "max_price_change": source.choice([0.1, 0.15, 0.2]),
        "price_change_cost": draw(0, 6),
    }
    periods = [str(t) for t in range(count)]
    reviews = sorted(source.sample(periods, source.randint(3, count)))
    return {"periods": periods, "products": [product], "price_reviews": reviews, "allow_lost_sales": seed % 3 > 0}


def best_of_all_paths_and_setups(model):
    """With no capacity limit, each period draws on the setup from which a unit costs least."""
    (product,) = model["products"]
    paths, changes = map(np.array, zip(*allowed_paths(model, product), strict=True))
    alpha, beta = product["alpha"], product["beta"]
    demand = np.array(product["seasonality"]) * (alpha * paths**-beta if "demand" in product else alpha - beta * paths)
    best, never = -np.inf, 1e9
    for setups in itertools.product([False, True], repeat=paths.shape[1]):
        costs = [never]
        for is_set_up, unit_cost in zip(setups, product["unit_cost"], strict=True):
            costs.append(min(costs[-1] + product["holding_cost"], unit_cost if is_set_up else never))
        margin = np.maximum(paths - costs[1:], 0 if model["allow_lost_sales"] else -np.inf)
        earned = (margin * demand).sum(axis=1) - product["price_change_cost"] * changes
        best = max(best, earned.max() - product["setup_cost"] * sum(setups))
    return best


@pytest.mark.parametrize("seed", range(12))
def test_one_product_earns_what_the_best_of_all_paths_and_setups_earns(seed):
    model = lone_product(seed)
    assert_best(model, best_of_all_paths_and_setups(model), BOTH_PATHS[seed % 2])


@pytest.mark.parametrize("path", BOTH_PATHS)
@pytest.mark.parametrize("name", ["change costs", "limits", "advertising", "constant", "index"])
def test_a_factory_earns_what_the_best_of_all_paths_earns(name, path):
    assert_best(FEW_PATHS[name], best_of_all_paths(name), path)


def test_no_rule_raises_the_optimum():
    model = random_model(3, {"mixed", "opening_stock"}, 2, 3)
    model = with_all(model, today_price=3.37, max_price=8)
    rules = [
        lambda model: with_all(model, price_step=0.1),
        lambda model: with_all(model, price_change_cost=1),
        lambda model: with_all(model, max_price_change=0.1),
        lambda model: model | {"price_reviews": ["1", "3"]},
        lambda model: model | {"max_price_index": 1.02},
    ]
    results = [solved(model, 1e-3)]
    for add in rules:
        model = add(model)
        results.append(solved(model, 1e-3))
    for wide, narrow in itertools.pairwise(results):
        assert_no_more(narrow, wide)
    assert results[-1].bound < results[0].profit


@pytest.mark.parametrize(
    ("seed", "features"), list(enumerate([{"varying"}, {"served", "overtime_unlimited"}, {"advertising", "logit"}]))
)
def test_one_review_in_the_first_period_is_constant_pricing(seed, features):
    model = random_model(seed, {"max_price", *features})
    constant = solved(model | {"pricing": "constant"}, 1e-3)
    with along(BOTH_PATHS[seed % 2]):
        reviewed = solved(model | {"price_reviews": ["1"]}, 1e-3)
    assert_no_more(reviewed, constant)
    assert_no_more(constant, reviewed)
    assert not np.ptp(reviewed.plan.price, axis=1).any()


@pytest.mark.parametrize("path", BOTH_PATHS)
def test_rules_that_forbid_nothing_cost_nothing(path):
    model = random_model(5, {"mixed", "min_lot"})
    with along(path):
        tied = solved(with_all(model, price_change_cost=0) | {"price_reviews": model["periods"]}, 1e-3)
    free = solved(model, 1e-3)
    assert_no_more(tied, free)
    assert_no_more(free, tied)


@pytest.mark.parametrize("path", BOTH_PATHS)
def test_a_finer_ladder_that_contains_a_coarser_one_never_earns_less(path):
    model = random_model(BOTH_PATHS.index(path), {"mixed", "setup_time"})
    with along(path):
        results = [solved(with_all(model, price_step=step, price_ending=0.99), 1e-3) for step in (1, 0.25, 0.01)]
    for coarse, fine in itertools.pairwise([*results, solved(model, 1e-3)]):
        assert_no_more(coarse, fine)
    assert results[0].bound < results[-1].profit


def test_a_list_of_all_the_steps_is_the_same_rule():
    stepped = with_all(random_model(2, {"exponential"}), min_price=1.5, max_price=8, price_step=0.5)
    listed = with_all(without(stepped, "price_step"), price_list=[count / 2 for count in range(3, 17)])
    assert solved(listed).profit == pytest.approx(solved(stepped).profit, rel=2 * GAP)


@pytest.mark.parametrize("rule", PRICE_RULES)
def test_each_rule_against_scip(rule):
    shape = (2, 1) if rule == "max_price_index" else (1, 3)
    assert agree(random_model(PRICE_RULES.index(rule), {rule}, *shape))


@pytest.mark.parametrize(  # seeds on which SCIP soon has its proof, so that it checks both the plan and the bound
    "seed", [0, 3, 4, 5, 9, 10, 11, 14, 20, 21, 25, 30, 36, 37, 38, 39, 41, 44, 45, 47, 48, 49]
)
def test_mixes_of_all_fields_against_scip(seed):
    with along(list(PATHS)[seed % len(PATHS)]):
        agree(MIXES["prices"](seed))


def test_a_plant_under_every_rule():
    assert agree(make_plant(4, 5, 1, "steps", "reviews", "limit", "changes", "index", "lots"))
