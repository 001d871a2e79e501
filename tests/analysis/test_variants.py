"""Each value of a study changes just what the planner meant, and a study that cannot mean anything is refused."""

import pytest

from coplan import InputError, Model, Product, Resource
from coplan.analysis.variants import checked, variant, variations_of

MODEL = Model(
    ["1", "2"],
    [
        Product("A", alpha=100, beta=10, unit_cost=(2, None), seasonality=(None, 3), capacity_use={"Line": 2}),
        Product("B:x", today_price=5, today_volume=50, elasticity=2, unit_cost=4, min_price=1, max_price=6),
        Product("C", demand="fixed", alpha=5, price=9),
    ],
    [Resource("Line", (10, 0)), Resource("Oven", 20)],
)


def changed(vary, model=MODEL):
    variations = checked(model, variations_of(vary.items()))
    return variant(model, variations, [variation.values[0] for variation in variations])


def test_a_percentage_scales_every_period_and_leaves_no_limit_as_it_is():
    model = changed({"capacity": "+50%", "seasonality:a": "-50%", "max_price": "50%", "Capacity per unit": "100%"})
    assert [resource.capacity for resource in model.resources] == [(15, 0), 30]
    assert [product.seasonality for product in model.products] == [(0.5, 1.5), 1, 1]
    assert [product.max_price for product in model.products] == [None, 9, None]
    assert [product.capacity_use for product in model.products] == [{"Line": 4}, 2, 2]


def test_a_value_for_one_product_stands_over_the_value_for_all():
    model = changed({"unit_cost:B:x": [7], "unit_cost": ["3"], "budget": ["Unlimited"], "allow_lost_sales": ["no"]})
    assert [product.unit_cost for product in model.products] == [3, 7, 3]
    assert (model.ad_budget, model.allow_lost_sales) == ("unlimited", False)


def test_limits_may_move_together_past_each_other():
    assert changed({"min_price:B:x": 8, "max_price:B:x": 9}).products[1].min_price == 8


def test_a_curve_given_by_an_elasticity_can_be_varied_either_way():
    assert [(p.alpha, p.beta) for p in changed({"beta": "+100%"}).products] == [(100, 20), (150, 40), (5, None)]
    assert [p.curve.alpha for p in changed({"elasticity": 3}).products] == [100, 200, 5]


def test_the_rules_of_prices_are_set_on_the_priced_products_and_a_limit_in_percent_is_that_limit():
    model = changed({"price_step": 0.5, "max_price_change": "5%"})
    assert [(p.price_step, p.max_price_change) for p in model.products] == [(0.5, 0.05), (0.5, 0.05), (None, None)]


@pytest.mark.parametrize(("value", "expected"), [("-50%", 0.2), (-0.1, -0.1)])
def test_only_the_pairs_that_are_listed_are_varied(value, expected):
    first = Product("A", alpha=100, beta=10, today_price=5, min_price=1, max_price=9, cross_elasticity={"B:x": 0.4})
    model = Model(["1"], [first, MODEL.products[1]])
    varied = changed({"cross_elasticity": value, "today_price:A": 6, "max_price_index": 1.02}, model)
    assert [product.cross_elasticity for product in varied.products] == [{"B:x": expected}, None]
    assert (varied.products[0].today_price, varied.max_price_index) == (6, 1.02)


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({}, "nothing to vary"),
        ({"capacty": [1]}, 'Did you mean "capacity"'),
        ({"capacity:Lines": [1]}, 'Did you mean "Line"'),
        ({"capacity": []}, "no values"),
        ({"capacity": [-1], "unit_cost": ["lots"], "alpha": ["nan%"]}, "(?s)-1.*lots.*nan"),
        ({"capacity": ["-120%"]}, "more than 100%"),
        ({"capacity": [[1, 2]]}, "one number"),
        ({"ad_budget": ["+10%"]}, "would change nothing"),
        ({"ad_budget:A": [1]}, "shared by all"),
        ({"price:A": [1]}, "does not use"),
        ({"price_list": [1]}, "is a list"),
        ({"price_ending": [0.99]}, "No product in this plan uses"),
        ({"cross_elasticity": [0.3]}, "No product in this plan uses"),
        ({"max_price_index": ["+2%"]}, "1.02 is a rise"),
        ({"ad_budget": [1], "budget": [2]}, "varied twice"),
        ({"capacity": range(101), "unit_cost": range(100)}, "10,100 runs"),
    ],
)
def test_a_faulty_study_is_refused(vary, words):
    with pytest.raises(InputError, match=words):
        changed(vary)
