"""Seeded random models, solved by coplan and by SCIP on an independent formulation."""

import itertools

import pytest

from benchmarks.against_scip import PATHS, along, mixed_model
from benchmarks.models import FREE_FEATURES, make_model, random_model
from benchmarks.plants import make_plant
from tests.solver.second_opinion import agree

MARKETING = ("constant", "served", "isoelastic", "exponential", "logit")
MARKETING += ("ads_low", "ads_high", "ads_strong", "ads_minimum", "ads_unlimited")


@pytest.mark.parametrize("seed", range(4))
def test_the_core_model(seed):
    assert agree(random_model(seed, {"varying", "zero_season", "shutdown"}, 3, 4))


@pytest.mark.parametrize("feature", FREE_FEATURES)
def test_each_feature(feature):
    agree(random_model(FREE_FEATURES.index(feature), {feature}))


@pytest.mark.parametrize(("seed", "pair"), list(enumerate(itertools.combinations(MARKETING, 2))))
def test_marketing_features_in_pairs(seed, pair):
    agree(random_model(100 + seed, set(pair)))


@pytest.mark.parametrize("seed", range(200, 260))
def test_mixes_of_all_fields_along_each_path(seed):
    with along(list(PATHS)[seed % len(PATHS)]):
        agree(mixed_model(seed))


def test_models_on_the_edge_of_feasibility():
    limits = {"served", "max_price", "min_sales", "min_lot", "max_stock", "setup_time", "opening_stock"}
    feasible = [agree(random_model(seed, limits)) for seed in range(400, 420)]
    assert any(feasible)
    assert not all(feasible)


@pytest.mark.parametrize("features", [(), ("constant",), ("advertising",), ("factory",)])
def test_a_catalogue_too_large_for_scip_to_close(features):
    assert agree(make_model(30, 6, 1, *features))


@pytest.mark.parametrize("features", [("lots", "storage", "contracts"), ("constant", "packing"), ("advertising",)])
def test_a_plant(features):
    assert agree(make_plant(6, 5, 1, *features))


def test_another_of_pulps_solvers():
    assert agree(random_model(1, {"constant", "min_lot"}), solver="CBC")


def test_a_price_beyond_the_choke_may_offset_a_minimum_spend_and_so_allow_a_plan():
    pushed = {"name": "A", "alpha": 10, "beta": 1, "min_sales": 12, "ad_effect": 5, "ad_minimum": 16, "max_stock": 0}
    lumpy = {"name": "B", "demand": "fixed", "alpha": 1, "price": 11, "seasonality": [3, 1], "holding_cost": 5}
    lumpy |= {"setup_time": 3, "min_lot": 6, "max_stock": 6}
    model = {"periods": ["1", "2"], "products": [pushed, lumpy], "ad_budget": 32, "allow_lost_sales": False}
    assert agree(model | {"resources": [{"name": "Line", "capacity": [21, 24]}]})
