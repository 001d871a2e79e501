"""Cross elasticities from seeded sales, against the figures that made them and against textbook regression."""

import json
from datetime import date, timedelta

import numpy as np
import pytest

import coplan

TODAY = {"A": 10.0, "B": 4.0, "C": 25.0}
CROSS = {"B": 0.6, "C": -0.3}
CURVES = {  # α, β and f
    "linear": (3000, 200, lambda p: 3000 - 200 * p),
    "isoelastic": (1e5, 2, lambda p: 1e5 * p**-2),
    "exponential": (1000 * np.e**2, 0.2, lambda p: 1000 * np.exp(2 - 0.2 * p)),
}


def prices(seed=1, weeks=80):
    """The others follow A's price in part, so that a fit of one price at a time would be wrong."""
    moves = np.random.default_rng(seed).uniform(-0.15, 0.15, (3, weeks))
    moves[1:] += 0.7 * moves[0]
    return {name: today * (1.05 + move) for (name, today), move in zip(TODAY.items(), moves, strict=True)}


def demand(price, form="linear", lift=0.0):
    curve = CURVES[form][2]
    return curve(price["A"]) + lift + curve(10.0) * sum(e * (price[k] / TODAY[k] - 1) for k, e in CROSS.items())


def history(price, sold, **columns):
    """Rows for A, B and C. Each of the `columns` is A's, or one value for all."""
    rows = []
    for week in range(len(sold)):
        when = {"date": date(2025, 1, 6) + timedelta(weeks=week)}
        own = {name: value if isinstance(value, str) else value[week] for name, value in columns.items()}
        shared = {name: value for name, value in columns.items() if isinstance(value, str)}
        rows.append({"product": "A", "price": price["A"][week], "quantity": sold[week], **when, **own})
        rows += [{"product": k, "price": price[k][week], "quantity": 500, **when, **shared} for k in CROSS]
    return rows


def fitted(rows, form="linear", families=(("A", "B"), ("A", "C"))):
    return coplan.fit(rows, form, cross=families, today_prices=TODAY)["A"]


@pytest.mark.parametrize("form", CURVES)
def test_exact_sales_give_back_the_curve_and_the_cross_elasticities(form):
    price = prices()
    rows = history(price, demand(price, form))
    found = fitted(rows, form)
    assert (found.alpha, found.beta) == pytest.approx(CURVES[form][:2], rel=1e-6)
    assert (found.cross_elasticity, found.warnings) == (pytest.approx(CROSS, rel=1e-6), ())
    assert coplan.fit(rows, form)["A"].beta < 0.95 * CURVES[form][1]


@pytest.mark.parametrize("form", CURVES)
def test_markets_seasons_and_advertising_are_fitted_beside_them(form):
    seasons = np.resize(["High", "Low", "Closed"], 80)
    factor = np.resize([2.0, 1.0, 0.0], 80)
    spend = np.random.default_rng(5).uniform(0, 400, 80)
    rows = []
    for seed, (market, share) in enumerate({"North": 0.7, "South": 0.3}.items()):
        price = prices(seed)
        sold = share * factor * demand(price, form, 5 * spend**0.5)
        rows += history(price, sold, market=market, season=seasons, advertising=spend)
    found = fitted(rows, form)
    assert (found.beta, found.ad_effect) == pytest.approx((CURVES[form][1], 5), rel=1e-3)
    assert found.cross_elasticity == pytest.approx(CROSS, rel=1e-3)  # a market's share of advertising is estimated


def test_a_linear_fit_is_that_of_least_squares_at_the_average_prices():
    price = prices()
    sold = demand(price) + np.random.default_rng(2).normal(0, 60, 80)
    design = np.column_stack([np.ones(80), *(price[name] / price[name].mean() - 1 for name in TODAY)])
    level, _, *slopes = np.linalg.lstsq(design, sold)[0]
    found = coplan.fit(history(price, sold), cross=[TODAY.keys()])
    assert list(found["A"].cross_elasticity.values()) == pytest.approx(slopes / level)
    assert found["A"].today_prices == pytest.approx({name: price[name].mean() for name in TODAY})
    assert found["B"].cross_elasticity.keys() == {"A", "C"} and "average price" in " ".join(found.notes)
    assert json.loads(json.dumps(found.to_dict()))["products"][0]["standard_errors"]["cross_elasticity"]["B"] > 0
    assert found.to_frame().cross_elasticity[0] == found["A"].cross_elasticity


@pytest.mark.parametrize("form", ["linear", "isoelastic"])
def test_the_standard_errors_are_as_large_as_the_errors(form):
    scores = []
    for seed in range(30):
        price = prices(seed, weeks=50)
        noise = np.random.default_rng([seed, 1]).lognormal(0, 0.08, 50)
        found = fitted(history(price, demand(price, form) * noise), form)
        scores += [(pair.elasticity - CROSS[pair.other]) / pair.error for pair in found.pairs]
    assert abs(np.mean(scores)) < 0.35 and 0.7 < np.std(scores) < 1.2


def test_a_slow_seller_with_weeks_of_no_sales():
    price = prices(weeks=600)
    sold = np.random.default_rng(3).poisson(demand(price, "isoelastic") / 300)
    for pair in fitted(history(price, sold), "isoelastic").pairs:
        assert (sold == 0).any() and abs(pair.elasticity - CROSS[pair.other]) < 2.5 * pair.error < 0.8


def test_a_price_that_moved_with_the_products_own_is_not_told_apart():
    price = prices()
    price["B"] = np.round(0.4 * price["A"], 2)
    found = fitted(history(price, demand(price)))
    assert found.cross_elasticity == {"B": None, "C": pytest.approx(-0.3, abs=0.005)}
    assert "B and A always moved together" in found.warnings[0]
    assert found.beta == pytest.approx(200 - 0.6 * 1000 / 10, rel=0.01)


def test_two_others_that_moved_together_get_no_figure_and_leave_the_curve_right():
    price = prices()
    price["C"] = price["B"] * 25 / 4
    found = fitted(history(price, demand(price)))
    assert (found.cross_elasticity, found.beta) == ({"B": None, "C": None}, pytest.approx(200))
    assert "B and C always moved together" in found.warnings[0] and not found.standard_errors["cross_elasticity"]


def test_periods_without_the_others_price_are_left_out():
    price = prices()
    rows = [row for n, row in enumerate(history(price, demand(price))) if row["product"] != "B" or n >= 60]
    found = fitted(rows)
    assert (found.rows, found.cross_elasticity) == (60, pytest.approx(CROSS)) and "20 rows" in found.warnings[0]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda rows: [row | {"date": None} for row in rows], "no dates"),
        (lambda rows: [row | {"date": row["date"].strftime("%B")} for row in rows], "there is no year"),
        (lambda rows: [row | {"price": 4} if row["product"] == "B" else row for row in rows], "never changed"),
        (lambda rows: rows[:12], "too few periods"),
        (lambda rows: [row for n, row in enumerate(rows) if (row["product"] == "B") == (n < 90)], "same periods"),
    ],
)
def test_a_pair_that_cannot_be_fitted_says_why_and_leaves_a_curve(change, words):
    price = prices()
    found = fitted(change(history(price, demand(price))))
    assert found.cross_elasticity["B"] is None and words in found.pair_warnings["B"] and found.beta > 0


@pytest.mark.parametrize(
    "arguments",
    [
        *({"cross": cross} for cross in (("A", "B"), "A", [("A", "a")], [("A", "D")])),
        *({"today_prices": today} for today in ({"A": 0}, {"D": 1}, [10])),
    ],
)
def test_a_faulty_argument_is_an_input_error(arguments):
    with pytest.raises(coplan.InputError):
        coplan.fit(history(prices(weeks=5), np.ones(5)), **arguments)
