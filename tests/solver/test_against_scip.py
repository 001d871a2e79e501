"""Seeded random models, solved by coplan and by SCIP on an independent formulation."""

import itertools
import random

import pytest

import coplan
from benchmarks.models import FEATURES, make_model, random_model
from benchmarks.scip import solve_scip
from coplan.solver import search
from tests.solver.helpers import audited_profit, solved

MARKETING = ("constant", "served", "isoelastic", "exponential", "logit")
MARKETING += ("ads_low", "ads_high", "ads_strong", "ads_minimum", "ads_unlimited")
GAP = 1e-3


def agree(model, **options):
    """The plan is feasible, the bound is not below SCIP's plan, and the profit is not above SCIP's bound."""
    scip = solve_scip(model, 1e-5, 1)
    if scip.status == "infeasible":
        with pytest.raises(coplan.InfeasibleError):
            solved(model, GAP, **options)
        return None
    result = solved(model, GAP, **options)
    noise = 2e-5 * abs(result.profit) + 1e-6
    assert audited_profit(model, result) == pytest.approx(result.profit, abs=noise)
    assert scip.profit is None or result.bound >= scip.profit - noise
    assert result.profit <= scip.bound + noise
    assert result.status == "optimal"
    assert result.bound - result.profit <= GAP * max(abs(result.bound), abs(result.profit))
    return result


def mix(seed):
    source = random.Random(seed)
    return set(source.sample(FEATURES, source.randint(3, 12)))


@pytest.mark.parametrize("seed", range(6))
def test_the_core_model(seed):
    assert agree(random_model(seed, {"varying", "zero_season", "shutdown"}, 3, 4))


@pytest.mark.parametrize("feature", FEATURES)
def test_each_feature(feature):
    agree(random_model(FEATURES.index(feature), {feature}))


@pytest.mark.parametrize(("seed", "pair"), list(enumerate(itertools.combinations(MARKETING, 2))))
def test_marketing_features_in_pairs(seed, pair):
    agree(random_model(100 + seed, set(pair)))


@pytest.mark.parametrize("seed", range(200, 230))
def test_mixes_of_all_fields(seed):
    agree(random_model(seed, mix(seed)))


@pytest.mark.parametrize("seed", range(300, 330))
def test_mixes_by_branch_and_bound(seed, monkeypatch):
    """Small models are sent down the path of large ones, where SCIP can still check the answer."""
    monkeypatch.setattr(search, "SMALL", 0)
    agree(random_model(seed, mix(seed) - {"min_lot", "max_stock"}, 2, 4))


def test_models_on_the_edge_of_feasibility():
    limits = {"served", "max_price", "min_sales", "min_lot", "max_stock", "setup_time", "opening_stock"}
    feasible = [agree(random_model(seed, limits)) is not None for seed in range(400, 420)]
    assert any(feasible)
    assert not all(feasible)


@pytest.mark.parametrize("features", [(), ("constant",), ("advertising",), ("factory",)])
def test_a_catalogue_too_large_for_scip_to_close(features):
    agree(make_model(30, 10, 1, *features))


def test_another_of_pulps_solvers():
    assert agree(random_model(1, {"constant", "min_lot"}), solver="CBC").iterations > 1


def test_a_price_beyond_the_choke_may_offset_a_minimum_spend_and_so_allow_a_plan():
    pushed = {"name": "A", "alpha": 10, "beta": 1, "min_sales": 12, "ad_effect": 5, "ad_minimum": 16, "max_stock": 0}
    lumpy = {"name": "B", "demand": "fixed", "alpha": 1, "price": 11, "seasonality": [3, 1], "holding_cost": 5}
    lumpy |= {"setup_time": 3, "min_lot": 6, "max_stock": 6}
    model = {"periods": ["1", "2"], "products": [pushed, lumpy], "ad_budget": 32, "allow_lost_sales": False}
    assert agree(model | {"resources": [{"name": "Line", "capacity": [21, 24]}]})
