"""Likely slips in the rules of prices, and a plan that keeps to the price index only on paper."""

import math
from collections.abc import Iterator

import numpy as np

from coplan.advice.outlook import SAME_UNITS, Outlook
from coplan.errors import Problem
from coplan.model.price_points import HAIR, PricePoints
from coplan.plan import TOLERANCE, Plan
from coplan.result import Result
from coplan.shapes import Bools, Floats
from coplan.wording import amount, brief, periods_text

_USUAL_INDEX = (0.5, 1.5)  # outside this, the rise or a percentage was probably typed in its place
_FAR_POINTS = 3  # a list whose nearest point is this many times today's price, or as much below, is in other money
_COARSE_STEP = 0.5  # of the price
_UNSUPPLIED = 0.1  # of the demand at a price: less than this may only be the rounding of a batch


def hollow_cuts(result: Result) -> Iterator[Problem]:
    """The price cuts without which the index would pass its maximum, on products that are then not supplied.

    The index is worked out again with each cut counted only for the share of its demand that is sold.
    """
    plan, data = result.plan, result.plan.data
    if not data.index_weight.any():
        return
    cut = np.nan_to_num(np.maximum(data.today_price[:, None] - plan.price, 0.0))
    unsupplied = _unsupplied_share(plan)
    hollow = data.index_weight[:, None] * cut * np.where(unsupplied >= _UNSUPPLIED, unsupplied, 0.0)
    index = plan.price_index + hollow.sum(axis=0)
    hollow *= (index > data.max_price_index + TOLERANCE) & (hollow > TOLERANCE)
    for j in sorted(np.flatnonzero(hollow.any(axis=1)).tolist(), key=lambda j: -hollow[j].sum()):
        periods = np.flatnonzero(hollow[j]).tolist()
        lost = plan.lost_sales[j, periods].sum()
        outcome = f"leaves {amount(lost)} units of its demand unserved" if lost else "sells none of it"
        remedy = "Raise its minimum price, or set Allow lost sales to no" if lost else "Raise its minimum price"
        message = (
            f"In {periods_text(result.model.periods, periods)} the plan meets the price index by cutting this "
            f"product's price, from {brief(data.today_price[j])} to as low as {brief(plan.price[j, periods].min())}, "
            f"but {outcome}. Counting only the cuts that customers get, the index reaches {index[periods].max():.4f}, "
            f"and the maximum is {data.max_price_index:g}. {remedy}."
        )
        yield Problem(message, "max_price_index", result.model.products[j].name)


def _unsupplied_share(plan: Plan) -> Floats:
    """(J, T) of the demand in all the periods for which a price stands. It is 1 if there is no demand."""
    share = np.zeros(plan.data.shape)
    for j, stretch in enumerate(np.cumsum(plan.price_changed, axis=1)):
        lost, demand = (np.bincount(stretch, units[j]) for units in (plan.lost_sales, plan.demand))
        share[j] = np.divide(lost, demand, out=np.ones(len(demand)), where=demand > 0)[stretch]
    return share


def _odd_index(outlook: Outlook) -> Iterator[Problem]:
    index = outlook.model.max_price_index
    if index is not None and not _USUAL_INDEX[0] <= index < _USUAL_INDEX[1]:
        effect = f"lets prices rise by {index - 1:,.0%}" if index > 1 else f"forces prices down by {1 - index:.0%}"
        message = f"A maximum price index of {index:g} {effect}. For a rise of at most 2%, enter 1.02."
        yield Problem(message, "max_price_index")


def _odd_reviews(outlook: Outlook) -> Iterator[Problem]:
    model = outlook.model
    if model.price_reviews is None or np.isnan(outlook.data.today_price).all():
        return
    if not model.price_reviews:
        yield Problem("No period has a price review, so today's prices stay. Add one.", "price_reviews")
    elif model.pricing == "constant" and model.periods[0] not in model.price_reviews:
        message = (
            f"A constant price is set in the first period, and {model.periods[0]} has no review, so today's prices "
            "stay. Add a review there, or use dynamic pricing."
        )
        yield Problem(message, "price_reviews")


def _wide_limits(outlook: Outlook) -> Iterator[Problem]:
    limit = outlook.data.max_price_change
    for j, product in outlook.products(np.isfinite(limit) & (limit >= 1)):
        message = (
            f"A maximum price change of {limit[j]:g} lets the price move by {limit[j]:,.0%} in a period. "
            f"For {limit[j]:g}%, enter {limit[j] / 100:g} or type the % sign."
        )
        yield Problem(message, "max_price_change", product.name)


def _coarse_steps(outlook: Outlook) -> Iterator[Problem]:
    data = outlook.data
    step = data.price_step
    room = data.max_price.max(axis=1) - data.min_price.min(axis=1)
    usual = np.where(np.isnan(data.today_price), outlook.price.max(axis=1), data.today_price)
    for j, product in outlook.products((step > 0) & _is_open(outlook)):
        if step[j] > room[j] * (1 + TOLERANCE):
            fault = f"the range between the price limits ({brief(room[j])}), which holds one price point at the most"
        elif step[j] > _COARSE_STEP * usual[j]:
            fault = f"half of the price ({brief(usual[j])})"
        else:
            continue
        message = f"The price step ({brief(step[j])}) is more than {fault}. Enter it in money: five cents is 0.05."
        yield Problem(message, "price_step", product.name)


def _idle_endings(outlook: Outlook) -> Iterator[Problem]:
    step, ending = outlook.data.price_step, outlook.data.price_ending
    for j, product in outlook.products((step > 0) & (ending > step)):
        if ending[j] >= 1 and abs(math.remainder(ending[j], step[j])) < HAIR * ending[j]:
            message = (
                f"Price ending has no effect: {ending[j]:g} is a whole number of steps of {step[j]:g}. "
                "Enter it in money: for prices such as 41.99 it is 0.99."
            )
            yield Problem(message, "price_ending", product.name)


def _far_lists(outlook: Outlook) -> Iterator[Problem]:
    data = outlook.data
    ratio = data.price_list / data.today_price[:, None]
    is_near = (ratio < _FAR_POINTS) & (ratio > 1 / _FAR_POINTS)
    for j, product in outlook.products(np.isfinite(ratio).any(axis=1) & ~is_near.any(axis=1)):
        message = f"No price point is near today's price ({brief(data.today_price[j])}). {SAME_UNITS}"
        yield Problem(message, "price_list", product.name)


def _steps_beyond_the_limit(outlook: Outlook) -> Iterator[Problem]:
    """From today's price, or with none from the best one. A limit of 0 is passed over: it is how a price is held."""
    data = outlook.data
    limit = data.max_price_change
    products = np.flatnonzero(np.isfinite(limit) & (limit > 0) & _is_open(outlook))
    points = PricePoints(data, products)
    today = data.today_price[products]
    price = np.where(np.isnan(today), points.nearest(outlook.price[products, 0]), today)
    with np.errstate(divide="ignore", invalid="ignore"):
        below = points.below(price)
        smallest = np.minimum(points.above(price) - price, np.where(below >= 0, price - below, np.inf)) / price
    is_stuck = points.has_points & np.isfinite(smallest) & (smallest > limit[products] + TOLERANCE)
    for row in np.flatnonzero(is_stuck).tolist():
        j = products[row]
        message = (
            f"The price can never move from {brief(price[row])}: the nearest price point is {smallest[row]:.2%} away, "
            f"and a change may be {limit[j] * 100:g}% at the most. Allow a larger change, or closer price points."
        )
        yield Problem(message, "max_price_change", outlook.model.products[j].name)


def _dear_changes(outlook: Outlook) -> Iterator[Problem]:
    cost, margin = outlook.data.price_change_cost, outlook.margin
    for j, product in outlook.products((margin > 0) & (cost > margin)):
        message = (
            f"The price change cost ({brief(cost[j])}) is more than the product can earn in all periods together "
            f"({brief(margin[j])}{outlook.unless_helped(j)}). Check that it is in the same money as total revenue."
        )
        yield Problem(message, "price_change_cost", product.name)


def _changes_from_nothing(outlook: Outlook) -> Iterator[Problem]:
    data = outlook.data
    has_one_price = np.isnan(data.today_price) & ~data.may_change[:, 1:].any(axis=1)
    for name, label, is_given in (
        ("max_price_change", "Maximum price change", np.isfinite(data.max_price_change)),
        ("price_change_cost", "Price change cost", data.price_change_cost > 0),
    ):
        for _, product in outlook.products(has_one_price & is_given):
            message = f"{label} has no effect: there is one price to set, and none to change from. Enter today's price."
            yield Problem(message, name, product.name)


def _is_open(outlook: Outlook) -> Bools:
    """(J,) whether the limits and locks leave any choice of price."""
    return np.asarray((outlook.data.min_price < outlook.data.max_price).any(axis=1))


PRICE_SLIPS = (
    _odd_index,
    _odd_reviews,
    _wide_limits,
    _coarse_steps,
    _idle_endings,
    _far_lists,
    _steps_beyond_the_limit,
    _dear_changes,
    _changes_from_nothing,
)
