"""The second opinion must itself be right: closed forms, published figures, and bounds that cut nothing off."""

import random

import pytest

from benchmarks.models import FEATURES, FREE_FEATURES, make_model, random_model
from benchmarks.plants import PRICE_FEATURES, make_plant
from benchmarks.scip import solve_scip
from benchmarks.scip_bounds import Item
from benchmarks.scip_tied_bounds import TiedItem
from coplan.gloves import gloves
from coplan.schema import model_from_dict, model_to_dict
from tests.solver.second_opinion import FEW_PATHS, best_of_all_paths


def mix(seed, features=FREE_FEATURES):
    source = random.Random(seed)
    return set(source.sample(features, source.randint(0, 12)))


@pytest.mark.parametrize(
    ("product", "model", "profit"),
    [
        ({}, {}, 160),
        ({"min_price": 12}, {"allow_lost_sales": False}, 0),
        ({"min_price": 11, "ad_effect": 20}, {"ad_budget": 1}, 10 * 9 - 1),
        ({"max_price": 1}, {"allow_lost_sales": False}, -90),
        ({"opening_stock": 200, "holding_cost": 2}, {}, 60 * 4 - 140 * 2),
        ({"demand": "isoelastic", "beta": 2}, {}, 12.5),
        ({"demand": "isoelastic", "beta": 2, "opening_stock": 400}, {}, 200),
        ({"demand": "isoelastic", "beta": 1, "max_price": 10, "min_sales": 20}, {}, 60),
        ({"demand": "exponential", "beta": 0.5}, {"resources": [{"name": "Line", "capacity": 0}]}, 0),
        ({"demand": "fixed", "price": 3, "max_price": 1}, {"pricing": "constant"}, 100),
        ({}, {"resources": [{"name": "Line", "capacity": 10, "overtime_cost": [None]}]}, 70),
        ({}, {"resources": [{"name": "Line", "capacity": 10, "overtime_cost": 2}]}, 30 * 3 + 10 * 2),
        ({"min_sales": 101}, {}, None),
        ({"price_step": 1, "price_ending": 0.7}, {}, 3.7 * 43),
        ({"price_step": 0.01, "unit_cost": 2.005}, {}, 3.995 * 40),
        ({"price_step": 5, "today_price": 6.5}, {}, 4.5 * 35),
        ({"price_list": [3, 12], "setup_cost": 99}, {"allow_lost_sales": False}, 0),
        ({"price_list": [3], "min_price": 4}, {}, None),
        ({"today_price": 4, "max_price_change": 0.25}, {}, 150),
        ({"today_price": 5, "price_change_cost": 9}, {}, 151),
        ({"today_price": 5, "price_change_cost": 11}, {}, 150),
        ({"today_price": 4}, {"price_reviews": []}, 120),
        ({"today_price": 4}, {"max_price_index": 1.25}, 150),
        ({"demand": "isoelastic", "beta": 2, "price_step": 3}, {}, 100 / 9),
        ({"demand": "isoelastic", "beta": 2, "opening_stock": 400, "price_change_cost": 1}, {}, 200),
    ],
)
def test_one_period_in_closed_form(product, model, profit):
    product = {"name": "A", "alpha": 100, "beta": 10, "unit_cost": 2} | product
    found = solve_scip({"periods": ["1"], "products": [product]} | model, 1e-7, 20)
    assert found.status == ("infeasible" if profit is None else "optimal")
    assert found.profit == pytest.approx(profit, abs=1e-3)


def test_a_printed_glove_profit():
    assert solve_scip(model_to_dict(gloves()), 1e-5, 30).profit == pytest.approx(262.5, abs=0.05)


@pytest.mark.parametrize("seed", range(12))
def test_wider_bounds_find_no_better_plan(seed, monkeypatch):
    model = random_model(seed, mix(seed), products=1, periods=2)
    tight = solve_scip(model, 1e-5, 2)
    for name, bound in [(name, getattr(Item, name)) for name in ("_most_spend", "_most_sales", "most_made")]:
        monkeypatch.setattr(Item, name, lambda item, t, bound=bound: 3 * bound(item, t))
    wide = solve_scip(model, 1e-5, 1)
    assert wide.profit is None or wide.profit <= tight.bound + 1e-4 * max(abs(wide.profit), 1)


@pytest.mark.parametrize("seed", range(4))
def test_wider_bounds_find_no_better_plan_with_tied_prices(seed, monkeypatch):
    rule = ("price_step", "price_reviews", "max_price_change", "price_change_cost")[seed]
    model = random_model(seed, {rule, "isoelastic" if seed % 2 else "advertising", "opening_stock"}, 1, 2)
    tight = solve_scip(model, 1e-5, 1)
    for name, bound in [(name, getattr(TiedItem, name)) for name in ("_most_spend", "_most_sales", "most_made")]:
        monkeypatch.setattr(TiedItem, name, lambda item, t, bound=bound: 3 * bound(item, t))
    assert solve_scip(model, 1e-5, 1).profit <= tight.bound + 1e-4 * abs(tight.bound)


def test_the_endless_demand_at_one_cent_does_not_become_the_bound_on_a_lot():
    """With lots of up to 30 million, SCIP made one with no setup. The figure comes from trying every cent."""
    model = random_model(426, {"cents", "mixed", "opening_stock", "overtime_unlimited", "price_reviews"}, 1, 3)
    assert solve_scip(model, 1e-5, 30).profit == pytest.approx(268.62, abs=0.01)


@pytest.mark.parametrize("name", FEW_PATHS)
def test_tied_prices_earn_what_the_best_of_all_paths_earns(name):
    assert solve_scip(FEW_PATHS[name], 1e-7, 60).profit == pytest.approx(best_of_all_paths(name), rel=1e-5)


def test_a_plant_takes_every_rule_of_prices():
    model = model_from_dict(make_plant(10, 26, 1, "contracts", *PRICE_FEATURES))
    assert model.price_reviews == ("W2", "W10", "W18", "W26")
    assert [len(product.cross_elasticity or ()) for product in model.products] == [2, 2, 2, 2, 0, 2, 2, 1, 1, 0]


def test_every_random_model_is_valid_and_repeatable():
    for seed in range(200):
        features = mix(seed, FEATURES)
        assert model_from_dict(random_model(seed, features)) == model_from_dict(random_model(seed, features))
    assert len(model_from_dict(make_model(3, 4, 1, "factory", "advertising", "constant")).resources) == 2
