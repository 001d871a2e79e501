"""Demand curves f(P). A new curve is one subclass of `Curve`, listed in `CURVES`.

Parameters and prices are numbers, or arrays that broadcast. The solver relies on two properties:
f falls with P, and revenue is concave in volume unless `inelastic` says otherwise. A curve that reaches zero carries on
below it, and must bend one way throughout.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

Array = Any  # a float or a numpy array; numpy's own annotations cannot express broadcasting


@dataclass(frozen=True)
class Curve(ABC):
    alpha: Array
    beta: Array = 0.0
    midpoint: Array = 0.0

    parameters: ClassVar[tuple[str, ...]] = ("alpha", "beta")
    reaches_zero: ClassVar[bool] = False  # whether some price ends demand, whatever is spent on advertising
    straight: ClassVar[bool] = False  # whether f is α − βP, for which the solver has closed forms

    @abstractmethod
    def volume(self, price: Array) -> Array:
        """f(P), before seasonality and advertising, and not cut off at zero."""

    @abstractmethod
    def price(self, volume: Array) -> Array:
        """The inverse of f: +inf where every price sells that volume, and at most 0 where none does."""

    @abstractmethod
    def best_price(self, cost: Array) -> Array:
        """The P that maximises (P − cost)·f(P), with no price limits."""

    @abstractmethod
    def slope(self, price: Array) -> Array:
        """f′(P)."""

    @abstractmethod
    def pass_through(self, price: Array) -> Array:
        """The share of a rise in cost that the best price passes on, where that price is P. It only steers searches."""

    @classmethod
    @abstractmethod
    def through(cls, price: float, volume: float, elasticity: float, midpoint: float | None) -> "Curve":
        """The curve with this volume and (positive) elasticity at this price."""

    @property
    def inflection(self) -> Array:
        """The price at which f turns from bending one way to the other, or NaN."""
        return math.nan

    @property
    def inelastic(self) -> Array:
        """Whether revenue never falls as the price rises, so that the highest price allowed is the best."""
        return False


class Linear(Curve):
    """α − βP."""

    reaches_zero = True
    straight = True

    def volume(self, price: Array) -> Array:
        return self.alpha - self.beta * price

    def price(self, volume: Array) -> Array:
        return (self.alpha - volume) / self.beta

    def best_price(self, cost: Array) -> Array:
        return (self.alpha / self.beta + cost) / 2

    def slope(self, price: Array) -> Array:
        return -self.beta

    def pass_through(self, price: Array) -> Array:
        return 0.5

    @classmethod
    def through(cls, price: float, volume: float, elasticity: float, midpoint: float | None) -> Curve:
        return cls(volume * (1 + elasticity), elasticity * volume / price)


class Isoelastic(Curve):
    """αP^−β."""

    def volume(self, price: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return self.alpha * np.power(price, -self.beta)

    def price(self, volume: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return np.power(self.alpha / np.maximum(volume, 0.0), 1 / self.beta)

    def best_price(self, cost: Array) -> Array:
        markup = self.beta / np.where(self.inelastic, 1.0, self.beta - 1)
        return np.where(self.inelastic, np.inf, np.maximum(cost, 0.0) * markup)

    def slope(self, price: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return -self.beta * self.volume(price) / price

    def pass_through(self, price: Array) -> Array:
        return self.beta / np.maximum(self.beta - 1, 1e-6)

    @classmethod
    def through(cls, price: float, volume: float, elasticity: float, midpoint: float | None) -> Curve:
        return cls(volume * price**elasticity, elasticity)

    @property
    def inelastic(self) -> Array:
        return self.beta <= 1


class Exponential(Curve):
    """αe^−βP."""

    def volume(self, price: Array) -> Array:
        return self.alpha * np.exp(-self.beta * price)

    def price(self, volume: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return np.log(self.alpha / np.maximum(volume, 0.0)) / self.beta

    def best_price(self, cost: Array) -> Array:
        return cost + 1 / self.beta

    def slope(self, price: Array) -> Array:
        return -self.beta * self.volume(price)

    def pass_through(self, price: Array) -> Array:
        return 1.0

    @classmethod
    def through(cls, price: float, volume: float, elasticity: float, midpoint: float | None) -> Curve:
        return cls(volume * math.exp(elasticity), elasticity / price)


class Logit(Curve):
    """α / (1 + e^β(P − midpoint))."""

    parameters = ("alpha", "beta", "midpoint")

    @property
    def inflection(self) -> Array:
        return self.midpoint

    def volume(self, price: Array) -> Array:
        with np.errstate(over="ignore"):
            return self.alpha / (1 + np.exp(self.beta * (price - self.midpoint)))

    def price(self, volume: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            odds = np.maximum(self.alpha / np.maximum(volume, 0.0) - 1, 0.0)
            return self.midpoint + np.log(odds) / self.beta

    def best_price(self, cost: Array) -> Array:
        from scipy.special import wrightomega

        return cost + (1 + wrightomega(self.beta * (self.midpoint - cost) - 1)) / self.beta

    def slope(self, price: Array) -> Array:
        return -self.beta * self.volume(price) * self.pass_through(price)

    def pass_through(self, price: Array) -> Array:
        return 1 / (1 + np.exp(np.minimum(self.beta * (self.midpoint - price), 200.0)))

    @classmethod
    def through(cls, price: float, volume: float, elasticity: float, midpoint: float | None) -> Curve:
        """The elasticity is βP / (1 + e^β(midpoint − P)), which rises with β only from the midpoint up."""
        from scipy.optimize import brentq

        if midpoint is None or midpoint > price:
            raise ValueError(
                "An elasticity settles a logit curve only with a midpoint at or below today's price. "
                "Enter such a midpoint, or enter α and β instead."
            )
        even = elasticity / price
        beta = brentq(
            lambda b: b / (1 + math.exp(b * (midpoint - price))) - even, even / 2, 3 * even, xtol=1e-14 * even
        )
        return cls(volume * (1 + math.exp(beta * (price - midpoint))), beta, midpoint)


class Fixed(Curve):
    """α, at a given price."""

    parameters = ("alpha",)

    def volume(self, price: Array) -> Array:
        return self.alpha * np.ones_like(price)

    def price(self, volume: Array) -> Array:
        return np.where(volume <= self.alpha * (1 + 1e-9), np.inf, -np.inf)

    def best_price(self, cost: Array) -> Array:
        return np.full(np.broadcast(cost, self.alpha).shape, np.inf)

    def slope(self, price: Array) -> Array:
        return 0.0

    def pass_through(self, price: Array) -> Array:
        return 1.0

    @classmethod
    def through(cls, price: float, volume: float, elasticity: float, midpoint: float | None) -> Curve:
        return cls(volume)

    @property
    def inelastic(self) -> Array:
        return True


CURVES: dict[str, type[Curve]] = {
    "linear": Linear,
    "isoelastic": Isoelastic,
    "exponential": Exponential,
    "logit": Logit,
    "fixed": Fixed,
}
