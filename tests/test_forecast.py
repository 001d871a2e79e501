"""A forecast stands for today's volume and the seasonality. Expected profits are closed forms."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import coplan
from coplan import InputError, Model, Product
from coplan.model.arrays import Arrays


def priced(**more):
    """A forecast of F is the line F·(3 − P/5), whose best price is 9.5 and earns 6.05 F."""
    return Product("Hose", **{"forecast": (30, 0, 90), "today_price": 10, "elasticity": 2, "unit_cost": 4} | more)


def plan_of(product):
    return Model(["Jan", "Feb", "Mar"], [product])


def test_a_priced_forecast_earns_the_closed_form():
    assert coplan.solve(plan_of(priced()), gap=1e-6).profit == pytest.approx(6.05 * 120)


def test_a_fixed_forecast_is_the_demand():
    product = Product("Hose", demand="fixed", forecast=(30, 0, 90), price=6, unit_cost=2)
    assert coplan.solve(plan_of(product)).to_dict()["products"][0]["sales"] == pytest.approx([30, 0, 90])


@settings(derandomize=True, max_examples=40, deadline=None)
@given(
    st.lists(st.integers(0, 10**6), min_size=3, max_size=3),
    st.sampled_from(["linear", "isoelastic", "exponential", "logit"]),
)
def test_demand_at_todays_price_is_the_forecast(units, demand):
    data = Arrays.of(plan_of(priced(forecast=units, demand=demand, midpoint=8)))
    assert data.demand(np.full((1, 3), 10.0), np.zeros((1, 3)))[0] == pytest.approx(units)


@pytest.mark.parametrize(
    ("change", "field", "words"),
    [
        ({"elasticity": None}, "elasticity", "fixed and enter 10 as Given price"),
        ({"elasticity": None, "today_price": None, "price": 7}, "elasticity", "fixed and enter 7 as Given price"),
        ({"today_price": None}, "today_price", "price at which it holds"),
        ({"today_volume": 5}, "today_volume", "both give the demand"),
        ({"seasonality": (1, 2, 1)}, "seasonality", "both give the demand"),
        ({"forecast": (1, None, 2)}, "forecast", "blank"),
        ({"forecast": (1, -1, 2)}, "forecast", "0 or more"),
        ({"forecast": (1, 2)}, "forecast", "2 entries for 3 periods"),
    ],
)
def test_what_does_not_go_with_a_forecast_is_named(change, field, words):
    with pytest.raises(InputError, match=words) as caught:
        plan_of(priced(**change))
    assert [problem.field for problem in caught.value.problems] == [field]


@pytest.mark.parametrize("field", ["forecast", "today_volume", "seasonality"])
def test_a_tenth_more_demand_earns_a_tenth_more(field):
    (run,) = coplan.sweep(plan_of(priced()), {field: ["+10%"]})
    assert run.profit == pytest.approx(1.1 * 6.05 * 120, rel=1e-4)


def test_the_comparison_takes_a_forecast():
    found = coplan.compare(plan_of(priced()))
    assert (found["today"].profit, found["uncoordinated"].profit) == pytest.approx((6 * 120, 6.05 * 120), rel=1e-4)
