"""Plants too large for the master, in which the nearest price points allow no plan."""

import math

import pytest

from benchmarks.audit import audited_profit
from benchmarks.plants import make_plant
from coplan.solver import tuning
from tests.solver.helpers import solved

WEEKS = 26
SHUTDOWN = [0, 0] + [600] * (WEEKS - 2)
LIMITS = {"min_price": 6, "max_price": 16}


def plant(capacity, lost_sales, **fields):
    """Twelve products that each sell 50 a week at today's price of 10, give or take a season."""
    products = [
        {"name": f"P{j}", "alpha": 100, "beta": 5, "unit_cost": 4, "holding_cost": 0.5, "setup_cost": 20}
        | {"today_price": 10, "seasonality": [round(1 + 0.3 * math.sin(t / 2 + j), 2) for t in range(WEEKS)]}
        | fields
        for j in range(12)
    ]
    resources = [{"name": "Line", "capacity": capacity}]
    periods = [f"W{t + 1}" for t in range(WEEKS)]
    return {"periods": periods, "products": products, "resources": resources, "allow_lost_sales": lost_sales}


def complements(elasticity, orders, **fields):
    """In pairs, of which the second has orders for this much of its seasonality."""
    model = plant(2000, True, **LIMITS, **fields)
    for first, second in zip(model["products"][::2], model["products"][1::2], strict=True):
        first["cross_elasticity"] = {second["name"]: elasticity}
        second["cross_elasticity"] = {first["name"]: elasticity}
        second["min_sales"] = [orders * season for season in second["seasonality"]]
    return model


PLANTS = {
    "stock must outlast a shutdown": plant(SHUTDOWN, False, price_step=0.01, opening_stock=40),
    "a high price must hold demand back": plant(
        SHUTDOWN, False, demand="exponential", alpha=300, beta=0.18, price_step=1, opening_stock=10
    ),
    "receipts must be cleared": plant(400, True, price_step=0.01, receipts=70, max_stock=30),
    "batches must serve all demand": plant(600, False, price_step=0.5, price_change_cost=5, lot_multiple=40),
    "orders take all of today's demand": complements(-0.3, 50, price_step=0.1, max_price_change=0.05),
    "orders need the other's price cut": complements(-1, 60, price_step=1, unit_cost=8),
    **{
        f"a seeded plant, {', '.join(rules)}": make_plant(14, WEEKS, seed, "served", *rules)
        for seed, rules in enumerate([("steps", "reviews", "limit"), ("families", "steps", "lots")])
    },
}


@pytest.mark.parametrize("name", PLANTS)
def test_a_plan_is_found_and_proven_near_the_best(name):
    result = solved(PLANTS[name], 0.07)
    assert result.status == "optimal"
    assert audited_profit(PLANTS[name], result) == pytest.approx(result.profit)


def test_prices_are_cut_to_the_highest_points_that_clear_the_receipts():
    """Nothing is made or kept. Selling 70 takes a price of at most 20 − 14 / γ."""
    model = plant(400, True, price_step=0.01, receipts=70, max_stock=0, unit_cost=50, seasonality=[0.9, 1.1] * 13)
    result = solved(model, 1e-2)
    assert result.profit == pytest.approx(12 * 13 * 70 * (4.44 + 7.27))


def test_the_prices_of_a_slow_family_are_held_and_mended(monkeypatch):
    monkeypatch.setattr(tuning, "SLOW_PRIMAL_CELLS", 0)
    monkeypatch.setattr(tuning, "LARGEST_QUICK_FAMILY", 1)
    model = make_plant(14, WEEKS, 2, "served", "families", "reviews")
    result = solved(model, 0.01)
    assert result.status == "optimal"
    assert audited_profit(model, result) == pytest.approx(result.profit)
