"""The parts of a plant that share no resource, budget, price index or family. Each is solved alone."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coplan.model.arrays import Arrays
from coplan.plan import Plan
from coplan.shapes import Bools, Floats, Ints
from coplan.solver import tuning
from coplan.solver.rules.base import Shortfall
from coplan.solver.solution import Solution, Worth


class Part(NamedTuple):
    """`products` and `resources` are their places in the whole model."""

    products: Ints
    resources: Ints
    data: Arrays

    def share_of(self, plan: Plan) -> Plan:
        tables = (plan.price, plan.sales, plan.production, plan.setup, plan.advertising)
        return Plan(self.data, *(table[self.products] for table in tables))

    def in_whole(self, shortfall: Shortfall) -> Shortfall:
        places = self.resources if shortfall.field == "capacity" else self.products
        return shortfall._replace(item=int(places[shortfall.item]))


def split(data: Arrays) -> list[Part]:
    """Past a workable number, the smallest parts are lumped together."""
    label = families(data)
    for tied in _ties(data):
        joined = np.isin(label, label[tied])
        label[joined] = label[joined].min(initial=len(label))
    labels, sizes = np.unique(label, return_counts=True)
    loose = sizes == 1  # these are solved faster as one array than one by one
    groups = [np.flatnonzero(label == each) for each in labels[~loose]]
    alone = np.flatnonzero(np.isin(label, labels[loose]))
    groups += np.array_split(alone, min(len(alone), tuning.MOST_LONE_PARTS)) if len(alone) else []
    while len(groups) > tuning.MOST_PARTS:
        groups.sort(key=len, reverse=True)
        groups.append(np.sort(np.concatenate([groups.pop(), groups.pop()])))
    return [_part(data, products) for products in groups]


def families(data: Arrays) -> Ints:
    """(J,) for each product, the first of those that cross effects join it to."""
    label = np.arange(data.shape[0])
    for j, column in np.argwhere(data.cross_slope):
        pair = label[[j, data.partner[j, column]]]
        label[label == pair.max()] = pair.min()
    return label


def _ties(data: Arrays) -> list[Bools]:
    """Sets of products that must be planned together."""
    ties = [*data.uses, data.index_weight > 0]
    if np.isfinite(data.ad_budget):
        ties.append((data.ad_effect > 0) | np.any(data.locked_advertising > 0, axis=1))
    return ties


def _part(data: Arrays, products: Ints) -> Part:
    resources = np.flatnonzero(data.uses[:, products].any(axis=1))
    return Part(products, resources, data.take(products, resources))


def join(data: Arrays, parts: Sequence[Part], solutions: Sequence[Solution]) -> Solution:
    def by_product(tables: list[Floats]) -> Floats:
        whole = np.zeros(data.shape)
        for part, table in zip(parts, tables, strict=True):
            whole[part.products] = table
        return whole

    plans = [solution.plan for solution in solutions]
    plan = Plan(
        data,
        price=by_product([each.price for each in plans]),
        sales=by_product([each.sales for each in plans]),
        production=by_product([each.production for each in plans]),
        setup=by_product([each.setup for each in plans]),
        advertising=by_product([each.advertising for each in plans]),
    )
    capacity_worth = np.zeros(data.capacity.shape)
    for part, solution in zip(parts, solutions, strict=True):
        capacity_worth[part.resources] = solution.worth.capacity
    unit_worth = by_product([solution.worth.unit for solution in solutions])
    dollar = max(solution.worth.dollar for solution in solutions)
    if_divisible = by_product([solution.worth.unit_in_the_long_run for solution in solutions])
    return Solution(plan, Worth(unit_worth, capacity_worth, dollar, if_divisible))
