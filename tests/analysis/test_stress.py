"""The stress test against closed forms, on every curve, and the sentence against the gaps."""

import math
from dataclasses import replace

import pytest

import coplan
from coplan import Model, Product, Resource
from coplan.analysis.figure import Figure
from coplan.analysis.stress_cases import Case, StressTest
from coplan.analysis.turning import Turn


def single(capacity=1000, settings=None, **fields):
    """Demand is 100 − 10P. Today's price of 5 earns 150, and the best price of 6 earns 160."""
    product = Product("A", **{"alpha": 100, "beta": 10, "unit_cost": 2, "today_price": 5} | fields)
    return Model(["1"], [product], [Resource("Line", capacity)], **settings or {})


def by_elasticity(demand, elasticity, **fields):
    return single(demand=demand, alpha=None, beta=None, today_volume=50, elasticity=elasticity, **fields)


def profits(case):
    return case.profit, case.today, case.best


def near(*figures):
    return pytest.approx(figures, rel=1e-3)


def test_the_defaults_match_the_closed_form_of_a_line():
    """Demand becomes v·(50 − 10e·(P − 5)), and its best margin is v·(50 + 30e)² / 40e."""
    test = coplan.stress(single())
    assert [(case.elasticity, case.volume) for case in test] == [(-0.3, -0.1), (-0.3, 0.1), (0.3, -0.1), (0.3, 0.1)]
    for case in test:
        e, v = 1 + case.elasticity, 1 + case.volume
        assert profits(case) == near(v * 4 * (50 - 10 * e), v * 150, v * (50 + 30 * e) ** 2 / (40 * e))
    assert [case.verdict for case in test] == ["Gain", "Gain", "Loss", "Loss"]
    assert test.finding.startswith("The gain does not survive: today's prices earn more in 2 of 4 cases")
    assert "(elasticity +30%, volume +10%) by 2.20" in test.finding
    assert list(test.to_frame()) == ["elasticity", "volume", "profit", "today", "best"]


@pytest.mark.parametrize(
    ("demand", "volume", "best_price"),
    [
        ("isoelastic", lambda p, e: 50 * (p / 5) ** -e, lambda e: 2 * e / (e - 1)),
        ("exponential", lambda p, e: 50 * math.exp(-e * (p / 5 - 1)), lambda e: 2 + 5 / e),
    ],
)
def test_the_closed_forms_of_the_bent_curves(demand, volume, best_price):
    def margin(price, elasticity):
        return 1.2 * (price - 2) * volume(price, elasticity)

    (case,) = coplan.stress(by_elasticity(demand, 2), "+50%", 0.2)
    assert profits(case) == near(margin(best_price(2), 3), 180, margin(best_price(3), 3))


@pytest.mark.parametrize(
    "fields",
    [
        {"beta": 10},
        {"demand": "isoelastic", "beta": 2},
        {"demand": "exponential", "beta": 0.3},
        {"demand": "logit", "beta": 0.8, "midpoint": 3},
        {"demand": "logit", "beta": 0.8, "midpoint": 9},
    ],
)
def test_every_curve_gets_the_volume_and_the_elasticity_asked_for(fields):
    def elasticity(curve):
        return math.log(curve.volume(4.999) / curve.volume(5.001)) / math.log(5.001 / 4.999)

    curve = Product("A", alpha=100, **fields).curve
    turned = Turn(-0.3, 0.1).of_curve(curve, 5.0)
    assert (turned.volume(5), elasticity(turned)) == pytest.approx((1.1 * curve.volume(5), 0.7 * elasticity(curve)))


def test_with_no_price_today_a_curve_turns_about_the_plans_price():
    """It is 40 − 20·(P − 6), which earns most at 5."""
    test = coplan.stress(single(today_price=None), elasticity=1)
    assert (test[0].volume, test[0].today) == (0, None)
    assert (test[0].profit, test[0].best) == near(160, 180)
    assert "no gain to test: the planned prices earn 160.00, and at most 20.0" in test.finding


@pytest.mark.parametrize("pricing", ["dynamic", "constant"])
def test_no_change_gives_back_the_plans_profit(pricing):
    """The second case is next to no change, and so is planned again."""
    cap = replace(single(setup_cost=30, holding_cost=0.5).products[0], seasonality=(0.5, 0, 1.5))
    model = Model(["1", "2", "3"], [cap], [Resource("Line", 35)], pricing=pricing)
    profit = coplan.solve(model, 1e-6).profit
    for case in coplan.stress(model, volume=[0, 1e-9]):
        assert (case.profit, case.best) == pytest.approx((profit, profit), rel=1e-5)


def test_advertising_is_kept_and_wins_the_same_units():
    """With 16 spent, demand is 108 − 10P, and the price is 6.4. At half the volume it is 58 − 5P."""
    (case,) = coplan.stress(single(settings={"ad_budget": 16}, ad_effect=2, locked_advertising=16), volume=-0.5)
    assert profits(case) == near(4.4 * 26 - 16, 3 * 33 - 16, 48**2 / 20 - 16)


def test_production_is_planned_again():
    """At half the volume no price earns the setup back."""
    assert profits(coplan.stress(single(setup_cost=100), volume=-0.5)[0]) == (0, 0, 0)


def test_an_elasticity_below_1_has_no_best_plan_and_loses_no_other_figure():
    test = coplan.stress(by_elasticity("isoelastic", 1.25), -0.3)
    assert (test[0].profit, test[0].today) == near(8 * 50 * 2**-0.875, 150)
    assert test[0].best is None and "Set a maximum price" in test.notes[0] and "lacks 1 figure" in test.warnings[0]
    assert (coplan.stress(by_elasticity("isoelastic", 1.25, max_price=20), -0.3)[0].best,) == near(900 * 4**-0.875)


def test_fixed_demand_is_scaled_and_its_orders_are_cut_to_it():
    product = Product("A", demand="fixed", forecast=(10, 30), price=5, unit_cost=2, min_sales=(10, 30))
    test = coplan.stress(Model(["1", "2"], [product]), 0.3, [-0.1, 0.1])
    assert [(case.profit, case.best) for case in test] == [near(108, 108), near(132, 132)]
    assert "cut to the demand" in test[0].figures["profit"].note and not test[1].figures["profit"].note
    assert test.finding.endswith("in 1 case demand falls short of the committed orders.")


def test_had_we_known_the_price_would_have_won_the_orders():
    """At 90 − 9P, the planned 6 sells only 36 of the 40 ordered, and 50/9 sells them all."""
    (case,) = coplan.stress(single(min_sales=40), volume=-0.1)
    assert profits(case) == near(144, 135, 40 * (50 / 9 - 2))
    assert [bool(figure.note) for figure in case.figures.values()] == [True, False, False]


def test_sales_are_lost_only_where_the_new_demand_cannot_be_served():
    """The 40 that can be made go at 6, at 5, or at the 20/3 that brings 120 − 12P down to 40."""
    (case,) = coplan.stress(single(40, {"allow_lost_sales": False}), volume=0.2)
    assert profits(case) == near(160, 120, 40 * (20 / 3 - 2))
    assert "loses sales" in case.figures["profit"].note and not case.figures["best"].note


def test_the_rules_of_prices_bind_only_the_plans():
    """The plan moves to 6 and pays 1 for it. With 50 − 20·(P − 5) it would have been best to stay."""
    (case,) = coplan.stress(single(price_step=2, price_change_cost=1), elasticity=1)
    assert profits(case) == near(4 * 30 - 1, 150, 150)


def test_cross_effects_are_scaled_and_not_turned():
    """Each sells 50 − 10·(P − 5) + 5·(the other's − 5), so both go to 8.5. Then 1.1·(50 − 8·(P − 5)) is sold."""
    cap = replace(single().products[0], min_price=1, max_price=9)
    pair = [replace(cap, name=own, cross_elasticity={other: 0.5}) for own, other in ("AB", "BA")]
    (case,) = coplan.stress(Model(["1"], pair), 0.3, 0.1)
    assert profits(case) == pytest.approx((2.2 * 6.5 * 22, 2.2 * 150, 2.2 * 74**2 / 32), rel=3e-3)


def test_ctrl_c_keeps_the_figures_so_far():
    def press(text):
        if "today's" in text:
            raise KeyboardInterrupt

    test = coplan.stress(single(), 0.1, progress=press)
    assert test.is_interrupted and (test[0].profit,) == near(156) and test[0].best is None


@pytest.mark.parametrize(
    ("planned", "today", "words"),
    [
        ((110, 111), (100, 102), "survives in the case tested: the gain is at least 7.99 (volume +10%)."),
        ((101, 102), (100, 102), "Neither a gain nor a loss shows against today's prices: any difference is within"),
        ((110, 111), (100, None), "a figure or its proof is missing"),
        ((90, 91), (100, 100), "today's prices earn more in the case tested (volume +10%) by 10.00 (10.00%), give"),
    ],
)
def test_the_sentence_claims_no_more_than_the_gaps(planned, today, words):
    def case(volume, planned, today):
        return Case(0, volume, {"profit": Figure("optimal", *planned), "today": Figure("optimal", *today)})

    assert words in StressTest((case(0.1, planned, today),), case(0, (2, 2), (1, 1))).finding


def test_a_figure_that_stopped_short_is_not_taken_for_the_best():
    figures = {"profit": Figure("optimal", 100, 100), "best": Figure("time_limit", 100, 200)}
    test = StressTest((Case(0, 0.1, figures),), Case(0, 0, figures | {"best": figures["profit"]}))
    assert "at most 100.00 less" in test.finding and "too low: the widest gap is 50%" in test.warnings[0]


@pytest.mark.parametrize("changes", [[], -1, "-100%", 30, "lots", "nan", [0.1, None], True, [0.1] * 201])
def test_a_change_that_means_nothing_is_refused(changes):
    with pytest.raises(coplan.InputError, match="change"):
        coplan.stress(single(), volume=changes)
