"""Likely slips of unit and idle inputs are pointed out, and a sound model is left in peace."""

from dataclasses import replace

import pytest

from coplan.advice import MOST_OF_A_KIND, advise
from coplan.examples import EXAMPLES
from coplan.gloves import gloves
from coplan.model import Model, Product, Resource
from tests.workbook.handmade import result_of

FIXED = {"demand": "fixed", "price": 4, "beta": None}


def changed(model=None, **fields):
    """The gloves, with these fields on product A."""
    model = model or gloves()
    return replace(model, products=[replace(model.products[0], **fields), model.products[1]])


def places(problems):
    return [(problem.field, problem.product or problem.resource) for problem in problems]


@pytest.mark.parametrize("scenario", [1, 2, 3, 4])
@pytest.mark.parametrize("budget", [0, 2, "unlimited"])
def test_the_gloves_draw_no_warning(scenario, budget):
    assert advise(gloves(scenario, ad_budget=budget)) == []


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_draw_no_warning(name):
    assert advise(EXAMPLES[name]().model) == []


def test_a_setup_cost_in_dollars_beside_thousands_is_explained():
    """A can earn (α − βc)² / 4β = (793 − 153 × 2.85)² / 612 = 208.19."""
    (warning,) = advise(changed(setup_cost=7500))
    assert places([warning]) == [("setup_cost", "A")]
    assert all(words in warning.message for words in ("(7,500)", "(208.19)", "thousands", "(7.5)"))


@pytest.mark.parametrize(
    ("model", "place", "words"),
    [
        (changed(unit_cost=285), ("unit_cost", "A"), "(5.18)"),  # 793 / 153
        (changed(max_price=2), ("unit_cost", "A"), "can fetch (2)"),
        (changed(min_price=400), ("min_price", "A"), "Nobody buys"),
        (changed(**FIXED | {"price": 0}), ("price", "A"), "price of 0"),
        (changed(holding_cost=1.5), ("holding_cost", "A"), "percentage"),
        (changed(beta=0.153), ("unit_cost", "A"), "100 times"),
        (changed(seasonality=(10, 10, 10, 20, 20, 30), capacity_use=0.0086), ("seasonality", "A"), "percentages"),
        (changed(seasonality=0), ("seasonality", "A"), "no demand"),
        (changed(setup_time=90), ("setup_time", "A"), "takes 90 of Line"),
        (changed(min_lot=5000), ("min_lot", "A"), "takes 4,300 of Line"),
        (gloves(capacity=0.05), ("capacity", "Line"), "next to nothing"),
        (gloves(capacity=0), ("capacity", "Line"), "nothing that needs it"),
        (gloves(capacity=50_000), ("capacity", "Line"), "hardly a limit"),
        (gloves(ad_budget=2000), ("ad_budget", None), "(2,000)"),
        (changed(gloves(ad_budget=2), ad_minimum=500), ("ad_minimum", "A"), "cannot be advertised"),
    ],
)
def test_a_slip_is_named_once_at_its_field(model, place, words):
    (warning,) = advise(model)
    assert places([warning]) == [place]
    assert words in warning.message


@pytest.mark.parametrize(
    ("fields", "idle"),
    [
        ({"price": 4}, "price"),
        ({"price": (None, 4, None, None, None, None)}, "price"),
        ({"midpoint": 4}, "midpoint"),
        ({"today_volume": 100}, "today_volume"),
        (FIXED | {"min_price": 1}, "min_price"),
        (FIXED | {"max_price": 9}, "max_price"),
        (FIXED | {"beta": 3}, "beta"),
        ({"ad_effect": 0, "ad_exponent": 0.3}, "ad_exponent"),
        ({"ad_effect": 0, "ad_minimum": 1}, "ad_minimum"),
    ],
)
def test_a_product_field_with_no_effect_is_named(fields, idle):
    (warning,) = advise(changed(**fields))
    assert places([warning]) == [(idle, "A")]
    assert "no effect" in warning.message


def test_idle_resources_and_budgets_are_named():
    cap = Product("Cap", alpha=100, beta=10, capacity_use={"Line": 1})
    line = Resource("Line", 50, overtime_cost=(1, None), overtime_limit=(5, 5))
    warnings = advise(Model(["Jan", "Feb"], [cap], [line, Resource("Oven", 9)], ad_budget=3))
    assert places(warnings) == [("overtime_limit", "Line"), ("capacity", "Oven"), ("ad_budget", None)]
    assert (warnings[0].period, "in Feb:" in warnings[0].message) == (1, True)
    assert places(advise(Model(["Jan"], [replace(cap, capacity_use=2)]))) == [("capacity_use", "Cap")]


def test_a_plan_that_only_keeps_costs_down_is_no_slip():
    part = Product("Part", demand="fixed", alpha=1, price=0, seasonality=(90, 120, 80), setup_cost=500, holding_cost=2)
    assert advise(Model([1, 2, 3], [part], allow_lost_sales=False)) == []


def test_a_slip_in_a_whole_column_does_not_bury_the_rest():
    products = [Product(f"P{j}", alpha=10, beta=1, setup_cost=1000) for j in range(200)]
    warnings = advise(Model(["Jan"], products, ad_budget=1))
    assert [warning.field for warning in warnings] == ["setup_cost"] * MOST_OF_A_KIND + ["ad_budget"]
    assert f"{200 - MOST_OF_A_KIND} more products" in warnings[-2].message


def test_a_product_that_advertising_makes_pay_is_cleared():
    """Alone it earns 25 against a setup of 30; with 9 of advertising it sells 9.5 at 9.5."""
    model = Model(["Jan"], [Product("P", alpha=10, beta=1, setup_cost=30, ad_effect=3)], ad_budget=9)
    assert "without advertising" in advise(model)[0].message
    assert advise(model, result_of(model, 9.5, 9.5, 9.5, 9)) == []


@pytest.mark.parametrize(
    ("model", "status", "words"),
    [
        (changed(setup_cost=7500), "optimal", "next warning"),
        (gloves(capacity=1), "optimal", "fits the capacity"),
        (gloves(), "time_limit", "more time"),
    ],
)
def test_an_empty_plan_is_explained_first(model, status, words):
    first = advise(model, result_of(model, float("nan"), 0, 0, status=status))[0]
    assert first.message.startswith("Nothing is produced") and words in first.message
