"""Demand as it would be if the elasticities and the volumes were other than we think."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from coplan.errors import InputError
from coplan.model import Model, Product
from coplan.model.arrays import Arrays
from coplan.model.curves import Curve, Logit
from coplan.plan import Plan
from coplan.shapes import Floats


def pivots_of(plan: Plan) -> Floats:
    """(J,) the price about which each curve turns: today's if anything sells at it, or else the plan's average.

    It is NaN for a product that has neither.
    """
    data = plan.data
    sales = plan.sales.sum(axis=1)
    pivots = plan.revenue.sum(axis=1) / np.where(sales > 0, sales, np.nan)
    for j in np.flatnonzero(~np.isnan(data.today_price)).tolist():
        if data.curve(j).volume(data.today_price[j]) > 0:
            pivots[j] = data.today_price[j]
    return pivots


@dataclass(frozen=True)
class Turn:
    """At its pivot, each curve gets 1 + `elasticity` times the elasticity and 1 + `volume` times the volume.

    Cross elasticities and advertising effects stay as they are.
    """

    elasticity: float
    volume: float

    def of_curve(self, curve: Curve, pivot: float) -> Curve:
        """A logit curve keeps the share of its market that buys at the pivot. With no pivot, a curve is only scaled."""
        steeper, larger = 1 + self.elasticity, 1 + self.volume
        if "beta" not in curve.parameters or not pivot > 0:
            return _scaled(curve, larger)
        if isinstance(curve, Logit):
            return Logit(curve.alpha * larger, curve.beta * steeper, pivot + (curve.midpoint - pivot) / steeper)
        volume = float(curve.volume(pivot))
        if curve.straight:  # with advertising, its volume may be 0 or less at a price that sells
            beta = curve.beta * steeper * larger
            return replace(curve, alpha=volume * larger + beta * pivot, beta=beta)
        if not volume > 0:
            return _scaled(curve, larger)
        try:
            return curve.through(pivot, volume * larger, _elasticity(curve, pivot) * steeper, None)
        except OverflowError:
            raise InputError("An elasticity this large gives no curve. Test a smaller change.") from None

    def of_arrays(self, data: Arrays, pivots: Floats) -> Arrays:
        """For the demand at given prices, which is known even where the turned model has no best plan."""
        curves = [self.of_curve(data.curve(j), pivot) for j, pivot in enumerate(pivots.tolist())]
        return replace(
            data,
            alpha=np.array([curve.alpha for curve in curves]),
            beta=np.array([curve.beta for curve in curves]),
            midpoint=np.array([curve.midpoint for curve in curves]),
            cross_slope=data.cross_slope * (1 + self.volume),
        )

    def of_model(self, model: Model, pivots: Floats) -> Model:
        pairs = zip(model.products, pivots.tolist(), strict=True)
        return replace(model, products=[self._of_product(product, pivot) for product, pivot in pairs])

    def _of_product(self, product: Product, pivot: float) -> Product:
        """A curve that was given by an elasticity stays so, as its α may be too large to be typed."""
        curve = self.of_curve(product.curve, pivot)
        form: dict[str, Any] = {"forecast": None, "seasonality": product.seasonal_factors}
        if product.alpha is None and product.demand not in ("fixed", "logit"):
            form |= {"today_volume": float(curve.volume(pivot)), "elasticity": _elasticity(curve, pivot)}
        else:
            form |= {name: getattr(curve, name) for name in curve.parameters}
            form |= {"today_volume": None, "elasticity": None}
        return replace(product, **form)


def _scaled(curve: Curve, factor: float) -> Curve:
    return replace(curve, alpha=curve.alpha * factor, beta=curve.beta * (factor if curve.straight else 1.0))


def _elasticity(curve: Curve, price: float) -> float:
    return float(-curve.slope(price) * price / curve.volume(price))
