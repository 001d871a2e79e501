"""The rules of prices before any solving: price points, the prices within reach, clashes, and the audit of a plan."""

import math
import random
from decimal import Decimal
from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks.audit import audited_profit
from coplan import InputError
from coplan.model.arrays import Arrays
from coplan.model.locks import lock_problems
from coplan.model.price_points import PricePoints
from coplan.model.price_reach import price_limits, reach
from coplan.plan import Plan
from coplan.schema import model_from_dict
from tests.price_paths import allowed_paths

MONTHS = ["Jan", "Feb", "Mar"]
SETTINGS = ("periods", "pricing", "price_reviews", "max_price_index", "allow_lost_sales")
FIRST = np.array([0])
LIMITS = {"min_price": 4, "max_price": 9}


def model_with(*others, **fields):
    """At the price P, A earns (P − 2)(100 − 10P) a period."""
    settings = {name: fields.pop(name) for name in SETTINGS if name in fields}
    product = {"name": "A", "alpha": 100, "beta": 10, "unit_cost": 2} | fields
    return {"periods": MONTHS, "products": [product, *others]} | settings


def other(**fields):
    return {"name": "B", "alpha": 40, "beta": 2, "today_price": 10, "min_price": 5, "max_price": 15} | fields


def arrays(model):
    return Arrays.of(model_from_dict(model))


def points(**fields):
    return PricePoints(arrays(model_with(**fields)), FIRST)


def clashes(model):
    return lock_problems(model_from_dict(model), arrays(model))


def cells(problems):
    return [(problem.field, problem.product, problem.period) for problem in problems]


LADDERS = [("1", "0.99"), ("0.01", "0"), ("0.05", "0"), ("0.1", "0.09"), ("0.05", "0.99"), ("0.001", "0.0005")]
LADDERS += [("0.25", "0"), ("5", "0"), ("10", "9"), ("100", "99.95"), ("0.07", "0.03")]


@pytest.mark.parametrize(("step", "ending"), LADDERS)
def test_a_price_point_is_the_number_that_a_planner_would_type(step, ending):
    ladder = points(price_step=float(step), price_ending=float(ending))
    counts = np.array([*range(1, 500), *range(99_990, 100_010)])

    def typed(counts):
        return np.array([[float(Decimal(ending) + Decimal(step) * int(count)) for count in counts]])

    here, between = typed(counts), typed(counts) + 0.4 * float(step)
    for nearly in (here, np.nextafter(here, 0), np.nextafter(here, math.inf)):
        for snap in (ladder.up, ladder.down, ladder.nearest):
            assert np.array_equal(snap(nearly), here)
    assert np.array_equal(ladder.above(here), typed(counts + 1))
    assert np.array_equal(ladder.below(here), typed(counts - 1))
    assert np.array_equal(ladder.up(between), typed(counts + 1))
    assert np.array_equal(ladder.down(between), here)
    assert np.array_equal(ladder.nearest(between), here)


def test_the_steps_run_below_the_ending_but_not_below_zero():
    assert points(price_step=0.05, price_ending=0.99).up(np.zeros(1)) == 0.04
    ladder = points(price_step=1, price_ending=0.99)
    assert ladder.down(np.array([0.5])) < 0
    assert ladder.nearest(np.array([0.1])) == 0.99


def test_a_step_with_no_last_decimal_still_has_its_points():
    assert points(price_step=1 / 3).up(np.array([[0.9, 1.0, 1.1]]))[0] == pytest.approx([1, 1, 4 / 3], rel=1e-15)


def test_steps_a_list_and_free_prices_side_by_side():
    model = model_with(other(price_list=[12, 7.49, 9.99, 12]), other(name="C"), price_step=1, price_ending=0.99)
    ladders = PricePoints(arrays(model), np.arange(3))
    prices = np.tile([7.0, 9.99, 12.5], (3, 1))
    assert ladders.up(prices).tolist() == [[7.99, 9.99, 12.99], [7.49, 9.99, math.inf], [7, 9.99, 12.5]]
    assert ladders.down(prices).tolist() == [[6.99, 9.99, 11.99], [-math.inf, 9.99, 12], [7, 9.99, 12.5]]
    assert ladders.nearest(prices).tolist() == [[6.99, 9.99, 12.99], [7.49, 9.99, 12], [7, 9.99, 12.5]]


def random_rules(seed):
    """Few points and round figures, so that limits are often met exactly, and the rules often clash."""
    source = random.Random(seed)
    pick, periods = source.choice, ["1", "2", "3", "4"]
    prices = [4, 4.4, 4.5, 4.75, 5, 5.25, 5.5, 5.6, 6, 6.05, 6.6]

    def some(choices, share):
        return [pick(choices) if source.random() < share else None for _ in periods]

    ladders = [{"price_step": 0.5}, {"price_step": 0.55}, {"price_step": 0.5, "price_ending": 0.99}]
    fields = pick([*ladders, *({"price_list": source.sample(prices, count)} for count in (1, 4, 6))])
    floors = [floor or 4 for floor in some(prices[:-3], 0.3)]
    ceilings = [max(ceiling or 6.6, floor) for ceiling, floor in zip(some(prices[3:], 0.3), floors, strict=True)]
    optional = {
        "today_price": (0.75, pick(prices)),
        "max_price_change": (0.7, pick([0, 0.05, 0.1, 0.1, 0.12, 0.2, 1, 1.5])),
        "price_reviews": (0.4, source.sample(periods, source.randint(0, 3))),
        "pricing": (0.15 * (max(floors) <= min(ceilings)), "constant"),
        "locked_price": (0.15, some(prices, 0.2)),
    }
    fields |= {name: value for name, (share, value) in optional.items() if source.random() < share}
    return model_with(periods=periods, min_price=floors, max_price=ceilings, **fields)


def test_the_reach_holds_the_prices_of_all_allowed_paths_and_no_others():
    clashing = 0
    for seed in range(400):
        model = random_rules(seed)
        paths = [path for path, _ in allowed_paths(model, model["products"][0])]
        assert bool(clashes(model)) == (not paths), seed
        clashing += not paths
        if not paths:
            continue
        data = arrays(model)
        found, ladder = reach(data, FIRST, data.min_price, data.max_price), PricePoints(data, FIRST)
        for t, prices in enumerate(zip(*paths, strict=True)):
            within = set(found.today[:, t][~np.isnan(found.today[:, t])])
            point = found.first[:, t]
            while point <= found.last[:, t]:
                within.add(point.item())
                point = ladder.above(point)
            assert within == set(prices), (seed, t)
    assert 50 < clashing < 200


@pytest.mark.parametrize(
    ("fields", "floor", "ceiling"),
    [
        ({"max_price_change": 0.1}, [4.5, 4.05, 3.645], [5.5, 6.05, 6.655]),
        ({"max_price_change": 0.1, "price_reviews": ["Feb"]}, [5, 4.5, 4.5], [5, 5.5, 5.5]),
        ({"max_price_change": 0.1, "min_price": [0, 0, 6.05]}, [5, 5.5, 6.05], [5.5, 6.05, 6.655]),
        ({"max_price_change": 0.1, "pricing": "constant"}, [4.5] * 3, [5.5] * 3),
        ({"price_reviews": ["Feb"], "pricing": "constant"}, [5] * 3, [5] * 3),
        ({"price_reviews": []}, [5] * 3, [5] * 3),
        ({"price_reviews": ["Mar"], "today_price": None, "max_price": [7, 6, 9]}, [0] * 3, [6, 6, 9]),
        ({"max_price_change": 2}, [0] * 3, [15, 45, 135]),
        ({"max_price_index": 1.02}, [0] * 3, [5.1] * 3),
    ],
)
def test_the_reach_of_a_price_with_no_points(fields, floor, ceiling):
    low, high = price_limits(arrays(model_with(**{"today_price": 5} | fields)))
    assert low[0] == pytest.approx(floor)
    assert high[0] == pytest.approx(ceiling)


def test_the_index_leaves_a_product_the_room_that_the_others_can_make():
    """Today's volumes, 50 and 20, cost 450. At their floors they cost 200 and 100."""
    _, high = price_limits(arrays(model_with(other(), today_price=5, max_price_index=1, **LIMITS)))
    assert high[:, 0] == pytest.approx([350 / 50, 250 / 20])


@pytest.mark.parametrize(
    ("fields", "named", "words"),
    [
        (
            {"price_step": 1, "price_ending": 0.99, "min_price": 5, "max_price": [7, 5.5, 7]},
            [("max_price", "A", 1), ("price_step", "A", None)],
            "No price point lies within the price limits, from 5 to 5.5. The nearest are 4.99 and 5.99.",
        ),
        (
            {"price_list": [4, 5], "min_price": 6},
            [("min_price", "A", 0), ("price_list", "A", None)],
            "from 6 up. The nearest is 5.",
        ),
        (
            {"price_step": 0.5, "locked_price": [None, None, 5.2]},
            [("locked_price", "A", 2), ("price_step", "A", None)],
            "The locked price (5.2) is not a price point. The nearest are 5 and 5.5.",
        ),
        (
            {"today_price": 5, "max_price_change": 0.05, "min_price": 6},
            [("min_price", "A", 0), ("max_price_change", "A", None)],
            "The minimum price (6) cannot be reached in Jan from today's price (5): a price may move by 5% at the most",
        ),
        (
            {"today_price": 5, "max_price_change": 0.1, "max_price": [9, 4, 9]},
            [("max_price", "A", 1), ("max_price_change", "A", None)],
            "The maximum price (4) cannot be reached in Feb from 4.5, the lowest price possible",
        ),
        (
            {"today_price": 5, "max_price_change": 0.1, "min_price": 5.2, "price_step": 1},
            [("min_price", "A", 0), ("max_price_change", "A", None)],
            "The minimum price (5.2), which needs the price point 6, cannot be reached",
        ),
        (
            {"today_price": 5, "price_reviews": ["Mar"], "locked_price": [None, 6, None]},
            [("locked_price", "A", 1), ("price_reviews", None, None)],
            "that period has no price review. Add a review in Feb",
        ),
        (
            {"today_price": 5, "max_price_index": 1.02, "min_price": [4, 5.5, 4]},
            [("max_price_index", None, None)],
            "In Feb the lowest prices allowed give an index of 1.1, and the maximum is 1.02.",
        ),
    ],
)
def test_a_clash_names_its_cells_and_figures(fields, named, words):
    problems = clashes(model_with(**fields))
    assert cells(problems) == named
    assert words in problems[0].message


@pytest.mark.parametrize(
    "fields",
    [
        {"price_step": 1, "today_price": 5.2, "min_price": 5.1, "max_price": 5.3},
        {"price_step": 1, "today_price": 5.2, "locked_price": [5.2, 5.2, 6]},
        {"today_price": 4.1, "max_price_change": 0.1, "min_price": [4.51, 4.961, 5.4571]},
        {"today_price": 4.1, "max_price_index": 1.1, "min_price": 4.51},
        {"max_price_change": 0.01, "price_reviews": ["Mar"], "min_price": 8},
        {"demand": "fixed", "beta": None, "price": [5.2, 9, 1], "price_step": 1, "price_reviews": []},
    ],
)
def test_rules_that_only_just_fit_do_not_clash(fields):
    assert not clashes(model_with(**fields))


@pytest.mark.parametrize(
    ("model", "field", "words"),
    [
        (model_with(price_step=1, price_list=[5]), "price_list", "Clear one of them"),
        (model_with(price_ending=0.99), "price_ending", "needs a price step"),
        (model_with(price_step=0), "price_step", "above 0"),
        (model_with(price_reviews=["Febr"]), "price_reviews", 'no period "Febr"'),
        (model_with(max_price_index=1.02), "today_price", "needs today's price"),
        (model_with(max_price_index=1.02, today_price=10), "today_price", "there is none"),
        (model_with(other(), cross_elasticity={"B": 0.3}, **LIMITS), "today_price", "needs today's price"),
        (model_with(other(cross_elasticity={"A": 0.3}), today_price=5, min_price=4), "max_price", "maximum price"),
        (model_with(cross_elasticity={"A": 0.3}, today_price=5, **LIMITS), "cross_elasticity", "another product"),
        (model_with(cross_elasticity={"Z": 0.3}, today_price=5, **LIMITS), "cross_elasticity", 'no product "Z"'),
    ],
)
def test_a_rule_says_what_it_lacks(model, field, words):
    with pytest.raises(InputError) as caught:
        model_from_dict(model)
    (problem,) = caught.value.problems
    assert problem.field == field
    assert words in problem.message


@pytest.mark.parametrize("rule", [{"price_list": [5, 6]}, {"max_price_change": 0.1}, {"max_price_index": 1.1}])
def test_a_rule_can_stand_in_for_the_ceiling_that_inelastic_demand_needs(rule):
    inelastic = {"demand": "isoelastic", "beta": 0.5, "today_price": 5}
    model_from_dict(model_with(**inelastic, **rule))
    with pytest.raises(InputError, match="maximum price"):
        model_from_dict(model_with(**inelastic, price_step=1))


def plan_at(model, *prices, sales=1.0):
    """Each period makes what it sells."""
    price = np.array(prices, dtype=float)
    sold = np.where(np.isnan(price), 0.0, sales)
    return Plan(arrays(model), price, sold, sold, 1.0 * (sold > 0), np.zeros(price.shape))


def second_opinion(model, plan):
    """The profit by the audit that shares no code with coplan."""
    columns = ("price", "sales", "production", "setup", "advertising", "stock", "backlog")
    products = [{name: getattr(plan, name)[j] for name in columns} for j in range(len(plan.price))]
    return audited_profit(model, SimpleNamespace(to_dict=lambda: {"products": products}))


ENDING_99 = {"price_step": 1, "price_ending": 0.99}


@pytest.mark.parametrize(
    ("fields", "kept", "broken", "rule"),
    [
        (ENDING_99, [4.99, 5.99, 0.99], [4.99, 6, 5.99], "price points"),
        (ENDING_99, [4.99] * 3, [4.990001] * 3, "price points"),
        (ENDING_99 | {"today_price": 5.2}, [5.2, 5.2, 5.99], [5.2, 5.99, 5.2], "price points"),
        ({"price_list": [6, 4.5]}, [4.5, 6, 4.5], [4.5, 5, 6], "price points"),
        ({"price_list": [6], "today_price": 5}, [5, 6, 6], [6, 5, 5], "price points"),
        ({"price_reviews": ["Feb"]}, [7, 6, 6], [7, 6, 6.01], "price reviews"),
        ({"price_reviews": ["Feb"], "today_price": 5}, [5, 6, 6], [6, 6, 6], "price reviews"),
        ({"price_reviews": ["Feb"], "today_price": 5, "pricing": "constant"}, [5] * 3, [6] * 3, "price reviews"),
        ({"max_price_change": 0.1}, [8, 8.8, 7.92], [8, 8.81, 8.81], "maximum price change"),
        ({"max_price_change": 0.1}, [5, 4.5, 4.95], [5, 4.5, 5], "maximum price change"),
        ({"max_price_change": 0.1, "today_price": 5}, [4.5] * 3, [4.49] * 3, "maximum price change"),
        ({"max_price_change": 0, "today_price": 5}, [5] * 3, [5, 5, 5.01], "maximum price change"),
        ({"max_price_index": 1.02, "today_price": 5}, [5.1, 4, 5.1], [4, 5.11, 4], "price index"),
        ({"price_change_cost": 0}, [5, 6, 7], [5, None, 7], "a price in every period"),
        ({"price_reviews": MONTHS}, [5, 6, 7], [5, 6, None], "a price in every period"),
    ],
)
def test_both_audits_catch_a_broken_rule(fields, kept, broken, rule):
    model = model_with(**fields)
    good, bad = plan_at(model, kept), plan_at(model, broken)
    assert good.violations() == []
    assert good.profit == pytest.approx(second_opinion(model, good))
    assert bad.violations() == [rule]
    with pytest.raises(AssertionError, match=rule):
        second_opinion(model, bad)


@pytest.mark.parametrize(("today", "changes"), [({}, 1), ({"today_price": 5}, 1), ({"today_price": 4}, 2)])
def test_each_change_is_paid_for(today, changes):
    model = model_with(price_change_cost=0.25, **today)
    plan = plan_at(model, [5, 5, 6])
    assert plan.profit == pytest.approx(3 + 3 + 4 - 0.25 * changes)
    assert second_opinion(model, plan) == pytest.approx(plan.profit)


def test_the_index_weighs_prices_by_todays_volumes_and_passes_over_a_fixed_product():
    """50 × 6 + 20 × 7.5 is today's 450."""
    contract = {"name": "C", "demand": "fixed", "alpha": 500, "price": [1, 2, 3], "today_price": 1, "price_step": 7}
    model = model_with(other(), contract, today_price=5, seasonality=[1, 3, 9], max_price_index=1)
    plan = plan_at(model, [5, 6, 4], [10, 7.5, 8], [1, 2, 3])
    assert plan.price_index == pytest.approx([1, 1, 360 / 450])
    assert plan.violations() == []
    assert second_opinion(model, plan) == pytest.approx(plan.profit)
    assert plan_at(model, [5, 6, 4], [10, 7.6, 8], [1, 2, 3]).violations() == ["price index"]


def family(elasticity, **fields):
    return model_with(other(), today_price=5, cross_elasticity={"B": elasticity}, **LIMITS, **fields)


@pytest.mark.parametrize(("elasticity", "demand"), [(0.5, [40, 90, 27.5]), (-0.5, [40, 70, 52.5]), (2, [40, 120, 0])])
def test_a_cross_effect_is_a_share_of_todays_volume(elasticity, demand):
    """A sells 40 at a price of 6, and 50 today. B's price is as today, up by 20%, and down by 50%."""
    model, prices = family(elasticity, seasonality=[1, 2, 1]), ([6] * 3, [10, 12, 5])
    sales = np.array([demand, [20, 16, 30]])
    plan = plan_at(model, *prices, sales=sales)
    assert plan.demand == pytest.approx(sales)
    assert plan.violations() == []
    assert second_opinion(model, plan) == pytest.approx(plan.profit)
    greedy = plan_at(model, *prices, sales=sales + np.array([[0, 0, 0.1], [0, 0, 0]]))
    assert greedy.violations() == ["sales within demand"]
    with pytest.raises(AssertionError, match="demand"):
        second_opinion(model, greedy)


def test_demand_that_another_price_brings_must_be_served_too():
    model = family(0.5, allow_lost_sales=False)
    plan = plan_at(model, [6] * 3, [12] * 3, sales=np.array([[40], [16]]))
    assert plan.violations() == ["no lost sales"]
    with pytest.raises(AssertionError, match="lost sales"):
        second_opinion(model, plan)


def test_a_product_whose_price_moves_anothers_demand_cannot_be_withdrawn():
    assert plan_at(family(0.5), [6] * 3, [10, None, 10]).violations() == ["a price in every period"]
