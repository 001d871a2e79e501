"""A minimum stock with a shortfall cost is a target: each unit under it is paid for."""

from collections.abc import Iterator

import numpy as np

from coplan.model.arrays import Arrays
from coplan.solver.program.factory import Factory
from coplan.solver.rules.base import Binding, Rule
from coplan.solver.rules.margins import Margins
from coplan.solver.terms import Terms


class TargetStock(Rule):
    fields = ("stock_shortfall_cost",)

    def is_active(self, data: Arrays) -> bool:
        return bool(data.stock_shortfall_cost.any())

    def narrow(self, terms: Terms, data: Arrays) -> None:
        terms.target_stock = data.target_stock * (data.stock_shortfall_cost > 0)
        terms.shortfall_cost = data.stock_shortfall_cost
        most_saved = np.maximum(data.stock_shortfall_cost - data.holding_cost, 0.0).sum(axis=1, keepdims=True)
        terms.target_may_pay = most_saved > data.unit_cost.min(axis=1, keepdims=True)

    def add_rows(self, factory: Factory) -> None:
        data = factory.data
        can_fall_short = (data.stock_shortfall_cost > 0) & ((data.target_stock > 0) | data.may_backlog)
        shortfall = factory.program.number(factory.quantity, 0.0, np.where(can_fall_short, np.inf, 0.0), factory.money)
        factory.program.at_most(data.target_stock, factory.stock + shortfall, can_fall_short)
        factory.pay(shortfall * data.stock_shortfall_cost)

    def bindings(self, margins: Margins) -> Iterator[Binding]:
        data, plan = margins.data, margins.plan
        binds = (data.target_stock > 0) & (plan.net_stock <= data.target_stock + margins.near)
        gain = np.where(plan.shortfall > margins.near, data.stock_shortfall_cost, margins.carrying)
        yield Binding("min_stock", binds, np.minimum(gain, data.stock_shortfall_cost), data.target_stock)
