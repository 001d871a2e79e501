"""Products that take sales from each other: closed forms, a published case, brute force, and SCIP."""

import json
from pathlib import Path

import numpy as np
import pytest

import coplan
from benchmarks.against_scip import MIXES, PATHS, along
from benchmarks.audit import audited_profit
from benchmarks.models import random_model
from benchmarks.scip import solve_scip
from coplan.solver import tuning
from tests.solver.helpers import solved
from tests.solver.second_opinion import BOTH_PATHS, FEW_PATHS, agree, assert_best, best_of_all_paths, with_all

WILLIAMS = Path(__file__).parents[3] / "shared" / "cases" / "families" / "williams-agricultural-pricing.json"
ALPHA, BETA, COST = np.array([100, 80]), np.array([10, 5]), np.array([2, 3])
TODAY = np.array([5, 8])
VOLUME = ALPHA - BETA * TODAY  # 50 and 40
SEASONS = [1, 0.5]


def pair(a_from_b, b_from_a, **settings):
    """Two products on linear demand, made to order."""
    products = [
        {"name": "A", "min_price": 1, "max_price": 14, "cross_elasticity": {"B": a_from_b}},
        {"name": "B", "min_price": 1, "max_price": 20, "cross_elasticity": {"A": b_from_a}},
    ]
    for j, product in enumerate(products):
        figures = {"alpha": ALPHA, "beta": BETA, "unit_cost": COST, "today_price": TODAY}
        product |= {name: float(values[j]) for name, values in figures.items()}
        product |= {"seasonality": SEASONS, "max_stock": 0}
    return {"periods": ["1", "2"], "products": products} | settings


def linear_demand(a_from_b, b_from_a):
    """It is `at_zero − slopes @ price`."""
    cross = np.array([[0, a_from_b], [b_from_a, 0]]) * VOLUME[:, None]
    return ALPHA - cross.sum(axis=1), np.diag(BETA) - cross / TODAY


@pytest.mark.parametrize("path", BOTH_PATHS)
@pytest.mark.parametrize(
    ("elasticities", "settings"),
    [
        ((0.4, 0.3), {}),
        ((0.6, 0.0), {"allow_lost_sales": False}),
        ((-0.3, -0.2), {"allow_lost_sales": False}),
        ((0.5, -0.3), {"pricing": "constant"}),
    ],
)
def test_two_products_on_linear_demand(elasticities, settings, path):
    """The slope of (P − c)·(a − BP) is 0 where (B + Bᵀ)P = a + Bᵀc."""
    at_zero, slopes = linear_demand(*elasticities)
    price = np.linalg.solve(slopes + slopes.T, at_zero + slopes.T @ COST)
    best = sum(SEASONS) * (price - COST) @ (at_zero - slopes @ price)
    result = assert_best(pair(*elasticities, **settings), best, path)
    assert result.plan.price[:, 0] == pytest.approx(price, abs=0.15)


@pytest.mark.parametrize("path", BOTH_PATHS)
def test_two_products_that_share_a_full_line(path):
    """The line's shadow price λ adds to both unit costs, and is such that sales are its capacity."""
    at_zero, slopes = linear_demand(0.4, 0.3)
    capacity, use = 50, slopes.sum(axis=0)
    conditions = np.block([[slopes + slopes.T, -use[:, None]], [use, 0]])
    *price, shadow_price = np.linalg.solve(conditions, [*(at_zero + slopes.T @ COST), at_zero.sum() - capacity])
    assert shadow_price > 0
    model = pair(0.4, 0.3, resources=[{"name": "Line", "capacity": [capacity * season for season in SEASONS]}])
    assert_best(model, sum(SEASONS) * (price - COST) @ (at_zero - slopes @ price), path)


@pytest.mark.parametrize("path", BOTH_PATHS)
@pytest.mark.parametrize("lost_sales", [True, False])
def test_a_price_rises_past_its_last_sale_to_send_demand_to_the_other_product(lost_sales, path):
    """B sells nothing from 16 up. At 20 it adds 2 × 50 × 1.5 to A's demand, which earns (P − 2)(250 − 10P)."""
    result = assert_best(pair(2, 0, allow_lost_sales=lost_sales), sum(SEASONS) * 11.5 * 115, path)
    assert result.plan.price[:, 0] == pytest.approx([13.5, 20], abs=0.15)
    assert result.plan.sales[1] == pytest.approx([0, 0])


@pytest.mark.parametrize("path", BOTH_PATHS)
@pytest.mark.parametrize(("lost_sales", "loss"), [(True, 0), (False, 2 * 75)])
def test_a_complement_is_sold_below_cost(lost_sales, loss, path):
    """At its floor of 1, B adds 4 × 50 × 7/8 to A's demand, which is 135 at its ceiling. B's is 75."""
    model = pair(-4, 0, allow_lost_sales=lost_sales)
    result = assert_best(model, sum(SEASONS) * (12 * 135 - loss), path)
    assert result.plan.price[:, 0] == pytest.approx([14, 1], abs=0.1)


def test_a_constant_price_that_the_primal_holds_in_copies(monkeypatch):
    """As it does in a large plant."""
    monkeypatch.setattr(tuning, "MANY_TIED_CELLS", 0)
    monkeypatch.setattr(tuning, "PERIODS_PER_COPY", 1)
    at_zero, slopes = linear_demand(0.4, 0.3)
    price = np.linalg.solve(slopes + slopes.T, at_zero + slopes.T @ COST)
    model = pair(0.4, 0.3, pricing="constant")
    result = assert_best(model, sum(SEASONS) * (price - COST) @ (at_zero - slopes @ price), "decomposition")
    assert result.plan.price == pytest.approx(np.column_stack([price, price]), abs=1e-4)
    assert not np.ptp(result.plan.price, axis=1).any()


def test_orders_can_be_met_through_the_other_price_and_only_so_far():
    """At its locked price of 9, A sells 10, and 30 more when B is at its ceiling."""
    model = pair(0.4, 0)
    model["products"][0] |= {"locked_price": 9, "min_sales": [40, 0]}
    assert solved(model).plan.price[1, 0] == pytest.approx(20, abs=1e-3)
    model["products"][0]["min_sales"] = [40.1, 0]
    with pytest.raises(coplan.InfeasibleError):
        solved(model)


def test_cross_effects_of_nothing_change_nothing():
    assert_best(pair(0, 0), sum(SEASONS) * (4 * 40 + 6.5 * 32.5))


def test_prices_that_stay_as_today_move_no_demand():
    model = with_all(pair(0.9, -0.7), max_price_change=0)
    assert assert_best(model, sum(SEASONS) * (TODAY - COST) @ VOLUME).plan.cross_demand == pytest.approx(0)


@pytest.mark.skipif(not WILLIAMS.exists(), reason="the published data is not part of the project")
def test_williams_agricultural_pricing():
    model = json.loads(WILLIAMS.read_text(encoding="utf-8"))["model"]
    result = solved(model, 1e-5)
    assert result.status == "optimal"
    assert audited_profit(model, result) == pytest.approx(2.0664, abs=5e-5)
    assert result.bound >= 2.0664


@pytest.mark.parametrize("path", BOTH_PATHS)
@pytest.mark.parametrize("name", ["substitutes", "complements"])
def test_a_family_earns_what_the_best_of_all_paths_earns(name, path):
    assert_best(FEW_PATHS[name], best_of_all_paths(name), path)


# On these seeds SCIP soon has its proof, so that it checks both the plan and the bound.
@pytest.mark.parametrize("seed", [105, 108, 109, 110, 125, 126, 127, 132, 138, 139])
def test_mixes_of_all_fields_against_scip(seed):
    with along(list(PATHS)[seed % len(PATHS)]):
        agree(MIXES["families"](seed))


@pytest.mark.parametrize("lost_sales", [True, False])
@pytest.mark.parametrize(
    ("seed", "cross", "feature"),
    [
        (0, "cross_elasticity", "mixed"),
        (1, "complements", "price_step"),
        (2, "cross_elasticity", "max_price_index"),
        (3, "cross_elasticity", "advertising"),
    ],
)
def test_with_and_without_lost_sales_against_scip(seed, cross, feature, lost_sales):
    features = {cross, feature, "overtime_unlimited"}
    with along(BOTH_PATHS[(seed + lost_sales) % 2]):
        assert agree(random_model(seed, features, 2, 2) | {"allow_lost_sales": lost_sales})


def test_substitutes_far_stronger_than_their_own_elasticities_against_scip():
    """Cross elasticities of 3.3 and 1.9, under an index. With lost sales, the plan is found long before its proof."""
    model = random_model(2, {"cross_strong", "max_price_index", "overtime_unlimited"}, 2, 2)
    assert agree(model | {"allow_lost_sales": False})
    best = solve_scip(model, 1e-4, 60).profit
    result = solved(model, 0.05)
    assert audited_profit(model, result) == pytest.approx(best, rel=1e-3)
    assert min(progress.bound for progress in result.history) >= best
