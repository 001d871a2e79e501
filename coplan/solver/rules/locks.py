"""Decisions already made. `model/locks.py` names those that break a rule by themselves."""

from collections.abc import Iterator

import numpy as np

from coplan.errors import Problem
from coplan.model import Model
from coplan.model.arrays import Arrays
from coplan.solver import tuning
from coplan.solver.program.factory import Factory
from coplan.solver.rules.base import Binding, Rule, Shortfall, figure, product_problem
from coplan.solver.rules.margins import Margins
from coplan.solver.terms import Terms

TOO_MUCH, TOO_LITTLE = "locked_production too much", "locked_production too little"


class LockedProduction(Rule):
    """It comes last among the rules on lots, as a lock is known to keep the others."""

    fields = ("locked_production",)

    def is_active(self, data: Arrays) -> bool:
        return not np.isnan(data.locked_production).all()

    def narrow(self, terms: Terms, data: Arrays) -> None:
        lock = data.locked_production
        terms.must_set_up = lock > 0
        terms.least_lot = np.where(lock > 0, lock, terms.least_lot)
        terms.most_lot = np.where(np.isnan(lock), terms.most_lot, lock)

    def add_rows(self, factory: Factory) -> None:
        locked = ~np.isnan(factory.data.locked_production)
        lock = np.nan_to_num(factory.data.locked_production)
        factory.keep(TOO_MUCH, lock, factory.production, where=lock > 0)
        factory.keep(TOO_LITTLE, factory.production, lock, where=locked)

    def explain(self, shortfall: Shortfall, model: Model, data: Arrays) -> Problem:
        lock = data.locked_production[shortfall.item, shortfall.period]
        if shortfall.field == TOO_MUCH:
            remedy = f"leaves too little capacity or storage. Lower it to {figure(lock - shortfall.amount, -1)}"
        else:
            remedy = f"is less than must be sold and stocked. Raise it to {figure(lock + shortfall.amount, 1)}"
        message = f"the locked production of {figure(lock)} {remedy}, or clear it."
        return product_problem(model, shortfall._replace(field="locked_production"), message)

    def bindings(self, margins: Margins) -> Iterator[Binding]:
        lock = np.nan_to_num(margins.data.locked_production)
        yield Binding("locked_production", lock > 0, np.abs(margins.lot_margin), lock)


class LockedPrice(Rule):
    """It is a pair of equal price limits."""

    fields = ("locked_price",)

    def is_active(self, data: Arrays) -> bool:
        return not np.isnan(data.locked_price).all()

    def bindings(self, margins: Margins) -> Iterator[Binding]:
        yield Binding("locked_price", margins.price_is_locked, np.abs(margins.gain_by_price), margins.price)


class LockedAdvertising(Rule):
    fields = ("locked_advertising",)

    def is_active(self, data: Arrays) -> bool:
        return not np.isnan(data.locked_advertising).all()

    def narrow(self, terms: Terms, data: Arrays) -> None:
        terms.given_spend = data.locked_advertising
        terms.least_spend = np.where(data.locked_advertising > 0, data.locked_advertising, terms.least_spend)

    def bindings(self, margins: Margins) -> Iterator[Binding]:
        data, plan = margins.data, margins.plan
        lock = np.nan_to_num(data.locked_advertising)
        exponent = data.ad_exponent[:, None]
        lift_by_spend = data.ad_effect[:, None] * exponent * np.maximum(lock, tuning.TINY) ** (exponent - 1)
        units_won = data.seasonality * lift_by_spend
        earned = units_won * np.maximum(margins.price - margins.unit_worth, 0.0) * (plan.lost_sales == 0)
        yield Binding("locked_advertising", lock > 0, np.abs(earned - margins.dollar_worth), lock)
