"""Production and setups take no more of a resource than its capacity and the overtime that is bought."""

import numpy as np

from coplan.errors import Problem
from coplan.model import Model
from coplan.model.arrays import Arrays
from coplan.shapes import Bools, Floats, Ints
from coplan.solver import tuning
from coplan.solver.program.factory import Factory
from coplan.solver.rules.base import Rule, Shortfall, figure
from coplan.solver.terms import Terms
from coplan.wording import periods_text


def largest_lots(data: Arrays, room: Floats, products: Ints, set_up: Bools | bool = False) -> Floats:
    """(products, T) what each can make with this (R, T) room all to itself; −1 where not even a setup fits.

    Where it is already `set_up`, that takes no more room.
    """
    resource, row = np.nonzero(data.uses[:, products])
    lots = np.full((len(products), data.shape[1]), np.inf)
    use = data.capacity_use[resource, products[row], None]
    setup_time = data.setup_time[resource, products[row], None] * ~np.broadcast_to(set_up, lots.shape)[row]
    left = room[resource] - setup_time
    fitting = np.divide(np.maximum(left, 0.0), use, out=np.full(left.shape, np.inf), where=use > 0)
    np.minimum.at(lots, row, np.where((setup_time > 0) & (left < -tuning.ROUNDING * setup_time), -1.0, fitting))
    return lots


def load_of(data: Arrays, product: int, lots: Floats) -> Floats:
    """(R, T) what one product's (T,) lots take, with their setups."""
    return np.outer(data.capacity_use[:, product], lots) + np.outer(data.setup_time[:, product], lots > 0)


def typical_load(data: Arrays, quantity: Floats) -> Floats:
    """(R,) what a period takes of each resource, if each product makes its (J,) quantity. It is never 0."""
    load = data.capacity_use @ quantity + data.setup_time.sum(axis=1)
    return np.where(load > 0, load, 1.0)


class Capacity(Rule):
    fields = ("capacity", "capacity_use")

    def is_active(self, data: Arrays) -> bool:
        return len(data.capacity) > 0

    def narrow(self, terms: Terms, data: Arrays) -> None:
        """A lot must fit on its line."""
        fitting = largest_lots(data, data.capacity + data.overtime_limit, np.arange(data.shape[0]))
        terms.most_lot = np.minimum(terms.most_lot, fitting)

    def add_rows(self, factory: Factory) -> None:
        data = factory.data
        load = typical_load(data, factory.quantity[:, 0])[:, None]
        money = data.uses @ factory.money / np.sqrt(np.maximum(data.uses.sum(axis=1, keepdims=True), 1))
        overtime = factory.program.number(load, 0.0, data.overtime_limit, np.maximum(money, factory.money.min()))
        leeway = factory.leeway("capacity", load, np.ones(data.capacity.shape, dtype=bool))
        available = overtime + data.capacity + leeway
        for resource, uses in enumerate(data.uses):
            users = np.flatnonzero(uses)
            making = factory.production[users] * data.capacity_use[resource, users, None]
            setting_up = factory.setup[users] * data.setup_time[resource, users, None]
            used = (making + setting_up).sum(axis=0)
            factory.capacity_rows[resource] = factory.program.at_most(used, available[resource])
        factory.pay(overtime * data.overtime_cost)

    def explain(self, shortfall: Shortfall, model: Model, data: Arrays) -> Problem:
        _, resource, period, amount = shortfall
        name = model.resources[resource].name
        overtime = data.overtime_limit[resource, period]
        available = data.capacity[resource, period] + overtime
        notes = ", overtime included" if overtime else ""
        notes += ", after making what can be made earlier" if period else ""
        message = (
            f"{name}, {periods_text(model.periods, [period])}: {_causes(data, resource)} need "
            f"{figure(available + amount, 1)} of capacity and {figure(available)} is available{notes}. "
            f"Add {figure(amount, 1)} of capacity or overtime, or commit to less."
        )
        return Problem(message, "capacity", resource=name, period=period)


def _causes(data: Arrays, resource: int) -> str:
    """What obliges the plant to use the resource, in words."""
    users = data.uses[resource]
    causes = {
        "committed orders": data.min_sales[users].any(),
        "sales that may not be lost": not data.allow_lost_sales,
        "stock limits": data.min_stock[users].any(),
        "minimum lots": data.min_lot[users].any(),
        "lot multiples": data.lot_multiple[users].any(),
        "locked prices": not data.allow_lost_sales and not np.isnan(data.locked_price[users]).all(),
        "locked production": np.any(data.locked_production[users] > 0),
        "their setups": data.setup_time[resource].any(),
    }
    *first, last = [cause for cause, present in causes.items() if present] or ["the limits"]
    return f"{', '.join(first)} and {last}" if first else last


class SetupTime(Rule):
    """It is part of the capacity's rows, and is listed so that a fast path can decline it."""

    fields = ("setup_time",)

    def is_active(self, data: Arrays) -> bool:
        return bool(data.setup_time.any())


class Overtime(Rule):
    """It is part of the capacity's rows, and is listed so that a fast path can decline it."""

    fields = ("overtime_cost", "overtime_limit")

    def is_active(self, data: Arrays) -> bool:
        return bool(data.overtime_limit.any())
