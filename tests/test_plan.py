"""The audit that every plan passes before anyone sees it."""

import math
from dataclasses import replace

import numpy as np
import pytest

from coplan import Model, Product, Resource
from coplan.model.arrays import Arrays
from coplan.plan import Plan

COSTS = {"unit_cost": 2, "holding_cost": 0.5, "setup_cost": 30, "setup_time": 5}
PRODUCT = Product("A", alpha=100, beta=10, ad_effect=5, opening_stock=10, **COSTS)
MODEL = Model(["1", "2"], [PRODUCT], [Resource("Line", 70, overtime_cost=3, overtime_limit=10)], ad_budget=4)
DECISIONS = {"price": [6, 7], "sales": [50, 25], "production": [70, 0], "setup": [1, 0], "advertising": [4, 0]}


def plan(model=None, product=None, **decisions):
    model = replace(MODEL, products=[replace(PRODUCT, **product or {})], **model or {})
    return Plan(Arrays.of(model), **{name: np.array([row], float) for name, row in (DECISIONS | decisions).items()})


def test_profit_stock_and_lost_sales_by_hand():
    good = plan()
    assert good.violations() == []
    assert good.stock.tolist() == [[30, 5]]
    assert good.lost_sales.tolist() == [[0, 5]]
    assert good.profit == (300 + 175) - 140 - 17.5 - 30 - 4 - 15


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"price": [6.1, 7]}, "sales within demand"),
        ({"price": [math.nan, 7]}, "sales within demand"),
        ({"production": [60, 0]}, "minimum stock"),
        ({"production": [76, 0]}, "capacity"),
        ({"production": [70, 1]}, "production needs a setup"),
        ({"advertising": [4, 0.1]}, "advertising budget"),
        ({"model": {"allow_lost_sales": False}}, "no lost sales"),
        ({"model": {"pricing": "constant"}}, "constant price"),
        ({"model": {"ad_budget": 9}, "product": {"ad_minimum": 5}}, "minimum advertising"),
        ({"product": {"min_sales": 26}}, "committed orders"),
        ({"product": {"closing_stock": 6}}, "minimum stock"),
        ({"product": {"max_stock": 29}}, "maximum stock"),
        ({"product": {"min_lot": 71}}, "minimum lot"),
        ({"product": {"min_price": 6.5}}, "minimum price"),
        ({"product": {"max_price": 6.5}}, "maximum price"),
    ],
)
def test_each_broken_rule_is_found(changes, rule):
    assert plan(**changes).violations() == [rule]


@pytest.mark.parametrize("decision", ["sales", "production", "setup", "advertising"])
def test_a_nan_is_never_feasible(decision):
    assert plan(**{decision: [DECISIONS[decision][0], math.nan]}).violations()
