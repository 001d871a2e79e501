"""The best response of a cell (one product in one period) to the cost of a unit and the cost of an advertising dollar.

    φ(μ, θ) = max (P − μ)·S − θ·W  over the cell's prices P, sales S and spend W.

It is the only view of a demand curve that the bounds need: revenue ≤ μS + θW + φ(μ, θ) for every plan.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple

import numpy as np

from coplan.model.curves import Array, Curve

NEVER = -1e100  # the value of what cannot be done; finite, so that sums and differences stay numbers


class Response(NamedTuple):
    """φ, the decisions that reach it, and the second derivatives of φ in μ and in θ."""

    value: Array
    price: Array
    sales: Array
    spend: Array
    sales_bend: Array
    spend_bend: Array


@dataclass(frozen=True)
class Cells:
    """Cells with one form of curve. All arrays broadcast against each other, and against μ and θ."""

    curve: Curve
    lost_sales: bool
    advertised: bool
    seasonality: Array
    low: Array  # the range of prices
    high: Array
    orders: Array
    effect: Array
    exponent: Array
    least_spend: Array  # the range of a spend that is not 0
    most_spend: Array

    def map(self, change: Callable[[Array], Array]) -> Cells:
        """The same cells with every array indexed or reshaped by `change`."""
        curve = type(self.curve)(*(change(getattr(self.curve, f.name)) for f in fields(self.curve)))
        arrays = (change(getattr(self, f.name)) for f in fields(self)[3:])
        return Cells(curve, self.lost_sales, self.advertised, *arrays)

    def take(self, index: Array) -> Cells:
        return self.map(lambda array: array[index])

    @cached_property
    def needed_volume(self) -> Array:
        """The f(P) + δW^r that the orders need."""
        return self.orders / np.where(self.seasonality > 0, self.seasonality, 1.0)

    @cached_property
    def least_sales(self) -> Array:
        if self.lost_sales:
            return self.orders
        return np.maximum(self.orders, self.seasonality * self.curve.volume(self.high))

    @cached_property
    def all_or_nothing(self) -> bool:
        """Whether no advertising is a choice of its own: under a minimum spend, or a price floor that ends demand."""
        return bool(np.any(self.least_spend > 0) or np.any(self.curve.volume(self.low) < 0))

    @cached_property
    def _strength(self) -> float:
        if not (self.curve.reaches_zero and np.all(self.exponent == 0.5)):
            return np.inf
        return float(np.max(self.seasonality * self.effect**2 / (4 * self.curve.beta), initial=0.0))

    @cached_property
    def _plain_high(self) -> Array:
        """The highest price that is of use without advertising."""
        if not self.advertised:
            return self.high
        return np.clip(self.curve.price(self.needed_volume), self.low, self.high)

    @cached_property
    def _plain_penalty(self) -> Array:
        short = np.maximum(self.curve.volume(self.low), 0.0) < self.needed_volume * (1 - 1e-9)
        return np.where(short, NEVER, 0.0)

    @cached_property
    def _may_refuse(self) -> bool:
        """Whether demand can remain at the highest price, and be left unserved."""
        return self.lost_sales and bool(np.any(self.curve.volume(self._plain_high) > self.needed_volume + self._noise))

    @cached_property
    def _noise(self) -> Array:
        return 1e-14 * self.curve.alpha if self.curve.reaches_zero else 0.0

    @cached_property
    def _r(self) -> Array:
        """The exponent, as one number where all are alike: numpy's powers are then much faster."""
        first = float(self.exponent.flat[0])
        return first if np.all(self.exponent == first) else self.exponent

    def lift(self, spend: Array) -> Array:
        return self.effect * spend**self._r

    def spend_for(self, lift: Array) -> Array:
        return (np.maximum(lift, 0.0) / self.effect) ** (1 / self._r)

    def best_spend(self, margin: Array, theta: Array) -> Array:
        """(γδr·margin / θ)^(1/(1−r)), within the range of spends."""
        pull = np.maximum(margin, 0.0) * (self.seasonality * self.effect * self._r / theta)
        return np.minimum(np.maximum(pull ** (1 / (1 - self._r)), self.least_spend), self.most_spend)

    def respond(self, mu: Array, theta: Array, softness: Array | None = None) -> Response:
        """The best response: exact without advertising, and the best of a local search with it (see `ceiling`).

        `softness` rounds each either-or choice over that much money, so that φ has second derivatives.
        """
        if not self.advertised:
            return self.without_advertising(mu, softness)
        advertised = self.with_advertising(mu, theta)
        if not self.all_or_nothing and self.concave(theta):
            return advertised
        # Advertising adds little to a cell, so a choice about it is rounded over less; and not at all with no minimum.
        rounding = softness / 10 if softness is not None and self.all_or_nothing else None
        return better(self.without_advertising(mu, softness), advertised, rounding)

    def concave(self, theta: Array) -> bool:
        """Whether profit is concave in price and lift together: with linear demand, r = ½ and γδ² < 4βθ."""
        return self._strength < 0.99 * np.min(theta)

    def with_advertising(self, mu: Array, theta: Array) -> Response:
        """With at least the minimum spend: exact where `concave`, else a local optimum or going all out."""
        if self.concave(theta):
            return self.at_price(self._concave_price(mu, theta), mu, theta)
        top = self.high
        if self.curve.reaches_zero:  # the best price for the largest spend
            top = np.clip(self.curve.best_price(mu + self.lift(self.most_spend) / self.curve.beta), self.low, top)
        return better(self.at_price(self._local_price(mu, theta), mu, theta), self.at_price(top, mu, theta))

    def without_advertising(self, mu: Array, softness: Array | None = None) -> Response:
        curve, high = self.curve, self._plain_high
        wish = curve.best_price(mu)
        price = np.minimum(np.maximum(wish, self.low), high)
        if np.any(curve.inelastic):  # revenue is convex in volume, so the best price is at an end of the range
            dear = (high - mu) * curve.volume(high)
            cheap = (self.low - mu) * curve.volume(self.low) > (np.maximum(dear, 0.0) if self.lost_sales else dear)
            price = np.where(curve.inelastic & cheap, self.low, price)
        sales = curve.volume(price) * self.seasonality
        if self.advertised:
            sales = np.maximum(sales, 0.0)
        margin = price - mu
        bend = 0.0
        if softness is not None:
            bend = (price == wish) * (self.seasonality * -curve.slope(price) * curve.pass_through(price))
        value = margin * sales
        if self._may_refuse and softness is None:
            sales = np.where(margin > 0, sales, self.orders)
            value = margin * sales
        elif self._may_refuse:
            optional = sales - self.orders
            served, excess, kink = _rounded(margin * optional, softness)
            value = np.maximum(value, margin * self.orders) + excess
            sales, bend = self.orders + served * optional, bend + kink * optional**2
        return Response(value + self._plain_penalty if self.advertised else value, price, sales, 0.0, bend, 0.0)

    def at_price(self, price: Array, mu: Array, theta: Array) -> Response:
        """The exact best response with advertising, at a given price within the range."""
        margin, volume = price - mu, self.curve.volume(price)
        spend = np.maximum(self.best_spend(margin, theta), self.spend_for(self.needed_volume - volume))
        sales = self.seasonality * (volume + self.lift(spend))
        if self.lost_sales:
            sales = np.where(margin > 0, sales, self.orders)
        inside = (price > self.low) & (price < self.high)
        sales_bend = inside * (self.seasonality * -self.curve.slope(price) * self.curve.pass_through(price))
        spend_bend = (spend > self.least_spend) * spend / (theta * (1 - self._r))
        return Response(margin * sales - theta * spend, price, sales, spend, sales_bend, spend_bend)

    def _concave_price(self, mu: Array, theta: Array) -> Array:
        """The best price if all demand is served, or the best that just covers the orders where that would not."""
        alpha, beta, least, most = (
            self.curve.alpha,
            self.curve.beta,
            self.lift(self.least_spend),
            self.lift(self.most_spend),
        )
        gain = self.seasonality * self.effect**2 / (2 * theta)  # the best lift, per unit of margin
        lift = np.minimum(np.maximum((alpha - beta * mu) * (gain / (2 * beta - gain)), least), most)
        ordered = alpha + np.clip(gain * self.needed_volume / beta, least, most) - self.needed_volume
        volume = (alpha + lift - beta * mu) / 2
        price = np.where(volume >= self.needed_volume, alpha + lift - volume, ordered) / beta
        return np.minimum(np.maximum(price, self.low), self.high)

    def _local_price(self, mu: Array, theta: Array) -> Array:
        """Alternate the best spend for a price and the best price for a spend, and leap to where that is heading."""

        def answer(price: Array) -> Array:
            lift = self.lift(self.best_spend(price - mu, theta))
            wish = self.curve.best_price(mu + lift / np.maximum(-self.curve.slope(price), 1e-100))
            return np.minimum(np.maximum(wish, self.low), self.high)

        start = np.minimum(np.maximum(self.curve.best_price(mu), self.low), self._plain_high)
        first = answer(start)
        second = answer(first)
        step = second - first
        ratio = np.minimum(step / (first - start + 1e-200), 0.95)
        return np.minimum(np.maximum(second + step * ratio / (1 - ratio), self.low), self.high)


def better(one: Response, other: Response, softness: Array | None = None) -> Response:
    """The better of two responses, cell by cell; with `softness`, a blend wherever they are that close."""
    lead = other.value - one.value
    if softness is None:
        return Response(*(np.where(lead > 0, b, a) for a, b in zip(one, other, strict=True)))
    share, excess, kink = _rounded(lead, softness)
    rest = 1 - share
    return Response(
        np.maximum(one.value, other.value) + excess,
        one.price,
        rest * one.sales + share * other.sales,
        rest * one.spend + share * other.spend,
        rest * one.sales_bend + share * other.sales_bend + kink * (other.sales - one.sales) ** 2,
        rest * one.spend_bend + share * other.spend_bend + kink * (other.spend - one.spend) ** 2,
    )


def _rounded(lead: Array, softness: Array) -> tuple[Array, Array, Array]:
    """The slope of max(0, lead) with its corner rounded by a parabola, what that adds, and its second derivative."""
    share = np.minimum(np.maximum(0.5 + lead * (0.5 / softness), 0.0), 1.0)
    lesser = np.minimum(share, 1 - share)
    return share, softness * lesser**2, (lesser > 0) * (0.5 / softness)
