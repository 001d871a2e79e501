"""A proof for the best response of advertised cells, whose profit need not be concave in the price.

Between two prices, the points (volume f, revenue P·f, price P) of a curve lie under a triangle: the two ends, and the
apex where the tangents of revenue meet. Whatever is convex in such a point, and rises with its revenue and price, is
at most its largest value on those three corners. The excess falls with the square of the distance between the prices.
"""

from typing import Any, NamedTuple

import numpy as np

from coplan.model.curves import Curve
from coplan.shapes import Floats, Numbers
from coplan.solver import tuning
from coplan.solver.pricing.response import NEVER, Cells, Response, better


class Corner(NamedTuple):
    volume: Floats
    revenue: Floats
    price: Floats

    def at(self, index: Any) -> "Corner":
        return Corner(*(column[index] for column in self))


def on_curve(curve: Curve, price: Floats) -> Corner:
    volume = curve.volume(price)
    return Corner(volume, np.where(np.isinf(price), 0.0, price) * volume, price)


def apex(curve: Curve, cheap: Corner, dear: Corner) -> Corner:
    """The third corner over the curve between two of its points. The dearer price may be infinite."""
    width = cheap.volume - dear.volume
    if curve.straight:
        volume = dear.volume + width / 2
        price = (cheap.price + dear.price) / 2
        return Corner(volume, price * volume + width * (dear.price - cheap.price) / 4, price)
    with np.errstate(all="ignore"):
        chord = np.where(width > 0, (cheap.revenue - dear.revenue) / width, 0.0)
        cheap_slope, dear_slope = curve.slope(cheap.price), curve.slope(dear.price)
        # How far the slope of revenue against volume, at each end, departs from the chord's.
        fall = np.fmax(chord - cheap.price - cheap.volume / cheap_slope, 0.0)
        rise = np.where(np.abs(dear_slope) > 0, dear.price + dear.volume / dear_slope - chord, np.inf)
        share = np.nan_to_num(1 / (1 + np.fmax(rise, 0.0) / fall), nan=1 / 2)
        volume = dear.volume + share * width
        height = np.nan_to_num(np.fmax((1 - share) * fall, np.where(share > 0, share * rise, 0.0)) * width)
        revenue = dear.revenue + share * width * chord + height
        if not curve.reaches_zero:
            return Corner(volume, revenue, np.where(volume > 0, revenue / volume, cheap.price))
        # The volume may be negative. As the curve bends one way, it lies under its chord or under its tangents.
        on_chord = dear.price + share * (cheap.price - dear.price)
        on_cheap_tangent = cheap.price + (volume - cheap.volume) / cheap_slope
        on_dear_tangent = dear.price + (volume - dear.volume) / dear_slope
        return Corner(volume, revenue, np.fmax(on_chord, np.fmax(on_cheap_tangent, on_dear_tangent)))


def proven_response(cells: Cells, mu: Floats, theta: Numbers, tolerance: Floats) -> Response:
    """The best response, with a value that is proven to be at least φ(μ, θ) and is within about `tolerance` of it."""
    if not cells.advertised or cells.concave(theta):
        return cells.respond(mu, theta)
    return better(cells.if_not_advertised(mu, theta), proven_with_advertising(cells, mu, theta, tolerance))


def proven_with_advertising(cells: Cells, mu: Floats, theta: Numbers, tolerance: Floats) -> Response:
    """The same for a cell that spends at least its minimum, by branch and bound on the price."""
    found = cells.with_advertising(mu, theta)
    if cells.concave(theta) or np.all(cells.low == cells.high):
        return found
    found = better(found, cells.at_price(cells.high, mu, theta))  # only there can it pay to leave demand unserved
    shape = found.value.shape

    def flat(array: Numbers) -> Floats:
        return np.broadcast_to(array, shape).flatten()

    every = cells.map(flat)
    mus, thetas, slack = flat(mu), flat(theta), flat(tolerance)
    best, best_price = flat(found.value), flat(found.price)
    proven = best.copy()
    # Each range of prices belongs to a `cell`. The first two lie on either side of the best price known.
    cell = np.tile(np.arange(best.size), 2)
    low = np.concatenate([every.low, best_price])
    high = np.concatenate([best_price, every.high])
    most_ranges = tuning.MOST_RANGES_PER_CELL * best.size + tuning.SPARE_RANGES
    for splits_left in reversed(range(tuning.MOST_PRICE_SPLITS)):
        ranges = every.take(cell), low, high, mus[cell], thetas[cell]
        upper = np.nan_to_num(np.fmin(_most_between(*ranges), _most_at_best_ends(*ranges)), nan=-NEVER)
        done = upper <= best[cell] + slack[cell] + tuning.HAIR * np.abs(best[cell])
        if not splits_left or cell.size > most_ranges:  # a looser bound is still a bound
            done[:] = True
        np.maximum.at(proven, cell[done], upper[done])
        cell, low, high = cell[~done], low[~done], high[~done]
        if not cell.size:
            break
        near_best = tuning.SPLIT_NEAR_BEST
        share = np.select([low == best_price[cell], high == best_price[cell]], [near_best, 1 - near_best], 1 / 2)
        middle = low + share * (high - low)
        value = every.take(cell).at_price(middle, mus[cell], thetas[cell]).value
        np.maximum.at(best, cell, value)
        is_best = value == best[cell]
        best_price[cell[is_best]] = middle[is_best]
        cell, low, high = np.tile(cell, 2), np.concatenate([low, middle]), np.concatenate([middle, high])
    found = better(found, cells.at_price(best_price.reshape(shape), mu, theta))
    return found._replace(value=np.maximum(proven, best).reshape(shape))


def _most_between(cells: Cells, low: Floats, high: Floats, mu: Floats, theta: Floats) -> Floats:
    """A bound on φ over the prices from `low` to `high`, with advertising and all demand served.

    The orders are priced rather than imposed, at the multiplier that is right in the middle of the range.
    """
    middle = (low + high) / 2
    lift = cells.needed_volume - cells.curve.volume(middle)
    spend = cells.spend_for(lift)
    binding = (spend > cells.least_spend) & (cells.seasonality > 0)
    cost_of_winning = theta * spend / np.where(binding, cells.exponent * lift * cells.seasonality, 1.0)
    premium = binding * np.maximum(cost_of_winning - (middle - mu), 0.0)
    mu = mu - premium
    ends = on_curve(cells.curve, low), on_curve(cells.curve, high)
    values = []
    for volume, revenue, price in (*ends, apex(cells.curve, *ends)):
        spend = cells.best_spend(price - mu, theta)
        margin = revenue - mu * volume + (price - mu) * cells.lift(spend)
        values.append(cells.seasonality * margin - theta * spend)
    return np.maximum.reduce(values) - premium * cells.orders


def _most_at_best_ends(cells: Cells, low: Floats, high: Floats, mu: Floats, theta: Floats) -> Floats:
    """A cruder bound that serves better on wide ranges: the demand of the low price, sold at the high one."""
    margin = high - mu
    volume = cells.curve.volume(low)
    spend = np.maximum(cells.best_spend(margin, theta), cells.spend_for(cells.needed_volume - volume))
    sales = np.where(margin > 0, cells.seasonality * (volume + cells.lift(spend)), cells.orders)
    return margin * sales - theta * spend
