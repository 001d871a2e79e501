"""The best response of a cell, on which every bound rests, against brute force."""

import random

import numpy as np
import pytest

from benchmarks.audit import volume
from benchmarks.models import random_model
from coplan.solver.diagnosis.screen import screen
from tests.solver.helpers import domain_of


@pytest.mark.parametrize("curve", [set(), {"isoelastic"}, {"exponential"}, {"logit"}, {"inelastic"}, {"fixed"}])
@pytest.mark.parametrize(
    "advertising", [set(), {"advertising"}, {"ads_strong"}, {"ads_high", "ads_strong"}, {"ads_low"}]
)
def test_the_proven_best_response_is_at_least_the_best_on_a_grid_and_close_to_it(curve, advertising):
    for seed in range(25):
        source = random.Random(seed)
        limits = set(source.sample(["served", "min_sales", "min_price", "max_price", "ads_minimum"], seed % 4))
        model = random_model(seed, curve | advertising | limits, 1, 1)
        domain, (product,) = domain_of(model), model["products"]
        if screen(domain.given) or not domain.seasonality.item():
            continue
        low, most, orders = domain.low.item(), domain.most_spend.item(), product.get("min_sales", 0)
        price = np.geomspace(low, min(domain.high.item(), 30 * low), 500)[:, None]
        spend = np.append(0, np.linspace(product.get("ad_minimum", 0) ** 0.5, most**0.5, 150) ** 2) * (most > 0)
        lift = product.get("ad_effect", 0) * spend ** product.get("ad_exponent", 0.5)
        demand = product["seasonality"][0] * np.maximum(volume(product, price) + lift, 0)
        for _ in range(8):
            mu, theta = product["unit_cost"] * source.uniform(-0.5, 3), source.uniform(0.5, 4)
            sales = demand if "served" in limits else np.where(price > mu, demand, orders)
            best = np.where(demand >= orders * (1 - 1e-9), (price - mu) * sales - theta * spend, -np.inf).max()
            proven = domain.proven_response(np.full((1, 1), mu), theta, 1e-8).value.item()
            assert best - 1e-8 * (abs(best) + 1) <= proven <= best + 0.02 * max(domain.money.item(), abs(best))
