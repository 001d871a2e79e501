"""The best response of a cell (one product in one period) to the cost of a unit and the cost of an advertising dollar.

    φ(μ, θ) = max (P − μ)·S − θ·W  over the cell's prices P, sales S and spend W.

It is the only view of a demand curve that the bounds need: revenue ≤ μS + θW + φ(μ, θ) for every plan.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from coplan.model.curves import Curve
from coplan.shapes import Floats, Numbers
from coplan.solver import tuning

NEVER = -1e100  # the value of what cannot be done; finite, so that sums and differences stay numbers
SQUARE_ROOT = 0.5  # the exponent of advertising for which linear demand has a closed form
_NOTHING: Floats = np.zeros(())


class Response(NamedTuple):
    """φ, the decisions that reach it, and the second derivatives of φ in μ and in θ."""

    value: Floats
    price: Floats
    sales: Floats
    spend: Floats
    sales_bend: Floats
    spend_bend: Floats


@dataclass(frozen=True)
class Cells:
    """Cells with one form of curve. All arrays broadcast against each other, and against μ and θ."""

    curve: Curve
    lost_sales: bool
    advertised: bool
    seasonality: Floats
    low: Floats  # the range of prices
    high: Floats
    orders: Floats
    effect: Floats
    exponent: Floats
    least_spend: Floats  # the range of a spend that is not 0
    most_spend: Floats
    must_spend: Floats  # 1 where that range is the only choice

    def map(self, change: Callable[[Floats], Floats]) -> Cells:
        """The same cells with every array indexed or reshaped by `change`."""
        curve = type(self.curve)(*(change(getattr(self.curve, field.name)) for field in fields(self.curve)))
        arrays = (change(getattr(self, field.name)) for field in fields(self) if field.type == "Floats")
        return Cells(curve, self.lost_sales, self.advertised, *arrays)

    def take(self, index: Any) -> Cells:
        return self.map(lambda array: array[index])

    @cached_property
    def needed_volume(self) -> Floats:
        """The f(P) + δW^r that the orders need."""
        return self.orders / np.where(self.seasonality > 0, self.seasonality, 1.0)

    @cached_property
    def least_sales(self) -> Floats:
        if self.lost_sales:
            return self.orders
        return np.maximum(self.orders, self.seasonality * self.curve.volume(self.high))

    @cached_property
    def all_or_nothing(self) -> bool:
        """Whether no advertising is a choice of its own: under a minimum spend, or a price floor that ends demand."""
        return bool(np.any(self.least_spend > 0) or np.any(self.curve.volume(self.low) < 0))

    @cached_property
    def _strength(self) -> float:
        """The greatest γδ²/4β, where that decides whether profit is concave; otherwise inf."""
        if not (self.curve.straight and np.all(self.exponent == SQUARE_ROOT)):
            return np.inf
        return float(np.max(self.seasonality * self.effect**2 / (4 * self.curve.beta), initial=0.0))

    @cached_property
    def _plain_high(self) -> Floats:
        """The highest price that is of use without advertising."""
        if not self.advertised:
            return self.high
        return _between(self.curve.price(self.needed_volume), self.low, self.high)

    @cached_property
    def _plain_penalty(self) -> Floats:
        """`NEVER` where the orders cannot be met without advertising."""
        most_volume = np.maximum(self.curve.volume(self.low), 0.0)
        return np.where(most_volume < self.needed_volume * (1 - tuning.ROUNDING), NEVER, 0.0)

    @cached_property
    def _may_refuse(self) -> bool:
        """Whether demand can remain at the highest price, and be left unserved."""
        noise = tuning.LAST_DIGITS * self.curve.alpha if self.curve.reaches_zero else 0.0
        return self.lost_sales and bool(np.any(self.curve.volume(self._plain_high) > self.needed_volume + noise))

    @cached_property
    def _r(self) -> Numbers:
        """The exponent, as one number where all are alike: numpy's powers are then much faster."""
        first = float(self.exponent.flat[0])
        return first if np.all(self.exponent == first) else self.exponent

    def lift(self, spend: Floats) -> Floats:
        return self.effect * spend**self._r

    def spend_for(self, lift: Floats) -> Floats:
        return (np.maximum(lift, 0.0) / self.effect) ** (1 / self._r)

    def best_spend(self, margin: Floats, theta: Numbers) -> Floats:
        """(γδr·margin / θ)^(1/(1−r)), within the range of spends."""
        pull = np.maximum(margin, 0.0) * (self.seasonality * self.effect * self._r / theta)
        return _between(pull ** (1 / (1 - self._r)), self.least_spend, self.most_spend)

    def _sales_bend(self, price: Floats) -> Floats:
        """How fast sales fall as μ rises, where the price is free to follow it."""
        return self.seasonality * -self.curve.slope(price) * self.curve.pass_through(price)

    def respond(self, mu: Floats, theta: Numbers, softness: Floats | None = None) -> Response:
        """The best response: exact without advertising, and the best of a local search with it.

        `softness` rounds each either-or choice over that much money, so that φ has second derivatives.
        """
        if not self.advertised:
            return self.without_advertising(mu, softness)
        advertised = self.with_advertising(mu, theta)
        if not self.all_or_nothing and self.concave(theta):
            return advertised
        rounding = None
        if softness is not None and self.all_or_nothing:
            rounding = softness * tuning.SOFTNESS_OF_ADVERTISING
        return better(self.if_not_advertised(mu, theta, softness), advertised, rounding)

    def concave(self, theta: Numbers) -> bool:
        """Whether profit is concave in price and lift together: with linear demand, r = ½ and γδ² < 4βθ."""
        return bool(self._strength < tuning.SAFELY_CONCAVE * np.min(theta))

    def with_advertising(self, mu: Floats, theta: Numbers) -> Response:
        """With at least the minimum spend: exact where `concave`, else a local optimum or going all out."""
        if self.concave(theta):
            return self.at_price(self._concave_price(mu, theta), mu, theta)
        all_out = self.high
        if self.curve.straight:  # the best price for the largest spend
            wish = self.curve.best_price(mu + self.lift(self.most_spend) / self.curve.beta)
            all_out = _between(wish, self.low, self.high)
        return better(self.at_price(self._local_price(mu, theta), mu, theta), self.at_price(all_out, mu, theta))

    def without_advertising(self, mu: Floats, softness: Floats | None = None) -> Response:
        curve, high = self.curve, self._plain_high
        wish = curve.best_price(mu)
        price = _between(wish, self.low, high)
        if np.any(curve.inelastic):  # revenue is convex in volume, so the best price is at an end of the range
            top = np.where(curve.inelastic, high, self.low)  # the others may have no highest price
            at_high = (top - mu) * curve.volume(top)
            at_high = np.maximum(at_high, 0.0) if self.lost_sales else at_high
            at_low = (self.low - mu) * curve.volume(self.low)
            price = np.where(curve.inelastic & (at_low > at_high), self.low, price)
        sales = curve.volume(price) * self.seasonality
        if self.advertised:
            sales = np.maximum(sales, 0.0)
        margin = price - mu
        bend = _NOTHING if softness is None else (price == wish) * self._sales_bend(price)
        value = margin * sales
        if self._may_refuse and softness is None:
            sales = np.where(margin > 0, sales, self.orders)
            value = margin * sales
        elif self._may_refuse and softness is not None:
            optional = sales - self.orders
            served, excess, kink = _rounded(margin * optional, softness)
            value = np.maximum(value, margin * self.orders) + excess
            sales = self.orders + served * optional
            bend = bend + kink * optional**2
        if self.advertised:
            value = value + self._plain_penalty
        return Response(value, price, sales, _NOTHING, bend, _NOTHING)

    def if_not_advertised(self, mu: Floats, theta: Numbers, softness: Floats | None = None) -> Response:
        """The alternative to `with_advertising`. A cell that must spend has one only at a price that ends demand."""
        plain = self.without_advertising(mu, softness)
        must = self.must_spend > 0
        if not must.any():
            return plain
        can_shut = (self.curve.volume(self.high) + self.lift(self.most_spend) <= 0) & (self.orders == 0)
        return plain._replace(
            value=np.where(must, np.where(can_shut, -theta * self.most_spend, NEVER), plain.value),
            price=np.where(must, self.high, plain.price),
            sales=plain.sales * ~must,
            spend=self.most_spend * must,
        )

    def at_price(self, price: Floats, mu: Floats, theta: Numbers) -> Response:
        """The exact best response with advertising, at a given price within the range."""
        margin = price - mu
        volume = self.curve.volume(price)
        for_orders = self.spend_for(self.needed_volume - volume)
        spend = np.maximum(self.best_spend(margin, theta), for_orders)
        sales = self.seasonality * (volume + self.lift(spend))
        if self.lost_sales:
            sales = np.where(margin > 0, sales, self.orders)
        inside = (price > self.low) & (price < self.high)
        spend_bend = (spend > self.least_spend) * spend / (theta * (1 - self._r))
        value = margin * sales - theta * spend
        return Response(value, price, sales, spend, inside * self._sales_bend(price), spend_bend)

    def _concave_price(self, mu: Floats, theta: Numbers) -> Floats:
        """The best price if all demand is served, or the best that just covers the orders where that would not."""
        alpha, beta = self.curve.alpha, self.curve.beta
        least, most = self.lift(self.least_spend), self.lift(self.most_spend)
        gain = self.seasonality * self.effect**2 / (2 * theta)  # the best lift, per unit of margin
        lift = _between((alpha - beta * mu) * (gain / (2 * beta - gain)), least, most)
        volume = (alpha + lift - beta * mu) / 2
        lift_for_orders = _between(gain * self.needed_volume / beta, least, most)
        spare = np.where(volume >= self.needed_volume, lift - volume, lift_for_orders - self.needed_volume)
        return _between((alpha + spare) / beta, self.low, self.high)

    def _local_price(self, mu: Floats, theta: Numbers) -> Floats:
        """Alternate the best spend for a price and the best price for a spend, and leap to where that is heading."""

        def answer(price: Floats) -> Floats:
            lift = self.lift(self.best_spend(price - mu, theta))
            wish = self.curve.best_price(mu + lift / np.maximum(-self.curve.slope(price), tuning.TINY))
            return _between(wish, self.low, self.high)

        start = _between(self.curve.best_price(mu), self.low, self._plain_high)
        first = answer(start)
        second = answer(first)
        step = second - first
        ratio = np.minimum(step / (first - start + tuning.TINY**2), tuning.BOLDEST_LEAP)
        return _between(second + step * ratio / (1 - ratio), self.low, self.high)


def better(one: Response, other: Response, softness: Floats | None = None) -> Response:
    """The better of two responses, cell by cell; with `softness`, a blend wherever they are that close."""
    lead = other.value - one.value
    if softness is None:
        return Response(*(np.where(lead > 0, b, a) for a, b in zip(one, other, strict=True)))
    share, excess, kink = _rounded(lead, softness)
    rest = 1 - share
    return Response(
        value=np.maximum(one.value, other.value) + excess,
        price=one.price,
        sales=rest * one.sales + share * other.sales,
        spend=rest * one.spend + share * other.spend,
        sales_bend=rest * one.sales_bend + share * other.sales_bend + kink * (other.sales - one.sales) ** 2,
        spend_bend=rest * one.spend_bend + share * other.spend_bend + kink * (other.spend - one.spend) ** 2,
    )


def _rounded(lead: Floats, softness: Floats) -> tuple[Floats, Floats, Floats]:
    """The slope of max(0, lead) with its corner rounded by a parabola, what that adds, and its second derivative."""
    curvature = 1 / (2 * softness)
    share = _between(1 / 2 + lead * curvature, 0.0, 1.0)
    lesser = np.minimum(share, 1 - share)
    return share, softness * lesser**2, (lesser > 0) * curvature


def _between(value: Floats, low: Numbers, high: Numbers) -> Floats:
    """`np.clip`, without its overhead on small arrays."""
    return np.minimum(np.maximum(value, low), high)
