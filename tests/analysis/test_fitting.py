"""Fitted curves against textbook regression and known parameters, and each reason to doubt a fit."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import curve_fit
from scipy.stats import linregress

import coplan
from coplan.analysis.fitting import fitted_fields
from coplan.analysis.history.frames import observations
from coplan.analysis.history.prepared import History
from coplan.timeline.seasons import seasons_of

CURVES = {
    "linear": (900, 150, lambda a, b, p: a - b * p),
    "isoelastic": (5000, 2.2, lambda a, b, p: a * p**-b),
    "exponential": (2000, 0.5, lambda a, b, p: a * np.exp(-b * p)),
}
SEASONS = {"Q1": 0.6, "Q2": 1.0, "Q3": 1.5, "Q4": 0.9}


def generated(demand, noise=0.0, rows=400, seasons=SEASONS, effect=12.0):
    random, (alpha, beta, curve) = np.random.default_rng(7), CURVES[demand]
    price, spend = random.uniform(2, 4, rows), random.uniform(0, 900, rows) * (random.random(rows) < 0.7)
    season = random.choice(list(seasons), rows)
    quantity = np.array([seasons[s] for s in season]) * (curve(alpha, beta, price) + effect * spend**0.4)
    quantity *= np.exp(random.normal(0, noise, rows))
    return pd.DataFrame({"product": "A", "price": price, "quantity": quantity, "season": season, "advertising": spend})


def fit_of(prices, quantities, demand="linear", **columns):
    return coplan.fit(pd.DataFrame({"product": "A", "price": prices, "quantity": quantities, **columns}), demand)["A"]


@pytest.mark.parametrize("demand", CURVES)
def test_a_plain_fit_is_ordinary_least_squares_raised_to_the_mean(demand):
    history = generated(demand, noise=0.2)[["product", "price", "quantity"]]
    x = np.log(history.price) if demand == "isoelastic" else history.price
    line = linregress(x, history.quantity if demand == "linear" else np.log(history.quantity))
    alpha = line.intercept if demand == "linear" else history.quantity.sum() / np.exp(line.slope * x).sum()
    found = coplan.fit(history, demand)["A"]
    assert (found.alpha, found.beta, found.r_squared) == pytest.approx((alpha, -line.slope, line.rvalue**2))
    errors = {"alpha": line.intercept_stderr * (1 if demand == "linear" else alpha), "beta": line.stderr}
    assert found.standard_errors == pytest.approx(errors)


@pytest.mark.parametrize("demand", CURVES)
def test_known_parameters_are_recovered_with_seasons_and_advertising(demand):
    truth = dict(zip(("alpha", "beta"), CURVES[demand], strict=False)) | {"ad_effect": 12, "ad_exponent": 0.4}
    exact, noisy = (coplan.fit(generated(demand, noise), demand)["A"] for noise in (0, 0.05))
    for name, value in truth.items():
        assert getattr(exact, name) == pytest.approx(value)
        assert abs(getattr(noisy, name) - value) < 3 * noisy.standard_errors[name]
    assert exact.seasonality == pytest.approx(SEASONS)
    assert noisy.seasonality == pytest.approx(SEASONS, abs=0.02)
    assert exact.warnings == noisy.warnings == ()


def test_standard_errors_with_seasons_and_advertising_match_a_direct_fit():
    history = generated("linear", 0.05)
    season = history.season.map({name: k for k, name in enumerate(SEASONS)}).to_numpy()

    def demand(_, alpha, beta, effect, exponent, *first):
        gamma = np.array([*first, 4 - sum(first)])[season]
        return gamma * (alpha - beta * history.price + effect * history.advertising**exponent)

    _, covariance = curve_fit(demand, history.price, history.quantity, [900, 150, 12, 0.4, 0.6, 1, 1.5])
    errors = coplan.fit(history)["A"].standard_errors
    ours = [errors[name] for name in ("alpha", "beta", "ad_effect", "ad_exponent")]
    ours += [errors["seasonality"][name] for name in ("Q1", "Q2", "Q3")]
    assert ours == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)


@pytest.mark.parametrize("demand", CURVES)
def test_a_season_with_no_sales_has_a_seasonality_of_zero(demand):
    seasons = {"Winter": 0.0, "Spring": 1.0, "Summer": 2.0}
    found = coplan.fit(generated(demand, seasons=seasons), demand)["A"]
    assert found.seasonality == pytest.approx(seasons)
    assert (found.alpha, found.beta, found.ad_effect) == pytest.approx((*CURVES[demand][:2], 12))


def test_zeros_beyond_the_choke_price_do_not_bend_a_line():
    found = fit_of([1, 2, 3, 4, 8, 9], [40, 30, 20, 10, 0, 0])
    assert (found.alpha, found.beta) == pytest.approx((50, 10))


def test_a_negative_row_is_left_out_with_a_warning():
    found = fit_of([1, 2, 4, 3], [64, 16, 4, -5], "isoelastic")
    assert (found.alpha, found.beta, found.rows) == pytest.approx((64, 2, 3))
    assert "negative" in found.warnings[0]


def test_zeros_count_towards_the_mean():
    """At each price, one period sells nothing and one sells twice 64/P²."""
    found = fit_of([1, 1, 2, 2, 4, 4], [0, 128, 0, 32, 0, 8], "isoelastic")
    assert (found.alpha, found.beta, found.fitted_volume) == pytest.approx((64, 2, 168))
    assert "quantity of 0" in found.warnings[-1]


@pytest.mark.parametrize(
    ("prices", "quantities", "demand", "words", "fitted"),
    [
        ([2, 2, 2, 2], [5, 6, 7, 8], "linear", "No price variation", False),
        ([1, 2], [5, 4], "linear", "Too few rows", False),
        ([1, 2, 3], [0, 0, 0], "linear", "Nothing was sold", False),
        ([1, 2, 3], [-1, -2, -3], "exponential", "Too few rows", False),
        ([2, 2.01, 2.02], [9, 8, 7], "linear", "Too little price variation", True),
        ([1, 2, 3], [5, 6, 7], "exponential", "Demand rises with price", True),
        ([1, 2, 3], [5, 5, 5], "linear", "does not fall", True),
        ([1, 4, 16], [8, 4, 2], "isoelastic", "no best price", True),
        ([1, 2, 4], [8, 4, 2], "isoelastic", "no best price", True),
        ([1, 2, 3, 4], [9, 2, 10, 5], "linear", "may be chance", True),
    ],
)
def test_each_doubt_is_said_plainly(prices, quantities, demand, words, fitted):
    found = fit_of(prices, quantities, demand)
    assert any(words in warning for warning in found.warnings)
    assert (found.beta is not None) == fitted


def test_effects_that_move_only_with_price_are_left_out():
    found = fit_of([1, 1, 2, 2, 3, 3], [30, 30, 20, 20, 10, 10], season=list("aabbcc"), advertising=5)
    assert (found.beta, found.seasonality, found.ad_effect) == (pytest.approx(10), {}, None)
    assert [warning.split()[0] for warning in found.warnings] == ["Seasons", "Advertising"]


def test_advertising_that_lowers_sales_is_left_out():
    found = coplan.fit(generated("linear", 0.01, effect=-3))["A"]
    assert found.ad_effect is None and "no higher" in found.warnings[0]


def test_one_product_that_cannot_be_fitted_loses_no_other():
    rows = [{"Product": 7.0, " PRICE": p, "Quantity": 10 - p, "note": "x"} for p in (1, 2, 3)]
    found = coplan.fit([*rows, {"product": "B", "price": 1, "quantity": 1}])
    assert found.to_frame().set_index("product").beta.to_dict() == pytest.approx({"7": 1, "B": np.nan}, nan_ok=True)


@pytest.mark.parametrize(
    ("history", "words"),
    [
        ("sales.csv", "pandas.read_csv"),
        (pd.DataFrame(), "no rows"),
        ([{"product": "A", "price": 1}], "no column 'quantity'"),
        (pd.DataFrame({"product": "A", "price": [1, np.nan], "quantity": 1}), "Row 2 .* price is missing"),
        ([{"product": "A", "price": "1,5", "quantity": 1}], "price is '1,5'"),
    ],
)
def test_a_faulty_history_is_refused(history, words):
    with pytest.raises(coplan.InputError, match=words):
        coplan.fit(history)


def test_fitted_fields_follow_the_periods_and_hold_a_typed_exponent():
    history = History(observations(generated("linear")))
    fields = fitted_fields(history, "a", "linear", ["Q3 2027", "Q4 2027", "Q1 2028"])
    assert fields.pop("seasonality") == pytest.approx((1.5, 0.9, 0.6))
    assert fields == pytest.approx({"alpha": 900, "beta": 150, "ad_effect": 12, "ad_exponent": 0.4})
    held = fitted_fields(history, "A", "linear", ["Q1", "Week 2"], 0.7)
    assert held["ad_exponent"] == 0.7 and held["ad_effect"] < 3 and "seasonality" not in held


@pytest.mark.parametrize(("quantities", "demand"), [([5, 6, 7], "linear"), ([5, 5, 5], "linear"), ([7, 6, 5], "logit")])
def test_no_plan_rests_on_a_curve_that_is_no_demand_curve(quantities, demand):
    history = History(observations(pd.DataFrame({"product": "A", "price": [1, 2, 3], "quantity": quantities})))
    with pytest.raises(coplan.InputError, match="Enter"):
        fitted_fields(history, "A", demand, ["1"])


@pytest.mark.parametrize(
    ("periods", "seasons", "expected"),
    [
        (["Mar 2027", "2027-04", "may", "Jun"], ["March", "APR", "May"], ["March", "APR", "May", None]),
        (["Mar 2027", "1 Feb 2027", "07"], map(str, range(1, 13)), ["3", "2", "7"]),
        (["Week 2", "Q1 Q2", "3 Jan"], ["2", "3", "Q1", "Q2"], ["2", None, None]),
    ],
)
def test_a_period_takes_a_season_only_if_it_names_exactly_one(periods, seasons, expected):
    assert seasons_of(periods, seasons) == expected


_figures = st.sampled_from([0, -1, 1e-9, 1, 1 + 1e-7, 2, 3.5, 1e4, 1e15])
_rows = st.fixed_dictionaries(
    {"product": st.just("A"), "price": _figures, "quantity": _figures, "season": st.sampled_from("ab")},
    optional={"advertising": _figures},
)


@settings(derandomize=True, max_examples=80, deadline=None)
@given(st.lists(_rows, min_size=1, max_size=14), st.sampled_from(list(CURVES)))
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_history_ends_in_a_curve_or_a_reason(rows, demand):
    (found,) = json.loads(json.dumps(coplan.fit(rows, demand).to_dict(), allow_nan=False))["products"]
    assert found["beta"] is not None or found["warnings"]
