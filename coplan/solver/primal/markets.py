"""The selling side of the primal: its variables, its rows, and the slope and curvature of what it earns.

In terms of the volume v = f(P) and the lift u = δW^r every row is linear. Revenue is P(v)·(γv + γu − lost).
"""

from typing import NamedTuple

import numpy as np

from coplan.shapes import Bools, Floats
from coplan.solver import tuning
from coplan.solver.domain import Domain
from coplan.solver.primal.tied_prices import TiedPrices
from coplan.solver.program.linear import Linear
from coplan.solver.program.program import Program
from coplan.solver.solution import Draft


class Slope(NamedTuple):
    """The first and second derivatives of the loss in some of the variables; each (J, T)."""

    variables: Linear
    first: Floats
    second: Floats


class Markets:
    """`gamma` is the seasonality, or 0 in the cells that will sell nothing."""

    def __init__(self, program: Program, domain: Domain, draft: Draft, supplied: Bools) -> None:
        """`supplied` says in which cells there can be anything to sell."""
        self.domain = domain
        data, terms = domain.data, domain.terms
        self.one_price = one_price = terms.one_price[:, None]
        self.exponent = data.ad_exponent[:, None]
        self.effect = np.where(domain.advertised, data.ad_effect, 1.0)[:, None]
        self.tied = TiedPrices(program, domain, draft) if domain.has_ties else None
        is_tied = data.tied[:, None]
        least, most, self.drafted = self._volumes(draft)

        # Beyond the price that ends plain demand, and under a minimum spend, a cell is either advertised or not.
        past_choke = np.where(one_price, self.drafted, most) < -tuning.ROUNDING * data.alpha[:, None]
        either_or = past_choke | (terms.least_spend > 0)
        advertised = supplied & (domain.most_spend > 0) & ((draft.spend > 0) | ~either_or) | domain.must_spend
        least = np.where(advertised | one_price, least, np.maximum(least, 0.0))
        given_lift = domain.lift(domain.most_spend * domain.must_spend)
        may_close = data.allow_lost_sales | (~one_price & (least + given_lift <= 0))
        closed = (past_choke & ~advertised) | (~supplied & may_close)
        if self.tied:
            no_demand = self.drafted + np.maximum(domain.lift(draft.spend) * advertised, given_lift) <= 0
            is_shut = is_tied & no_demand & (terms.orders == 0)
            closed = np.where(is_tied, is_shut | (~supplied & data.allow_lost_sales), closed)
            advertised = advertised & ~is_shut | domain.must_spend
        self.gamma = np.where(closed, 0.0, domain.seasonality)
        selling = self.gamma > 0
        most = np.where(past_choke, np.minimum(most, 0.0), most)
        most = np.where(np.where(one_price, selling.any(axis=1, keepdims=True), selling), most, least)
        demand_remains = one_price | advertised | (least > tuning.NO_ROOM * most)
        refusable = data.allow_lost_sales & selling & demand_remains & (one_price | np.isfinite(terms.ceiling))
        refusable |= data.allow_lost_sales & selling & is_tied
        least, most = least * ~is_tied, most * ~is_tied

        quantity = domain.quantity[:, None]
        money = domain.money[:, None]
        volume_unit = quantity / np.maximum(domain.seasonality.mean(axis=1, keepdims=True), tuning.TINY)
        own = program.number(volume_unit, least * ~one_price, most * ~one_price, money)
        shared = program.number(volume_unit, (least * one_price)[:, :1], (most * one_price)[:, :1], money)
        self.volume = own + shared if one_price.any() else own
        most_spend = domain.most_spend * np.where(domain.budget_binds & ~domain.must_spend, tuning.RANGE_SLACK, 1.0)
        most_lift = domain.lift(most_spend) * advertised
        least_lift = domain.lift(terms.least_spend) * advertised
        lift_unit = np.minimum(volume_unit, most_lift)
        self.lift = program.number(lift_unit, least_lift, most_lift, np.minimum(money, domain.most_spend))
        self.lost = program.number(quantity, 0.0, np.where(refusable, np.inf, 0.0), money)
        self.sales = program.number(quantity, terms.orders, np.where(selling, np.inf, terms.orders), money)
        self.demand = (self.volume + self.lift) * self.gamma
        if self.tied:  # where none may be lost, a cell that sells nothing must be kept from having any demand
            is_kept_shut = is_tied & closed & (domain.seasonality > 0) & (not data.allow_lost_sales)
            self.tied_gamma = np.where(is_kept_shut, domain.seasonality, self.gamma * is_tied)
            below_zero = program.number(quantity, 0.0, np.where(is_kept_shut, np.inf, 0.0), money)
            self.demand += self.tied.volume * self.tied_gamma + self.lift * (domain.seasonality * is_kept_shut)
            self.demand += below_zero

    def _volumes(self, draft: Draft) -> tuple[Floats, Floats, Floats]:
        """f(P) at the highest, the lowest and the drafted price. A tied price has only the last, with its shift."""
        domain = self.domain
        wish = np.where(np.isnan(draft.price), np.inf, draft.price)
        self.drafted_price = np.clip(wish, domain.low, domain.high)
        least, most, drafted = np.zeros((3, *domain.shape))
        for rows, cells in domain.groups:
            least[rows] = cells.curve.volume(cells.high)
            most[rows] = cells.curve.volume(cells.low)
            drafted[rows] = cells.curve.volume(self.drafted_price[rows])
        is_free = domain.terms.price_is_free[:, None]
        if self.tied:
            drafted = np.where(is_free, drafted, self.tied.drafted_volume)
        return np.where(is_free, least, drafted), np.where(is_free, most, drafted), drafted

    def chosen_price(self, x: Floats) -> Floats:
        """It counts only where the price is tied."""
        return self.tied.chosen(x) if self.tied else self.drafted_price

    def spend(self, x: Floats) -> Floats:
        lift = self.lift.value(x)
        return (lift / self.effect) ** (1 / self.exponent) if self.domain.advertised.any() else lift

    def lift_cost(self, x: Floats) -> Floats:
        """dW/du."""
        lift = self.lift.value(x)
        return np.where(lift > 0, self.spend(x) / (self.exponent * lift), 0.0)

    def slopes(self, x: Floats, theta: float, margin: Floats) -> list[Slope]:
        """Of spend less revenue. Where that is not convex, the curvature is a positive stand-in.

        `margin` is the worth of one more unit of demand.
        """
        gamma, one_price = self.gamma, self.one_price
        volume = self.volume.value(x)
        lost = self.lost.value(x)
        price, fall, bend = self._prices(volume)
        bend = np.where(one_price, np.maximum(bend, fall / 2), bend)  # some, even where revenue has none
        # Where sales are lost, they do not follow the price, and revenue is straight in it.
        lost_share = lost / np.maximum(self.sales.value(x), tuning.TINY)
        following = 1 / (1 + (lost_share / tuning.NOTABLE_LOST_SHARE) ** 2)
        fixed_price = ~self.domain.terms.price_is_free[:, None]
        lost_price = np.where(one_price | fixed_price, price, self.domain.high)
        slopes = [Slope(self.lost, np.where(self.lost.varies, lost_price, 0.0), np.zeros(gamma.shape))]
        sold = gamma * volume - lost * one_price  # a price of its own loses sales only at its ceiling
        if self.domain.advertised.any():
            lift = self.lift.value(x)
            sold += gamma * lift
            # As v·(v + u) = (v² + (v + u)² − u²)/2, moving curvature onto sales stands in for the cross term.
            moved = np.minimum(bend / 2, fall) * (lift > 0)
            bend -= moved
            moved *= following
            lift_cost = self.lift_cost(x)
            lift_bend = theta * np.where(lift > 0, lift_cost * (1 / self.exponent - 1) / lift, 0.0)
            lift_bend = np.maximum(lift_bend - gamma * moved, tuning.LEAST_LIFT_CURVATURE * lift_bend)
            slopes.append(Slope(self.lift, lift_cost - gamma * price, lift_bend))
            slopes.append(Slope(self.sales, np.zeros(gamma.shape), np.where(gamma > 0, moved / gamma, 0.0)))
        bend *= np.where(one_price, np.maximum(following, tuning.LEAST_CURVATURE), 1.0)
        slopes.append(Slope(self.volume, fall * sold - gamma * price, gamma * bend))
        if self.tied:
            slopes.append(Slope(self.sales, -self.tied.price.value(x), np.zeros(gamma.shape)))
            curvature = self.tied.curvature(x, gamma, following, margin)
            slopes.append(Slope(self.tied.price, -self.sales.value(x), curvature))
        return slopes

    def _prices(self, volume: Floats) -> Floats:
        """P, −dP/dv and −d²(vP)/dv², as one array. They are 0 for a tied price, which has slopes of its own."""
        table = np.zeros((3, *volume.shape))
        for rows, cells in self.domain.groups:
            price = np.clip(cells.curve.price(volume[rows]), cells.low, cells.high)
            slope = np.minimum(cells.curve.slope(price), -tuning.TINY)
            fall = np.where(cells.low < cells.high, -1 / slope, 0.0)
            table[:, rows] = price, fall, fall / cells.curve.pass_through(price)
        return np.where((self.gamma > 0) & self.domain.terms.price_is_free[:, None], table, 0.0)
