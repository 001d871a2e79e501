"""The best response of a whole family in one period, proven by branch and bound on its prices.

    Φ(μ, θ, ν) = max Σ (P − μ)·S − θ·W − ν·P  over its members' prices, sales and spends.

Within a box of prices the members are taken one by one, each with its own copy of the shift, as `cross.py` describes.
That is exact where revenue is concave throughout the box, and the error elsewhere vanishes as boxes shrink.
"""

from typing import NamedTuple

import numpy as np

from coplan.shapes import Floats, Ints
from coplan.solver import tuning
from coplan.solver.domain import Domain
from coplan.solver.tied.corners import Corners, TiedCurve
from coplan.solver.tied.cross import Balance

_OFFSETS = np.geomspace(*tuning.FAMILY_KNOTS)
_AROUND = np.concatenate([1 / (1 + _OFFSETS), [1.0], 1 + _OFFSETS])


class Costs(NamedTuple):
    """Of a unit, of an advertising dollar, and of 1 in the price."""

    mu: Floats
    theta: Floats
    nu: Floats


class _Boxes(NamedTuple):
    period: Ints  # (boxes,)
    low: Floats  # (members, boxes)
    high: Floats

    def take(self, which: Ints) -> "_Boxes":
        return _Boxes(self.period[which], self.low[:, which], self.high[:, which])


class Family:
    def __init__(self, domain: Domain, members: Ints) -> None:
        data = domain.data
        self.domain = domain
        self.members = members
        self.curves = [TiedCurve(domain, j) for j in members]
        self.today = data.today_price[members, None]
        self.slopes = np.sum(data.cross_slope[members, :, None] * (data.partner[members, :, None] == members), axis=1)

    def most(self, costs: Costs, centre: Balance, precision: float) -> Floats:
        """(T,) at least Φ, and within about the share `precision` of revenue of it. The arguments are (J, T)."""
        domain, members = self.domain, self.members
        periods = domain.shape[1]
        tolerance = precision * domain.money[members].sum()
        boxes = _Boxes(np.arange(periods), domain.low[members], domain.high[members])
        reached = self._at(costs, boxes.period, centre.price[members])
        proven = reached.copy()
        for rounds_left in reversed(range(tuning.MOST_BOX_SPLITS)):
            upper, price = self._bound(costs, centre, boxes)
            np.maximum.at(reached, boxes.period, self._at(costs, boxes.period, price))
            is_open = upper > reached[boxes.period] + tolerance
            if not rounds_left or is_open.sum() > tuning.MOST_BOXES_PER_PERIOD * periods:
                is_open[:] = False  # a looser bound is still a bound
            np.maximum.at(proven, boxes.period[~is_open], upper[~is_open])
            if not is_open.any():
                break
            boxes = self._halved(boxes.take(np.flatnonzero(is_open)))
        return np.maximum(proven, reached)

    def _halved(self, boxes: _Boxes) -> _Boxes:
        """Along the price whose range matters the most to the products of prices and shifts."""
        width = boxes.high - boxes.low
        pull = np.abs(self.slopes)
        stake = width * (pull.T @ (width + tuning.STAKE_OF_IDLING * boxes.high) + pull @ width)
        is_split = np.arange(len(width))[:, None] == stake.argmax(axis=0)
        middle = boxes.low + width / 2
        low = np.hstack([boxes.low, np.where(is_split, middle, boxes.low)])
        return _Boxes(np.tile(boxes.period, 2), low, np.hstack([np.where(is_split, middle, boxes.high), boxes.high]))

    def _at(self, costs: Costs, period: Ints, price: Floats) -> Floats:
        """What these (members, boxes) prices earn."""
        shift = self.slopes @ (price - self.today)
        total = np.zeros(len(period))
        for row, curve in enumerate(self.curves):
            own, nothing = price[row, :, None], np.zeros((len(period), 1))
            corners = Corners(own, curve.volume(own), nothing, nothing, curve.volume(own))
            limits = shift[row, :, None], shift[row, :, None]
            total += self._earned(row, costs, period, corners, limits, nothing, Balance(*[nothing] * 4))[:, 0]
        return total

    def _bound(self, costs: Costs, centre: Balance, boxes: _Boxes) -> tuple[Floats, Floats]:
        """For each box, a bound and the prices that the members choose."""
        at = np.ix_(self.members, boxes.period)
        holds_centre = np.all((boxes.low <= centre.price[at]) & (centre.price[at] <= boxes.high), axis=0)
        middle = np.where(holds_centre, centre.price[at], (boxes.low + boxes.high) / 2)
        shift = self.slopes @ (middle - self.today)
        rising, falling = np.maximum(self.slopes, 0.0), np.minimum(self.slopes, 0.0)
        least_shift = rising @ (boxes.low - self.today) + falling @ (boxes.high - self.today)
        most_shift = rising @ (boxes.high - self.today) + falling @ (boxes.low - self.today)

        volume = np.array([curve.volume(price) for curve, price in zip(self.curves, middle, strict=True)])
        margin = (middle - costs.mu[at]) * (volume + shift > 0)
        rho = self.domain.seasonality[at] * (np.maximum(margin, 0.0) if self.domain.data.allow_lost_sales else margin)
        cross_worth = self.slopes.T @ rho

        upper, chosen = np.zeros(len(boxes.period)), np.empty(middle.shape)
        for row, curve in enumerate(self.curves):
            low, high, own_middle = (table[row, :, None] for table in (boxes.low, boxes.high, middle))
            kinks = np.broadcast_to(curve.kinks, (len(low), len(curve.kinks)))
            corners = curve.corners(np.sort(np.clip(np.hstack([low, high, kinks, own_middle * _AROUND]), low, high)))
            own = Balance(own_middle, shift[row, :, None], *(table[at][row, :, None] for table in centre[2:]))
            limits = least_shift[row, :, None], most_shift[row, :, None]
            earned = self._earned(row, costs, boxes.period, corners, limits, rho[row, :, None], own)
            earned += cross_worth[row, :, None] * (corners.price - self.today[row])
            upper += earned.max(axis=1)
            chosen[row] = np.take_along_axis(corners.price, earned.argmax(axis=1)[:, None], axis=1)[:, 0]
        return upper, chosen

    def _earned(
        self,
        row: int,
        costs: Costs,
        period: Ints,
        corners: Corners,
        shifts: tuple[Floats, Floats],
        rho: Floats,
        own: Balance,
    ) -> Floats:
        """(boxes, corners) for one member. At a corner, the best shift and the best spend each have a closed form."""
        domain, j = self.domain, self.members[row]
        at = j, period, None
        mu, theta, nu = (table[at] for table in costs)
        effect, r = domain.data.ad_effect[j], domain.data.ad_exponent[j]
        gamma, most_spend = domain.seasonality[at], domain.most_spend[at]
        least_spend = np.minimum(domain.terms.least_spend[at], most_spend)

        def most_from_extras(worth: Floats) -> Floats:
            """`worth` is that of a unit of volume."""
            shift = np.clip(own.shift + (worth - rho) / (2 * own.charge + tuning.TINY), *shifts)
            by_shift = (worth - rho) * shift - own.charge * (shift - own.shift) ** 2
            if not domain.advertised[j]:
                return by_shift
            with np.errstate(over="ignore"):
                spend = (np.maximum(worth, 0.0) * effect * r / theta) ** (1 / (1 - r))
            spend = np.clip(spend, least_spend, most_spend)
            by_spend = worth * effect * spend**r - theta * spend
            return by_shift + np.where(domain.must_spend[at], by_spend, np.maximum(by_spend, 0.0))

        worth = gamma * (corners.price - mu)
        served = worth * corners.volume + gamma * corners.bonus + most_from_extras(worth)
        may_vanish = (corners.least_volume + shifts[0] <= 0) & (domain.terms.orders[at] == 0)
        idle = np.where(domain.data.allow_lost_sales | may_vanish, most_from_extras(np.zeros(gamma.shape)), -np.inf)
        by_price = own.credit * ((corners.price - own.price) ** 2 - corners.spread) - nu * corners.price
        return np.maximum(served, idle) + by_price
