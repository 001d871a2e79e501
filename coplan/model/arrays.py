"""A model as numpy arrays, with every default filled in."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coplan.fields import PerPeriod
from coplan.model.curves import CURVES, Curve
from coplan.model.inputs import ModelInputs
from coplan.model.price_fields import price_fields
from coplan.shapes import Bools, Floats, Ints, Numbers

FORMS = tuple(CURVES.values())
_BY_RESOURCE = ("capacity", "overtime_cost", "overtime_limit")
_BY_RESOURCE_AND_PRODUCT = ("capacity_use", "setup_time")


def spread(value: PerPeriod | None, periods: int, default: float) -> Floats:
    """A per-period field as an array of one number per period."""
    if isinstance(value, tuple):
        return np.array([default if entry is None else entry for entry in value])
    return np.full(periods, default if value is None else value)


def delayed(table: NDArray[Any], periods: Ints, blank: Numbers = 0.0) -> NDArray[Any]:
    """A (J, T) table with each row moved later by its (J,) number of periods, or earlier if that is negative."""
    if not periods.any():
        return table
    source = np.arange(table.shape[1]) - periods[:, None]
    exists = (source >= 0) & (source < table.shape[1])
    return np.where(exists, np.take_along_axis(table, source * exists, axis=1), blank).astype(table.dtype)


@dataclass(frozen=True)
class Arrays:
    """Fields keep the model's names. Shapes are in J products, T periods and R resources; "no limit" is inf.

    `min_stock` is the firm minimum, with closing stock folded in; where it is only a target it is `target_stock`.
    A given or locked price is a pair of equal price limits. Under constant pricing, each product's limits are those
    that hold in all periods. Advertising that the budget rules out has no effect.
    """

    form: Ints  # (J,) index into FORMS
    alpha: Floats  # (J,)
    beta: Floats  # (J,)
    midpoint: Floats  # (J,)
    constant: Bools  # (J,) whether the product has one price to choose for all periods
    ad_effect: Floats  # (J,)
    ad_exponent: Floats  # (J,)
    ad_minimum: Floats  # (J,)
    opening_stock: Floats  # (J,)
    min_lot: Floats  # (J,)
    lot_multiple: Floats  # (J,); 0 for any quantity
    lead_time: Ints  # (J,)
    seasonality: Floats  # (J, T)
    unit_cost: Floats  # (J, T)
    holding_cost: Floats  # (J, T)
    setup_cost: Floats  # (J, T)
    min_stock: Floats  # (J, T)
    max_stock: Floats  # (J, T)
    min_price: Floats  # (J, T)
    max_price: Floats  # (J, T)
    min_sales: Floats  # (J, T)
    receipts: Floats  # (J, T)
    may_backlog: Bools  # (J, T)
    backlog_cost: Floats  # (J, T)
    target_stock: Floats  # (J, T)
    stock_shortfall_cost: Floats  # (J, T); 0 where there is no target
    locked_price: Floats  # (J, T); NaN where it is free, as in the next two
    locked_production: Floats  # (J, T)
    locked_advertising: Floats  # (J, T)
    tied: Bools  # (J,) whether a rule of prices or a cross effect applies, so that every period has a price
    today_price: Floats  # (J,); NaN if there is none, or the price is given
    price_step: Floats  # (J,); 0 for none
    price_ending: Floats  # (J,)
    price_list: Floats  # (J, longest list), rising, and filled up with NaN
    max_price_change: Floats  # (J,)
    price_change_cost: Floats  # (J,)
    may_change: Bools  # (J, T) whether the price may differ from the one before
    index_weight: Floats  # (J,) so that the price index is `index_weight @ price`; 0 with no limit on it
    max_price_index: float
    partner: Ints  # (J, most partners) the products whose prices move its demand, filled up with itself
    cross_slope: Floats  # (J, most partners) what a rise of 1 in each of those prices adds to f
    capacity_use: Floats  # (R, J)
    setup_time: Floats  # (R, J)
    capacity: Floats  # (R, T)
    overtime_cost: Floats  # (R, T)
    overtime_limit: Floats  # (R, T); 0 where there is no overtime
    ad_budget: float
    allow_lost_sales: bool

    @classmethod
    def of(cls, model: ModelInputs) -> Arrays:
        products, resources, periods = model.products, model.resources, len(model.periods)

        def each(name: str) -> Floats:
            return np.array([getattr(product, name) for product in products], dtype=float)

        def table(items: Sequence[Any], name: str, default: float) -> Floats:
            values = [getattr(item, name) for item in items]
            if not any(isinstance(value, tuple) for value in values):
                column = np.array([default if value is None else value for value in values], dtype=float)
                return np.repeat(column[:, None], periods, axis=1)
            return np.array([spread(value, periods, default) for value in values])

        def on_resources(name: str) -> Floats:
            values = [getattr(product, name) for product in products]
            rows = [[v.get(r.name, 0.0) if isinstance(v, Mapping) else v for v in values] for r in resources]
            return np.array(rows, dtype=float).reshape(len(resources), len(products))

        curves = [product.curve for product in products]
        given = np.array([product.demand == "fixed" for product in products])
        constant = ~given & (model.pricing == "constant")
        floor, ceiling = table(products, "min_price", 0.0), table(products, "max_price", math.inf)
        floor[constant] = floor[constant].max(axis=1, keepdims=True)
        ceiling[constant] = ceiling[constant].min(axis=1, keepdims=True)
        floor[given] = ceiling[given] = table([p for p in products if p.demand == "fixed"], "price", 0.0)
        locked_price = table(products, "locked_price", math.nan)
        decided = np.where(constant[:, None], np.fmax.reduce(locked_price, axis=1, keepdims=True), locked_price)
        is_decided = ~np.isnan(decided) & ~given[:, None]
        floor[is_decided] = ceiling[is_decided] = decided[is_decided]

        backlog_cost = table(products, "backlog_cost", math.nan)
        backlog_cost[:, -1] = math.nan
        shortfall_cost = table(products, "stock_shortfall_cost", math.nan)
        is_target = ~np.isnan(shortfall_cost)
        safety_stock = table(products, "min_stock", 0.0)
        min_stock = safety_stock * ~is_target
        min_stock[:, -1] = np.maximum(min_stock[:, -1], each("closing_stock"))
        overtime_cost = table(resources, "overtime_cost", math.nan)
        budget = math.inf if model.ad_budget == "unlimited" else model.ad_budget
        return cls(
            form=np.array([FORMS.index(type(curve)) for curve in curves]),
            alpha=np.array([curve.alpha for curve in curves]),
            beta=np.array([curve.beta for curve in curves]),
            midpoint=np.array([curve.midpoint for curve in curves]),
            constant=constant,
            ad_effect=each("ad_effect") * ((budget > 0) & (each("ad_minimum") <= budget)),
            ad_exponent=each("ad_exponent"),
            ad_minimum=each("ad_minimum"),
            opening_stock=each("opening_stock"),
            min_lot=each("min_lot"),
            lot_multiple=np.nan_to_num(each("lot_multiple")),
            lead_time=np.minimum(each("lead_time"), periods).astype(int),
            seasonality=table(products, "seasonal_factors", 1.0),
            unit_cost=table(products, "unit_cost", 0.0),
            holding_cost=table(products, "holding_cost", 0.0),
            setup_cost=table(products, "setup_cost", 0.0),
            min_stock=min_stock,
            max_stock=table(products, "max_stock", math.inf),
            min_price=floor,
            max_price=ceiling,
            min_sales=table(products, "min_sales", 0.0),
            receipts=table(products, "receipts", 0.0),
            may_backlog=~np.isnan(backlog_cost) & (min_stock == 0),
            backlog_cost=np.nan_to_num(backlog_cost),
            target_stock=safety_stock * is_target,
            stock_shortfall_cost=np.nan_to_num(shortfall_cost),
            locked_price=locked_price,
            locked_production=table(products, "locked_production", math.nan),
            locked_advertising=table(products, "locked_advertising", math.nan),
            **price_fields(model, curves),
            capacity_use=on_resources("capacity_use"),
            setup_time=on_resources("setup_time"),
            capacity=table(resources, "capacity", 0.0),
            overtime_cost=np.nan_to_num(overtime_cost),
            overtime_limit=np.where(np.isnan(overtime_cost), 0.0, table(resources, "overtime_limit", math.inf)),
            ad_budget=budget,
            allow_lost_sales=model.allow_lost_sales,
        )

    @property
    def shape(self) -> tuple[int, int]:
        products, periods = self.seasonality.shape
        return products, periods

    @cached_property
    def uses(self) -> Bools:
        """(R, J) whether making the product takes any of the resource."""
        return (self.capacity_use > 0) | (self.setup_time > 0)

    def load(self, lots: Floats, setups: Floats | Bools) -> Floats:
        """(R, T) what these (J, T) lots and setups take of each resource."""
        return self.capacity_use @ lots + self.setup_time @ setups

    def take(self, products: Ints, resources: Ints) -> Arrays:
        """The model with only these products and resources."""
        taken: dict[str, Any] = {}
        for field in fields(self):
            table = getattr(self, field.name)
            if field.name in _BY_RESOURCE:
                taken[field.name] = table[resources]
            elif field.name in _BY_RESOURCE_AND_PRODUCT:
                taken[field.name] = table[np.ix_(resources, products)]
            elif isinstance(table, np.ndarray):
                taken[field.name] = table[products]
        place = np.zeros(self.shape[0], dtype=int)
        place[products] = np.arange(len(products))
        taken["partner"] = place[taken["partner"]]
        return replace(self, **taken)

    @cached_property
    def crossed(self) -> Bools:
        """(J,) whether the product's demand moves with another's price, or its price moves another's demand."""
        is_moved = np.asarray(self.cross_slope.any(axis=1))
        return is_moved | np.isin(np.arange(self.shape[0]), self.partner[self.cross_slope != 0])

    def shift(self, price: Floats) -> Floats:
        """(J, T) what the other products' prices add to f, before seasonality."""
        if not self.partner.size:
            return np.zeros(self.shape)
        rise = np.where(self.crossed[:, None], price - self.today_price[:, None], 0.0)
        return np.einsum("jk,jkt->jt", self.cross_slope, np.nan_to_num(rise)[self.partner])

    def curve(self, product: int) -> Curve:
        return FORMS[self.form[product]](self.alpha[product], self.beta[product], self.midpoint[product])

    def curves(self) -> Iterator[tuple[Ints, Curve]]:
        """The products of each form, with one curve for them all whose parameters have the shape (products, 1)."""
        for form in np.unique(self.form):
            rows = np.flatnonzero(self.form == form)
            yield rows, FORMS[form](self.alpha[rows, None], self.beta[rows, None], self.midpoint[rows, None])

    def demand(self, price: Floats, advertising: Numbers, shift: Numbers = 0.0) -> Floats:
        """γ·max(0, f(P) + δW^r + shift), and 0 where the price is NaN (not offered). All shapes are (J, T)."""
        volume = np.zeros(self.shape) + shift
        if self.ad_effect.any():
            volume += self.ad_effect[:, None] * np.maximum(advertising, 0.0) ** self.ad_exponent[:, None]
        for rows, curve in self.curves():
            volume[rows] += curve.volume(price[rows])
        return self.seasonality * np.where(np.isnan(price) | (self.seasonality == 0), 0.0, np.maximum(volume, 0.0))
