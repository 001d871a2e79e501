"""What a model accepts, and how it names what it refuses."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import coplan
from coplan import InputError, Model, Product, Resource
from coplan.schema import model_from_dict

LINEAR = {"alpha": 100, "beta": 10}


def refused(build):
    with pytest.raises(InputError) as caught:
        build()
    return caught.value


def test_the_public_names_all_load():
    assert all(getattr(coplan, name).__name__ == name for name in coplan.__all__)


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"alpha": 100}, "beta"),
        (LINEAR | {"beta": 0}, "beta"),
        (LINEAR | {"unit_cost": -1}, "unit_cost"),
        (LINEAR | {"unit_cost": True}, "unit_cost"),
        (LINEAR | {"seasonality": [1, math.nan]}, "seasonality"),
        (LINEAR | {"max_price": math.inf}, "max_price"),
        (LINEAR | {"setup_cost": 10**400}, "setup_cost"),
        (LINEAR | {"ad_exponent": 1}, "ad_exponent"),
        (LINEAR | {"min_price": 5, "max_price": [9, 4]}, "min_price"),
        (LINEAR | {"closing_stock": 5, "max_stock": [9, 4]}, "closing_stock"),
        (LINEAR | {"demand": "logit"}, "midpoint"),
        (LINEAR | {"elasticity": 2}, "elasticity"),
        ({"demand": "fixed", "alpha": 1}, "price"),
        ({"today_price": 5, "elasticity": 2}, "today_volume"),
        ({"demand": "logit", "today_price": 5, "today_volume": 9, "elasticity": 2, "midpoint": 6}, "midpoint"),
    ],
)
def test_a_bad_product_names_its_field(fields, field):
    assert [(p.product, p.field) for p in refused(lambda: Product("A", **fields)).problems] == [("A", field)]


def test_every_problem_of_a_json_model_is_reported_at_once():
    products = [{"name": "A", **LINEAR, "unit_cots": 1}, {"name": "B", "alpha": -1, "beta": 1}]
    products += [{"name": "C", **LINEAR, "seasonality": [1], "capacity_use": {"Lien": 1}}]
    source = {"periods": ["1", "2"], "pricing": "constnat", "products": products}
    error = refused(lambda: model_from_dict(source | {"resources": [{"name": "Line", "capacity": 1}]}))
    assert {problem.field for problem in error.problems} == {
        "unit_cots",
        "alpha",
        "pricing",
        "seasonality",
        "capacity_use",
    }
    for suggestion in ("unit_cost", "constant", "Line"):
        assert f'Did you mean "{suggestion}"?' in str(error)


@pytest.mark.parametrize(
    ("fields", "budget", "field"),
    [
        ({"demand": "isoelastic", "alpha": 9, "beta": 1, "unit_cost": 1}, 0, "max_price"),
        ({"demand": "isoelastic", "alpha": 9, "beta": 2}, 0, "unit_cost"),
        ({"demand": "exponential", **LINEAR, "ad_effect": 1}, 5, "max_price"),
        (LINEAR | {"ad_effect": 7}, "unlimited", "max_price"),
        (LINEAR | {"ad_effect": 0.1, "ad_exponent": 0.6}, "unlimited", "max_price"),
    ],
)
def test_unbounded_profit_is_refused_with_a_field_that_mends_it(fields, budget, field):
    error = refused(lambda: Model(["1"], [Product("A", **fields)], ad_budget=budget))
    assert [problem.field for problem in error.problems] == [field]
    assert coplan.solve(Model(["1"], [Product("A", **fields | {field: 20})], ad_budget=budget)).status == "optimal"


def test_capacity_bounds_strong_advertising_unless_overtime_has_no_limit():
    strong = [Product("A", **LINEAR, ad_effect=7)]
    assert Model(["1"], strong, [Resource("Line", 50)], ad_budget="unlimited").ad_budget == "unlimited"
    refused(lambda: Model(["1"], strong, [Resource("Line", 50, overtime_cost=1)], ad_budget="unlimited"))


@settings(derandomize=True, deadline=None)
@given(
    st.sampled_from(["linear", "isoelastic", "exponential", "logit"]),
    st.floats(0.1, 500),
    st.floats(1, 1e6),
    st.floats(0.2, 8),
)
def test_the_curve_from_todays_figures_has_that_volume_and_elasticity(demand, price, volume, elasticity):
    today = {"today_price": price, "today_volume": volume, "elasticity": elasticity}
    curve = Product("A", demand=demand, midpoint=0.8 * price, **today).curve
    below, at, above = curve.volume(price * np.array([1 - 1e-6, 1, 1 + 1e-6]))
    assert at == pytest.approx(volume)
    assert (below - above) / at / 2e-6 == pytest.approx(elasticity, rel=1e-5)
    assert curve.price(at) == pytest.approx(price)
