"""A proof for the best response of advertised cells, whose profit need not be concave in the price.

Between two prices, the points (volume f, revenue P·f, price P) of a curve lie under a triangle: the two ends, and the
apex where the tangents of revenue meet. Whatever is convex in such a point, and rises with its revenue and price, is
at most its largest value on those three corners. The excess falls with the square of the distance between the prices.
"""

from typing import NamedTuple

import numpy as np

from coplan.model.curves import Array, Curve
from coplan.solver.response import NEVER, Cells, Response, better

MOST_SPLITS = 60


class Corner(NamedTuple):
    volume: Array
    revenue: Array
    price: Array


def on_curve(curve: Curve, price: Array) -> Corner:
    volume = curve.volume(price)
    return Corner(volume, np.where(np.isinf(price), 0.0, price) * volume, price)


def apex(curve: Curve, cheap: Corner, dear: Corner) -> Corner:
    """The third corner over the curve between two of its points. The dearer price may be infinite."""
    width = cheap.volume - dear.volume
    if curve.reaches_zero:  # a straight line, whose volume may be negative here
        volume, price = dear.volume + width / 2, (cheap.price + dear.price) / 2
        return Corner(volume, price * volume + width * (dear.price - cheap.price) / 4, price)
    with np.errstate(all="ignore"):
        chord = np.where(width > 0, (cheap.revenue - dear.revenue) / width, 0.0)
        # How far the slope of revenue against volume, at each end, departs from the chord's.
        fall = np.fmax(chord - cheap.price - cheap.volume / curve.slope(cheap.price), 0.0)
        rise = np.where(dear.volume > 0, dear.price + dear.volume / curve.slope(dear.price) - chord, np.inf)
        share = np.nan_to_num(1 / (1 + np.fmax(rise, 0.0) / fall), nan=0.5)
        volume = dear.volume + share * width
        height = np.nan_to_num(np.fmax((1 - share) * fall, np.where(share > 0, share * rise, 0.0)) * width)
        revenue = dear.revenue + share * width * chord + height
        return Corner(volume, revenue, np.where(volume > 0, revenue / volume, cheap.price))


def ceiling(cells: Cells, mu: Array, theta: Array, tolerance: Array) -> Response:
    """The best response, with a value that is proven to be at least φ(μ, θ) and is within about `tolerance` of it."""
    if not cells.advertised or cells.concave(theta):
        return cells.respond(mu, theta)
    return better(cells.without_advertising(mu), advertised_ceiling(cells, mu, theta, tolerance))


def advertised_ceiling(cells: Cells, mu: Array, theta: Array, tolerance: Array) -> Response:
    """The same for a cell that spends at least its minimum, by branch and bound on the price."""
    found = cells.with_advertising(mu, theta)
    if cells.concave(theta) or np.all(cells.low == cells.high):
        return found
    found = better(found, cells.at_price(cells.high, mu, theta))  # only there can it pay to leave demand unserved
    shape = found.value.shape

    def flat(array: Array) -> Array:
        return np.broadcast_to(array, shape).ravel()

    every, mus, thetas, slack = cells.map(flat), flat(mu), flat(theta), flat(tolerance)
    best, price = found.value.flatten(), flat(found.price).copy()
    proven = best.copy()
    index = np.tile(np.arange(best.size), 2)
    low, high = np.concatenate([every.low, price]), np.concatenate([price, every.high])
    for split in range(MOST_SPLITS + 1):
        at = every.take(index), low, high, mus[index], thetas[index]
        upper = np.nan_to_num(np.fmin(_most_between(*at), _most_at_best_ends(*at)), nan=-NEVER)
        done = upper <= best[index] + slack[index] + 1e-10 * np.abs(best[index])
        if split == MOST_SPLITS or index.size > 16 * best.size + 2000:  # a looser bound is still a bound
            done[:] = True
        np.maximum.at(proven, index[done], upper[done])
        index, low, high = index[~done], low[~done], high[~done]
        if not index.size:
            break
        share = np.where(low == price[index], 0.15, np.where(high == price[index], 0.85, 0.5))
        middle = low + share * (high - low)
        value = every.take(index).at_price(middle, mus[index], thetas[index]).value
        np.maximum.at(best, index, value)
        price[index[value == best[index]]] = middle[value == best[index]]
        index, low, high = np.tile(index, 2), np.concatenate([low, middle]), np.concatenate([middle, high])
    found = better(found, cells.at_price(price.reshape(shape), mu, theta))
    return found._replace(value=np.maximum(proven, best).reshape(shape))


def _most_between(cells: Cells, low: Array, high: Array, mu: Array, theta: Array) -> Array:
    """A bound on φ over the prices from `low` to `high`, with advertising and all demand served.

    The orders are priced rather than imposed, at the multiplier that is right in the middle of the range.
    """
    middle = (low + high) / 2
    lift = cells.needed_volume - cells.curve.volume(middle)
    spend = cells.spend_for(lift)
    binding = (spend > cells.least_spend) & (cells.seasonality > 0)
    unit_cost = theta * spend / np.where(binding, cells.exponent * lift * cells.seasonality, 1.0)
    premium = binding * np.maximum(unit_cost - (middle - mu), 0.0)
    mu = mu - premium
    ends = on_curve(cells.curve, low), on_curve(cells.curve, high)
    values = []
    for volume, revenue, price in (*ends, apex(cells.curve, *ends)):
        spend = cells.best_spend(price - mu, theta)
        values.append(cells.seasonality * (revenue - mu * volume + (price - mu) * cells.lift(spend)) - theta * spend)
    return np.maximum.reduce(values) - premium * cells.orders


def _most_at_best_ends(cells: Cells, low: Array, high: Array, mu: Array, theta: Array) -> Array:
    """A cruder bound that serves better on wide ranges: the demand of the low price, sold at the high one."""
    margin, volume = high - mu, cells.curve.volume(low)
    spend = np.maximum(cells.best_spend(margin, theta), cells.spend_for(cells.needed_volume - volume))
    return margin * np.where(margin > 0, cells.seasonality * (volume + cells.lift(spend)), cells.orders) - theta * spend
