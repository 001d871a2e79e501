"""Dated rows, markets and seasons, against made-up demand whose curve is known."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import coplan
from coplan.analysis.inputs import Observation

PRICES = (8, 10, 12, 9, 11, 13)


def sale(day, price, quantity, market=None, product="Hose", spend=None):
    return Observation(product, price, quantity, None, spend, str(day), market)


def lines(prices=PRICES, season=lambda month: 1, **more):
    """200 − 10P a month from January 2025, in ten lines."""
    return [
        sale(date(2025 + n // 12, n % 12 + 1, day), price, season(n % 12 + 1) * (20 - price), **more)
        for n, price in enumerate(prices)
        for day in range(1, 29, 3)
    ]


def line_of(rows, **options):
    (curve,) = coplan.fit(rows, **options)
    return pytest.approx((curve.alpha, curve.beta))


SAME = {
    "plain": lines(),
    "in any order": lines()[::-1],
    "a sale and its return": [*lines(), sale("2025-03-04", 12, 500), sale("2025-03-09", 12, -500)],
    "a large return a month later": [*lines(), sale("2025-03-04", 12, 500), sale("2025-04-09", 12, -500)],
    "free goods": [*lines(), sale("2025-02-04", 0, 999)],
    "a rebate": [*lines(), sale("2025-02-04", -30, 1)],
    "part months at both ends": [sale("2024-12-30", 8, 12), *lines(), sale("2025-07-02", 8, 12)],
    "a month out of stock": [row for row in lines() if not row.date.startswith("2025-03")],
    "two prices in a month": [*lines()[10:], sale("2025-01-01", 7, 90), sale("2025-01-28", 11, 30)],
}


@pytest.mark.parametrize("rows", SAME.values(), ids=SAME)
def test_invoice_lines_are_added_up_into_months(rows):
    assert line_of(rows) == (200, 10)


def test_the_account_says_what_was_left_out():
    rows = [*SAME["part months at both ends"], sale("2025-02-04", 0, 9), sale("2025-03-04", 12, -1)]
    notes = " ".join(coplan.fit(rows).notes)
    for words in ("into months", "1 row in Dec 2024", "1 row in Jul 2025", "1 row at a price of 0", "1 return", "569"):
        assert words in notes


@pytest.mark.parametrize(("period", "weeks"), [(None, 1), ("month", 365.25 / 84), ("day", 1 / 7)])
def test_weekly_totals_give_any_period_at_their_own_rate(period, weeks):
    days = [date(2025, 1, 6) + timedelta(weeks=n) for n in range(23)]
    rows = [sale(day, PRICES[day.month - 1], 200 - 10 * PRICES[day.month - 1]) for day in days]
    assert line_of(rows, period=period) == (200 * weeks, 10 * weeks)


def test_monthly_totals_give_quarters():
    rows = [sale(f"2025-{n + 1:02}", PRICES[n // 3], 200 - 10 * PRICES[n // 3]) for n in range(11)]
    assert line_of(rows, period="quarter") == (600, 30)


@pytest.mark.parametrize("demand", ["isoelastic", "exponential"])
def test_the_empty_weeks_of_a_slow_seller_count(demand):
    """One order of 10 in every fourth week is 2.5 a week, and not 10."""
    days = [date(2025, 1, 6) + timedelta(weeks=4 * n, days=n % 3) for n in range(20)]
    rows = [sale(day, 5 + n % 2, 10) for n, day in enumerate(days)]
    curve = coplan.fit(rows, demand, period="week")["Hose"]
    assert curve.fitted_volume / curve.rows == pytest.approx(2.5, rel=0.06)


def test_seasons_come_from_two_years_of_dates():
    def season(month):
        return 1.5 if month > 6 else 0.5

    prices = [*PRICES, *PRICES, *PRICES[::-1], *PRICES[::-1]]
    curve = coplan.fit(lines(prices, season))["Hose"]
    assert (curve.alpha, curve.beta) == pytest.approx((200, 10))
    assert list(curve.seasonality.values()) == pytest.approx([0.5] * 6 + [1.5] * 6)
    assert coplan.fit(lines(prices[:23], season))["Hose"].seasonality == {}
    assert coplan.fit(lines(prices))["Hose"].seasonality == {}


def test_months_that_never_sell_have_a_seasonality_of_zero():
    rows = [row for row in lines([*PRICES, *PRICES[::-1], 9] * 3) if row.date[5:7] != "08"]
    curve = coplan.fit(rows)["Hose"]
    assert curve.seasonality["Aug"] == 0 and curve.seasonality["Jan"] * curve.alpha == pytest.approx(200)


def test_noise_is_seldom_taken_for_seasons():
    random = np.random.default_rng(3)
    rows = [
        sale(f"{2024 + n // 12}-{n % 12 + 1:02}", price, 200 - 10 * price + random.normal(0, 9), product=str(product))
        for product in range(60)
        for n, price in enumerate(random.uniform(8, 12, 24))
    ]
    assert sum(bool(curve.seasonality) for curve in coplan.fit(rows)) <= 8  # 3 are expected


@pytest.mark.parametrize("spend", [lambda total: total, lambda total: total / 10], ids=["repeated", "shared out"])
def test_advertising_on_invoice_lines(spend):
    rows = []
    for month, (price, total) in enumerate(zip(PRICES * 2, (0, 100, 400, 900) * 3, strict=True), 1):
        for n, day in enumerate(range(1, 29, 3)):
            uneven = (spend(total) != total) * (n - 4.5) * total / 100
            units = (200 - 10 * price + 2 * total**0.5) / 10
            rows.append(sale(date(2025, month, day), price, units, spend=spend(total) + uneven))
    curve = coplan.fit(rows)["Hose"]
    assert (curve.alpha, curve.ad_effect, curve.ad_exponent) == pytest.approx((200, 2, 0.5))


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.lists(st.tuples(st.integers(200, 900), st.integers(1, 9), st.integers(2, 12)), min_size=2, max_size=5))
def test_the_line_of_all_markets_is_the_sum_of_their_lines(markets):
    rows = [
        Observation("Hose", price, alpha - beta * price, market=str(n))
        for n, (alpha, beta, lowest) in enumerate(markets)
        for price in range(lowest, lowest + 4)
    ]
    assert line_of(rows) == (sum(market[0] for market in markets), sum(market[1] for market in markets))


def test_markets_in_logarithms_match_least_squares_with_a_dummy_each():
    random = np.random.default_rng(5)
    store = random.integers(4, size=300)
    price = random.uniform(1, 2, 300) + store
    quantity = 10.0**store * price**-2 * random.lognormal(0, 0.8, 300)
    frame = pd.DataFrame({"product": "A", "store": store, "price": price, "quantity": quantity})
    slope = np.linalg.lstsq(np.column_stack([np.log(price), np.eye(4)[store]]), np.log(quantity))[0][0]
    levels = [quantity[store == n].sum() / (price[store == n] ** slope).sum() for n in range(4)]
    assert line_of(frame, demand="isoelastic") == (sum(levels), -slope)


def test_the_gap_between_markets_alone_gives_no_curve():
    rows = [Observation("Hose", price, 500 - 30 * price + n, market=str(price)) for price in (9, 14) for n in range(4)]
    (curve,) = coplan.fit(rows)
    assert curve.beta is None and "within a market" in curve.warnings[0]


def test_few_lines_a_month_do_not_overstate_the_elasticity():
    random, rows = np.random.default_rng(11), []
    for n, price in enumerate(random.uniform(0.7, 1.4, 900)):
        month = date(1980 + n // 12, n % 12 + 1, 1)
        days = random.integers(28, size=1 + random.poisson(6 * price**-2)).tolist()
        rows += [sale(month + timedelta(days=day), price, 1 if place else 1e-3) for place, day in enumerate(days)]
    assert coplan.fit(rows, "isoelastic")["Hose"].beta == pytest.approx(2, abs=0.15)


@pytest.mark.parametrize(
    ("dates", "words"),
    [(["2025-01-01", None], "some have none"), (["2025-01-01", "Q1 2025"], "two kinds"), (["3/4/25"] * 2, "certain")],
)
def test_doubtful_dates_are_refused(dates, words):
    with pytest.raises(coplan.InputError, match=words):
        coplan.fit(pd.DataFrame({"product": "A", "price": 1, "quantity": 1, "date": dates}))
