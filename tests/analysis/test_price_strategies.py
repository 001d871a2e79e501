"""Compare under the rules of prices and cross effects, against hand calculations."""

from dataclasses import replace

import pytest

import coplan
from coplan import Model, Product, Resource
from coplan.analysis.baselines import at_todays_prices
from coplan.analysis.figure import Figure
from coplan.analysis.findings import finding
from coplan.model.arrays import Arrays

# At a price P it earns 160 − 10·(P − 6)² in a period.
CAP = Product("A", alpha=100, beta=10, unit_cost=2, today_price=5)


def pair(**fields):
    """Each sells 50 − 10·(P − 5) + 5·(the other's price − 5). Together both are best at 8.5, and alone at 6."""
    cap = replace(CAP, min_price=1, max_price=9, **fields)
    return [replace(cap, name=own, cross_elasticity={other: 0.5}) for own, other in ("AB", "BA")]


def profits(comparison):
    return pytest.approx({name: figure.profit for name, figure in comparison.items()}, rel=1e-3)


def test_todays_prices_clash_with_no_rule_and_take_the_quick_path():
    products = pair(price_step=2, max_price_change=0.5, price_change_cost=7)
    model = at_todays_prices(Model(["1", "2"], products, price_reviews=["2"], max_price_index=0.9))
    assert not Arrays.of(model).tied.any()
    assert coplan.solve(model).profit == pytest.approx(4 * 150)


def test_at_todays_prices_a_lock_lasts_until_the_next_review_and_is_paid_for_and_felt():
    """A goes 6, 6, 5, with two changes. B sells 55 while A is at 6."""
    first, second = pair(price_change_cost=7)
    model = Model(["1", "2", "3"], [replace(first, locked_price=(None, 6, None)), second], price_reviews=["1", "3"])
    assert coplan.solve(at_todays_prices(model)).profit == pytest.approx(2 * (160 + 165) + 2 * 150 - 2 * 7)


def test_a_product_with_no_price_today_keeps_its_rules():
    new = replace(CAP, name="New", today_price=None, price_list=(4, 7))
    assert coplan.solve(at_todays_prices(Model(["1"], [CAP, new]))).profit == pytest.approx(150 + 150)


def test_the_price_rules_have_a_cost_and_marketing_keeps_them():
    """The 30 that can be made would go at 7. Of the points, 6.5 is best; marketing takes 5.75, which is nearer to 6."""
    product = replace(CAP, price_list=(5.75, 6.5, 8), price_change_cost=1)
    found = coplan.compare(Model(["1"], [product], [Resource("Line", 30)]))
    own = dict.fromkeys(("dynamic", "constant", "no_advertising"), 30 * 4.5 - 1)
    assert profits(found) == own | {"uncoordinated": 30 * 3.75 - 1, "today": 90, "free_prices": 150}
    assert "the price rules cost 16.00 (10.67%)" in found.findings["free_prices"]


def test_marketing_keeps_to_the_index_and_the_reviews():
    found = coplan.compare(Model(["1", "2"], [CAP], price_reviews=["2"], max_price_index=1.1))
    assert [found[name].profit for name in ("uncoordinated", "constant")] == pytest.approx([307.5, 300], rel=1e-4)


def test_prices_set_alone_are_valued_under_the_true_demand():
    found = coplan.compare(Model(["1"], pair()))
    together = dict.fromkeys(("dynamic", "constant", "no_advertising", "uncoordinated"), 2 * 6.5 * 32.5)
    assert profits(found) == together | {"today": 300, "stand_alone": 2 * 4 * 45}
    assert found.findings["stand_alone"].startswith("Allowing for cross effects is worth 62.")


def test_a_product_not_worth_selling_alone_still_has_a_price_for_the_others():
    """It is B's maximum of 9, at which A sells 60 at its own best price of 6."""
    first, second = pair()
    found = coplan.compare(Model(["1"], [first, replace(second, setup_cost=1000)]))
    assert found["stand_alone"].profit == pytest.approx(4 * 60, rel=1e-3)


def test_free_prices_with_no_best_say_why():
    product = replace(CAP, demand="isoelastic", beta=0.5, max_price_change=0.1)
    found = coplan.compare(Model(["1"], [product]))
    assert found["free_prices"].profit is None and "Set a maximum price" in found["free_prices"].note
    assert "not known" in found.findings["free_prices"]


def test_a_cost_within_the_gaps_is_no_finding():
    plan, free = Figure("optimal", 100, 100.6), Figure("optimal", 101, 101.6)
    assert finding("free_prices", plan, free).endswith("any cost is below 1.7.")
    assert "hidden by the gaps" in finding("free_prices", replace(plan, status="time_limit"), free)
