"""The strategies against SCIP's optima and hand calculations, and the rule that gaps hide small differences."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import coplan
from benchmarks.models import random_model
from coplan import Model, Product, Resource
from coplan.analysis.comparison import compare_with
from coplan.analysis.figure import Figure
from coplan.analysis.findings import finding
from coplan.analysis.marketing import marketing_prices, split_budget, uncoordinated
from coplan.gloves import gloves
from coplan.model.arrays import Arrays
from coplan.schema import model_from_dict, model_to_dict
from coplan.settings import Settings
from tests.workbook.handmade import result_of

# By capacity, for scenarios 1 to 4; computed apart from coplan.
UNCOORDINATED = {30: (184.78, 187.78, 164.32, 188.34), 70: (268.07, 268.27, 255.72, 267.31)}


def single(capacity=1000, settings=None, **fields):
    """Alone, the margin is best at a price of 6, which sells 40 and earns 160."""
    product = Product("A", **{"alpha": 100, "beta": 10, "unit_cost": 2} | fields)
    return Model(["1"], [product], [Resource("Line", capacity)], **settings or {})


@pytest.mark.parametrize("capacity", UNCOORDINATED)
@pytest.mark.parametrize("scenario", [1, 2, 3, 4])
def test_the_uncoordinated_glove_profits(scenario, capacity):
    model, _ = uncoordinated(gloves(scenario, capacity), 0)
    assert coplan.solve(model, 1e-6).profit == pytest.approx(UNCOORDINATED[capacity][scenario - 1], abs=0.005)


def test_the_glove_strategies_are_scips_optima_in_order():
    found = coplan.compare(gloves(3, 30))
    profits = {"dynamic": 200.241, "constant": 187.848, "no_advertising": 200.241, "uncoordinated": 164.32}
    assert {name: figure.profit for name, figure in found.items()} == pytest.approx(profits, abs=0.005)
    assert "is worth 12.39 (6.60%)" in found.findings["constant"]
    assert "no advertising" in found.findings["no_advertising"]
    assert list(found.to_frame().strategy) == list(profits)


@pytest.mark.parametrize("curve", ["isoelastic", "exponential", "logit", "mixed"])
def test_marketing_maximises_the_margin_on_every_curve(curve):
    model = model_from_dict(random_model(1, {curve}, products=4, periods=1))
    for product, (price,) in zip(model.products, marketing_prices(Arrays.of(model)), strict=True):
        cost, volume = product.unit_cost, product.curve.volume
        best = minimize_scalar(lambda p, c=cost, f=volume: (c - p) * f(p), bounds=(cost, 3 * cost))
        assert price == pytest.approx(best.x, rel=1e-4)


@pytest.mark.parametrize(("fields", "price"), [({"max_price": 5}, 5), ({"min_price": 7}, 7), ({"min_sales": 70}, 3)])
def test_marketing_keeps_to_price_limits_and_orders(fields, price):
    assert marketing_prices(Arrays.of(single(**fields))) == pytest.approx(price)


def test_marketings_constant_price_answers_to_the_average_cost():
    product = Product("A", alpha=100, beta=10, unit_cost=(2, 6), seasonality=(3, 1))
    assert marketing_prices(Arrays.of(Model(["1", "2"], [product], pricing="constant"))) == pytest.approx(6.5)


def test_the_budget_goes_by_revenue_to_those_that_reach_their_minimum():
    revenue = np.array([[6.0, 3.0], [1.0, 0.0]])
    assert split_budget(10, revenue, np.zeros(2)).tolist() == [[6, 3], [1, 0]]
    assert split_budget(9, revenue, np.array([0, 2])).tolist() == [[6, 3], [0, 0]]
    assert not split_budget(9, 0 * revenue, np.zeros(2)).any()


def test_uncoordinated_advertising_is_paid_for_even_if_it_cannot_be_served():
    found = coplan.compare(single(30, {"ad_budget": 16}, ad_effect=2))
    assert found["uncoordinated"].profit == pytest.approx(30 * 4 - 16)
    assert found["no_advertising"].profit == pytest.approx(30 * 5)


@pytest.mark.parametrize("seed", range(3))
def test_a_factorys_strategies_agree_with_scip(seed):
    pytest.importorskip("pyscipopt")
    from benchmarks.scip import solve_scip

    features = {"mixed", "fixed", "setup_time", "overtime_unlimited", "opening_stock", "min_stock", "min_lot"}
    model = model_from_dict(random_model(seed, features | {"max_price"}, products=3, periods=2))
    found = coplan.compare(model)
    variants = {"constant": replace(model, pricing="constant"), "uncoordinated": uncoordinated(model, 0)[0]}
    for name, variant in variants.items():
        assert found[name].profit == pytest.approx(solve_scip(model_to_dict(variant), 1e-6, 20).profit, rel=1e-3)
    assert found["dynamic"].profit >= found["constant"].profit >= found["uncoordinated"].profit


def test_todays_prices_are_compared_only_where_given():
    assert "today" not in coplan.compare(single())
    found = coplan.compare(single(today_price=5))
    assert found["today"].profit == pytest.approx(150)
    assert "is worth 10.00" in found.findings["today"]


def test_a_price_today_that_breaks_a_limit_is_not_called_a_gain():
    assert "only by breaking a limit" in coplan.compare(single(today_price=6, max_price=4)).findings["today"]


def test_a_baseline_loses_sales_only_where_it_must_and_says_so():
    figure = coplan.compare(single(30, {"allow_lost_sales": False}))["uncoordinated"]
    assert figure.profit == pytest.approx(120) and "loses sales" in figure.note


def test_a_strategy_without_a_plan_loses_no_other():
    product = Product(
        "A", alpha=100, beta=10, min_price=(7, 0), max_price=(8, 5), opening_stock=500, max_stock=(480, 400)
    )
    found = coplan.compare(Model(["1", "2"], [product]))
    assert [figure.status for figure in found.values()] == ["optimal", "invalid", "optimal", "infeasible"]
    assert found["constant"].profit is None and "No constant price" in found["constant"].note


def test_a_baseline_with_no_best_price_is_reported():
    found = coplan.compare(single(25, demand="isoelastic", beta=2, unit_cost=0))
    assert found["dynamic"].profit == pytest.approx(50, rel=1e-5)
    assert found["uncoordinated"].status == "invalid"


def test_a_model_without_a_plan_is_an_error():
    with pytest.raises(coplan.InfeasibleError):
        coplan.compare(single(10, min_sales=20))


def test_a_difference_smaller_than_the_gaps_is_no_finding():
    plan, other = Figure("time_limit", 101, 101.6), Figure("time_limit", 100, 100.6)
    assert "hidden by the gaps. It is below 1.7" in finding("constant", plan, other)
    assert finding("constant", *(replace(f, status="optimal") for f in (plan, other))).startswith("No gain")
    assert "is worth 2.00 (2.00%), give or take 0.61" in finding("constant", Figure("optimal", 102, 102), other)
    assert "not known" in finding("constant", Figure("time_limit", 200), other)


def test_ctrl_c_keeps_the_figures_so_far():
    def press(text):
        if "constant" in text:
            raise KeyboardInterrupt

    found = coplan.compare(gloves(ad_budget=2), progress=press)
    assert found["dynamic"].profit == pytest.approx(270.684, abs=1e-3)
    assert (found["no_advertising"].status, found["no_advertising"].profit) == ("interrupted", None)


def test_ctrl_c_before_a_strategy_has_any_plan_stops_the_rest(monkeypatch):
    solve, tried = coplan.solve, []

    def interrupt_constant(model, *args, **settings):
        tried.append(model.pricing)
        if model.pricing == "dynamic":
            return solve(model, *args, **settings)
        error = coplan.NoPlanError("Interrupted.")
        error.status = "interrupted"
        raise error

    monkeypatch.setattr("coplan.solver.search.solve", interrupt_constant)
    found = coplan.compare(gloves(ad_budget=2))
    assert tried[tried.index("constant") :] == ["constant"]
    assert found["constant"].status == found["no_advertising"].status == "interrupted"


def test_a_figure_above_the_plan_on_summary_says_why():
    model = single()
    rough = result_of(model, 5, 50, 50, bound=165.0)  # 150, where the best is 160
    figure = compare_with(model, Settings(gap=0.1), None, rough)["dynamic"]
    assert figure.profit == pytest.approx(160) and "150.00 on Summary" in figure.note
