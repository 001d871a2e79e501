"""`solve` from the outside: known answers, stopping, and what it says when there is no plan."""

import itertools
import math
import pickle
import re
from dataclasses import replace

import numpy as np
import pytest

import coplan
from benchmarks.audit import audited_profit
from benchmarks.models import make_model, random_model
from coplan import Model, Product, Resource
from coplan.gloves import gloves
from coplan.schema import model_from_dict
from coplan.solver import tuning
from coplan.solver.clock import Clock
from coplan.solver.record import Record
from tests.solver.helpers import solved

MONTHS = ["January", "February", "March"]


@pytest.mark.parametrize(
    ("model", "printed"),
    [
        (gloves(1, 50), 262.5),
        (gloves(3, 40), 230.0),
        (gloves(2, 50, ad_budget=2), 274.0),
        (gloves(3, 30, pricing="constant"), 187.8),
    ],
)
def test_the_dissertations_profits_in_no_more_than_its_iterations(model, printed):
    result = solved(model)
    assert (result.status, round(result.profit, 1)) == ("optimal", printed)
    assert result.iterations <= 6


@pytest.mark.parametrize(
    ("fields", "price", "profit"),
    [
        ({"alpha": 100, "beta": 10}, 6, 160),
        ({"demand": "isoelastic", "alpha": 100, "beta": 2}, 4, 12.5),
        ({"demand": "exponential", "alpha": 100, "beta": 0.5}, 4, 200 / math.e**2),
        ({"demand": "logit", "alpha": 100, "beta": 1, "midpoint": 4}, 4, 100),
        ({"demand": "isoelastic", "alpha": 100, "beta": 0.5, "max_price": 16}, 16, 350),
        ({"demand": "fixed", "alpha": 7, "price": 5}, 5, 21),
        ({"today_price": 6, "today_volume": 40, "elasticity": -1.5}, 6, 160),
    ],
)
def test_one_product_in_one_period_has_its_closed_form(fields, price, profit):
    result = solved(Model(["1"], [Product("A", unit_cost=2, **fields)]))
    assert result.to_frame()["price"].item() == pytest.approx(price, rel=1e-6)
    assert result.profit == pytest.approx(profit)


def test_an_unlimited_budget_finds_the_best_spend():
    """With linear demand, √W = δ(α − βc) / (4β − δ²)."""
    product = Product("A", alpha=100, beta=10, unit_cost=2, ad_effect=4)
    result = solved(Model(["1"], [product], ad_budget="unlimited"))
    assert result.to_dict()["ad_spend"] == pytest.approx((4 * 80 / 24) ** 2, rel=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_fixed_demand_costs_what_the_cheapest_of_all_setup_patterns_costs(seed):
    demand, setup, holding = np.random.default_rng(seed).integers(1, [[60], [200], [4]], (3, 8))
    fields = {"seasonality": demand, "setup_cost": setup, "holding_cost": holding}
    model = Model(range(8), [Product("A", demand="fixed", alpha=1, price=0, **fields)], allow_lost_sales=False)

    def cost(pattern):
        source = np.maximum.accumulate(np.arange(8) * pattern)
        return setup @ pattern + sum(demand[t] * holding[source[t] : t].sum() for t in range(8))

    assert solved(model).profit == pytest.approx(
        -min(cost(np.array((1, *p))) for p in itertools.product([0, 1], repeat=7))
    )


@pytest.mark.parametrize("demand", ["linear", "isoelastic", "exponential"])
@pytest.mark.parametrize("pricing", ["dynamic", "constant"])
def test_when_nothing_is_worth_making_the_gap_is_zero(demand, pricing):
    product = Product("A", demand=demand, alpha=100, beta=2, unit_cost=1, setup_cost=1e5)
    result = solved(Model(MONTHS, [product], pricing=pricing))
    assert (result.status, result.profit, result.bound, result.gap) == ("optimal", 0, 0, 0)
    assert result.to_dict()["products"][0]["price"] == [None] * 3


def test_the_worth_of_capacity_budget_and_limits_is_what_a_little_more_earns():
    model = gloves(3, 40, ad_budget=2)
    model = replace(model, products=[replace(model.products[0], max_price=4.3, closing_stock=5), model.products[1]])
    result, step = solved(model, 1e-6), 1e-3

    def gain(**changes):
        return pytest.approx(
            (solved(replace(model, **changes), 1e-6).profit - result.profit) / step, rel=0.02, abs=1e-3
        )

    for t in (0, 3, 5):
        assert result.shadow_price[0, t] == gain(resources=[Resource("Line", 40 + step * (np.arange(6) == t))])
    assert result.budget_worth == gain(ad_budget=2 + step)
    worth = {limit.field: limit.worth for limit in result.limits}
    for field, eased in (("max_price", 4.3 + step), ("closing_stock", 5 - step)):
        assert worth[field] == gain(products=[replace(model.products[0], **{field: eased}), model.products[1]])


@pytest.mark.parametrize("pricing", ["dynamic", "constant"])
def test_orders_that_hold_the_price_down_cost_what_easing_them_earns(pricing):
    def best(orders):
        product = Product("A", alpha=100, beta=5, unit_cost=4, seasonality=[0.5, 1, 1], min_sales=[orders, 0, 0])
        return solved(Model(MONTHS, [product], pricing=pricing), 1e-6)

    (limit,) = best(30).limits
    assert limit.worth == pytest.approx((best(29.999).profit - best(30).profit) / 0.001, rel=1e-3)


@pytest.mark.parametrize("pricing", ["dynamic", "constant"])
@pytest.mark.parametrize(
    ("huge", "meant"),
    [
        ({"opening_stock": 1e9, "holding_cost": 0}, {"opening_stock": 999, "holding_cost": 0}),
        ({"setup_cost": [60, 1e12, 60]}, {"setup_cost": [60, 9999, 60]}),
        ({"unit_cost": [1e12, 4, 4]}, {"unit_cost": [99, 4, 4]}),
        ({"holding_cost": 1e12}, {"max_stock": 0}),
        (
            {"demand": "isoelastic", "beta": 2, "alpha": 5e3, "max_price": 1e9},
            {"demand": "isoelastic", "beta": 2, "alpha": 5e3},
        ),
    ],
)
def test_a_huge_number_typed_for_plenty_or_never_means_just_that(huge, meant, pricing):
    product = Product("A", alpha=100, beta=5, unit_cost=4, holding_cost=0.5, setup_cost=60, seasonality=[0.6, 1, 1.5])
    other = Product("B", alpha=60, beta=2, unit_cost=6, holding_cost=0.7, setup_cost=90)
    one, same = (
        solved(Model(MONTHS, [replace(product, **fields), other], [Resource("Line", 60)], pricing=pricing))
        for fields in (huge, meant)
    )
    assert one.status == "optimal"
    assert one.profit == pytest.approx(same.profit, rel=1e-4)
    assert one.bound >= same.profit * (1 - 1e-6)


def test_capacity_that_is_full_only_by_chance_is_worth_nothing():
    contract = Product("A", demand="fixed", alpha=10, price=5, unit_cost=1)
    assert solved(Model(["1"], [contract], [Resource("Line", 10)])).shadow_price.item() == pytest.approx(0, abs=1e-3)


@pytest.fixture
def hurried(monkeypatch):
    """A clock that gains 10 ms at each step of work, so that a time limit falls at the same step on any machine."""
    steps, carry_on = [0], Record.carry_on

    def counted(record, work):
        steps[0] += 1
        return carry_on(record, work)

    monkeypatch.setattr(Record, "carry_on", counted)
    monkeypatch.setattr(Clock, "seconds", property(lambda clock: steps[0] / 100))


@pytest.mark.parametrize("features", [(), ("constant", "advertising"), ("factory",)])
@pytest.mark.parametrize("time_limit", [0.001, 1, 5])
def test_a_time_limit_returns_a_feasible_plan_under_an_honest_status(features, time_limit, hurried):
    model = make_model(6, 12, 1, *features)
    result = solved(model, 0, time_limit)
    assert result.status == "time_limit"
    assert 0 < result.profit < result.bound < math.inf
    assert audited_profit(model, result) == pytest.approx(result.profit)


def test_ctrl_c_returns_the_best_plan_so_far(hurried):
    seen = []

    def press(progress):
        seen.append(progress)
        if len(seen) == 2:
            raise KeyboardInterrupt

    result = solved(make_model(6, 12, 1), 0, progress=press)
    assert result.status == "interrupted"
    assert result.profit >= seen[1].profit > 0
    assert result.bound <= seen[1].bound


def test_running_out_of_time_with_no_plan_is_not_called_infeasible(hurried, monkeypatch):
    monkeypatch.setattr(tuning, "OVERRUN_SECONDS", 0)
    late = Product("A", demand="fixed", alpha=1, price=0, seasonality=[0, 0, 25], setup_cost=1, holding_cost=1)
    with pytest.raises(coplan.NoPlanError, match="Raise the time limit") as caught:
        solved(Model(MONTHS, [late], [Resource("Line", 10)], allow_lost_sales=False), time_limit=0.001)
    assert pickle.loads(pickle.dumps(caught.value)).status == "time_limit"


@pytest.mark.parametrize(
    ("fields", "capacity", "message"),
    [
        ({"min_sales": [34.4, 0, 0]}, 30, "Line, January: committed orders need 34.4 of capacity and 30 is available"),
        ({"min_sales": [20, 20, 60]}, 30, "Line, March: .* need 40 of capacity and 30 is available, after making"),
        ({"min_sales": [0, 20, 0], "setup_time": 28}, 30, "Line, February: committed orders and their setups need 46"),
        ({"min_sales": 30, "min_price": 8}, 99, "A, January: committed orders are 30, but demand reaches only 20"),
        ({"opening_stock": 150, "max_stock": 10}, 30, "A, January: stock cannot be brought below 50"),
        ({"min_sales": 1, "min_lot": 200, "max_stock": 50}, 999, "A, January: a minimum lot of 200 .* Lower it to 150"),
    ],
)
def test_an_infeasible_model_says_what_to_change(fields, capacity, message):
    with pytest.raises(coplan.InfeasibleError) as caught:
        solved(Model(MONTHS, [Product("A", alpha=100, beta=10, **fields)], [Resource("Line", capacity)]))
    assert re.match(message, str(caught.value))


@pytest.mark.parametrize("seed", range(4))
def test_the_capacity_that_is_asked_for_is_enough(seed):
    model = model_from_dict(random_model(seed, {"min_sales", "setup_time", "closing_stock"}, 3, 4))
    capacity = np.full(4, 0.1 * model.resources[0].capacity)
    with pytest.raises(coplan.InfeasibleError) as caught:
        solved(replace(model, resources=[Resource("Line", capacity)]))
    for problem in caught.value.problems:
        capacity[problem.period] += float(re.search(r"Add ([\d.]+)", problem.message)[1])
    assert solved(replace(model, resources=[Resource("Line", capacity)]), 0.01).status == "optimal"


def test_the_budget_that_is_asked_for_is_enough():
    """Orders of 12 at a price of 10 or more need a lift of 12, which costs (12 / 2)^(1/0.3) in each period."""
    product = Product("A", alpha=10, beta=1, min_price=10, min_sales=12, ad_effect=2, ad_exponent=0.3)
    with pytest.raises(coplan.InfeasibleError, match=f"need {math.ceil(3 * 6 ** (1 / 0.3)):,} of advertising"):
        solved(Model(MONTHS, [product], ad_budget=500))


def test_minimum_lots_and_stock_limits_get_a_good_plan_in_a_large_model():
    model = make_model(130, 26, 1)
    for product in model["products"]:
        typical = (product["alpha"] - product["beta"] * product["unit_cost"]) / 2 / 26
        product |= {"min_lot": 2 * typical, "max_stock": 3 * typical}
    result = solved(model, 0.03)
    assert result.status == "optimal"
    assert audited_profit(model, result) == pytest.approx(result.profit)


@pytest.mark.parametrize(
    ("arguments", "field"),
    [({"gap": -1}, "gap"), ({"gap": "1%"}, "gap"), ({"time_limit": 0}, "time_limit"), ({"solver": "Hihgs"}, "solver")],
)
def test_bad_arguments_are_named(arguments, field):
    with pytest.raises(coplan.InputError) as caught:
        coplan.solve(gloves(), **arguments)
    assert [problem.field for problem in caught.value.problems] == [field]


@pytest.mark.filterwarnings("error")
def test_elastic_and_inelastic_products_together_raise_no_warning():
    """Excel on a Mac would show it in an error box."""
    curve = {"demand": "isoelastic", "alpha": 100, "unit_cost": 2}
    products = [Product("A", beta=2, **curve), Product("B", beta=0.5, max_price=16, **curve)]
    assert solved(Model(["1"], products, [Resource("Line", 99)])).profit == pytest.approx(12.5 + 350)
