"""What a model is worth, by SCIP and by trying every path of prices, and whether coplan agrees."""

import functools
import itertools
import math

import numpy as np
import pytest

from benchmarks.against_scip import along, verdict
from benchmarks.audit import audited_profit
from benchmarks.json_form import OWN_PRICE_RULES, SHARED_PRICE_RULES, basket, cross_shift, per_period, volume_at
from benchmarks.models import random_model
from benchmarks.scip import solve_scip
from tests.price_paths import allowed_paths
from tests.solver.helpers import solved

BOTH_PATHS = ("master", "decomposition")
GAP = 1e-4
PRICE_FIELDS = (*OWN_PRICE_RULES, *SHARED_PRICE_RULES, "price_ending", "cross_elasticity")
# Models with so few price points that every plan of prices can be tried.
FEW_PATHS = {
    "change costs": random_model(13, {"price_list", "price_change_cost", "min_lot", "opening_stock"}, 1, 3),
    "limits": random_model(
        18, {"price_step", "max_price_change", "max_price", "isoelastic", "served", "overtime_unlimited"}, 1, 3
    ),
    "advertising": random_model(6, {"price_list", "price_reviews", "advertising", "logit", "max_stock"}, 1, 3),
    "constant": random_model(3, {"price_list", "constant", "lot_multiple", "backlog_cost", "exponential"}, 2, 3),
    "index": random_model(3, {"price_list", "max_price_index", "price_reviews", "setup_time"}, 2, 2),
    "substitutes": random_model(3, {"price_list", "cross_strong", "price_reviews"}, 2, 2),
    "complements": random_model(
        2, {"price_list", "complements", "constant", "served", "overtime_unlimited", "mixed"}, 2, 2
    ),
}


def agree(model, **options):
    """Whether there is a plan, once the answers are known to agree. A bound that SCIP cannot check is a failure."""
    scip = solve_scip(model, 1e-5, 1)
    if scip.status == "time_limit" and scip.profit is None:
        scip = solve_scip(model, 1e-5, 120, first_plan=True)
    outcome = verdict(model, scip, 60, **options)
    assert outcome == ("infeasible" if scip.status == "infeasible" else "optimal")
    return outcome == "optimal"


def assert_best(model, best, path="master"):
    """The result, once it is known to earn `best`, with no bound below that at any time."""
    with along(path):
        result = solved(model, GAP)
    noise = 1e-5 * abs(best) + 1e-7
    assert result.status == "optimal"
    assert audited_profit(model, result) == pytest.approx(result.profit, abs=noise)
    assert best - GAP * abs(best) - noise <= result.profit <= best + noise
    assert min(progress.bound for progress in result.history) >= best - noise
    return result


def without(model, *fields):
    def rest(entry):
        return {name: value for name, value in entry.items() if name not in fields}

    return rest(model) | {"products": [rest(product) for product in model["products"]]}


def with_all(model, **fields):
    return model | {"products": [product | fields for product in model["products"]]}


@functools.cache
def best_of_all_paths(name):
    """The most that one of `FEW_PATHS` earns. SCIP plans production for each path, knowing no rule of prices."""
    model = FEW_PATHS[name]
    products, best = model["products"], -math.inf
    for chosen in itertools.product(*(allowed_paths(model, product) for product in products)):
        prices = {product["name"]: np.array(path) for product, (path, _) in zip(products, chosen, strict=True)}
        if "max_price_index" in model:
            index = sum(weight * prices[name] for name, weight in basket(model).items())
            if index.max() > model["max_price_index"] + 1e-9:
                continue
        given = without(model, *PRICE_FIELDS, "pricing") | {"products": [_at(p, model, prices) for p in products]}
        earned = solve_scip(given, 1e-7, 60).profit
        paid = sum(p.get("price_change_cost", 0) * changes for p, (_, changes) in zip(products, chosen, strict=True))
        best = best if earned is None else max(best, earned - paid)
    return best


def _at(product, model, prices):
    """The product at given prices. With no advertising its demand is then known, cross effects and all."""
    path = prices[product["name"]].tolist()
    plain = {name: value for name, value in product.items() if name not in PRICE_FIELDS}
    if "ad_effect" in product:
        assert "cross_elasticity" not in product
        return plain | {"min_price": path, "max_price": path}
    volume = np.array([volume_at(product, price) for price in path]) + cross_shift(product, model, prices)
    demand = np.maximum(volume, 0) * per_period(product, "seasonality", len(path), 1.0)
    return plain | {"demand": "fixed", "alpha": 1, "price": path, "seasonality": demand.tolist()}
