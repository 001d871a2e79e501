"""The shortfalls that running totals prove, at once and at any size. Finding none proves nothing."""

import numpy as np

from coplan.model.arrays import Arrays
from coplan.model.locks import NEAR
from coplan.shapes import Bools, Floats
from coplan.solver import rules, tuning
from coplan.solver.rules.base import Shortfall
from coplan.solver.terms import Terms


def sales_limits(data: Arrays, terms: Terms) -> tuple[Floats, Floats]:
    """(J, T) the least that must be sold, and the most that can be."""
    at_ceiling = data.demand(terms.ceiling, np.nan_to_num(terms.given_spend), terms.least_shift)
    least = np.where(data.allow_lost_sales, 0.0, at_ceiling)
    with np.errstate(over="ignore"):
        spend = np.where(np.isnan(terms.given_spend), min(data.ad_budget, tuning.ENDLESS_SPEND), terms.given_spend)
        most = data.demand(np.maximum(terms.floor, tuning.TINY), spend, terms.most_shift)
    return np.maximum(least, terms.orders), np.minimum(most, 1 / tuning.TINY)


def screen(data: Arrays) -> list[Shortfall]:
    terms = rules.terms_of(data)
    least, most = sales_limits(data, terms)
    received = terms.received
    unwanted = terms.orders - most
    overflow = received - np.cumsum(most, axis=1) - terms.most_stock

    due = np.maximum.accumulate(np.cumsum(least, axis=1) + terms.least_stock - received, axis=1)
    too_early = np.where(np.arange(data.shape[1]) < terms.lead[:, None], np.maximum(due, 0.0), 0.0)
    too_early = np.diff(too_early, axis=1, prepend=0.0)
    due = np.maximum.accumulate(terms.at_start(due), axis=1)
    smallest_lot = np.minimum.accumulate(terms.least_lot, axis=1)
    due = np.where(due > NEAR * received[:, -1:], np.maximum(due, smallest_lot), 0.0)
    needed = data.load(due, due > 0)
    available = np.cumsum(data.capacity + data.overtime_limit, axis=1)
    lacking = np.where(needed * (1 - NEAR) > available, needed - available, 0.0)
    extra = np.diff(np.maximum.accumulate(lacking, axis=1), axis=1, prepend=0.0)
    return [
        *listed("min_sales", unwanted, unwanted > NEAR * terms.orders),
        *listed("max_stock", overflow, overflow > NEAR * received),
        *listed("lead_time", too_early, too_early > NEAR * (received + least.max(axis=1, keepdims=True))),
        *listed("capacity", extra, extra > NEAR * needed),
    ]


def listed(field: str, amounts: Floats, where: Bools) -> list[Shortfall]:
    return [Shortfall(field, item, t, float(amounts[item, t])) for item, t in np.argwhere(where).tolist()]
