"""Better plans for a model whose prices are all given, from small MILPs in which only a few setups may change.

With no price to give way, capacity is a hard puzzle, which a MILP solves better than a dive does.
"""

from functools import partial

import numpy as np

from coplan.shapes import Bools, Floats
from coplan.solver import tuning
from coplan.solver.decomposition.duals import Relaxation
from coplan.solver.domain import Domain
from coplan.solver.outer.master import Master
from coplan.solver.program.adapter import Enough
from coplan.solver.record import Record
from coplan.solver.setups import decided
from coplan.solver.solution import Solution


def search_neighbourhoods(root: Relaxation, record: Record, rough: Solution, solver: str) -> None:
    """Go on until several rounds in a row gain nothing. `rough` is any plan, feasible or not."""
    domain, columns = root.domain, root.columns
    if record.best is None:  # keep only the setups on which all the relaxation's plans agree
        known = np.isfinite(columns.profit)[:, :, None]
        always = np.all((columns.setups > 0) | ~known, axis=1)
        ever = np.any((columns.setups > 0) & known, axis=1)
        _solve(domain, always, ever & ~always, rough, solver, record)
    patience = tuning.NEIGHBOURHOOD_PATIENCE * (domain.choices.size // tuning.LARGE_CELLS + record.has_far_to_go)
    if not patience:
        return
    costs = root.costs_of_deciding()
    seed = fruitless = 0
    while record.best and not record.closed and fruitless < patience:
        before = record.profit
        record.side_by_side([partial(_chain, domain, costs, solver, seed + each) for each in range(2)])
        record.tick()
        seed += 2
        fruitless = 0 if record.profit > before + record.noise else fruitless + 1


def _chain(domain: Domain, costs: Floats, solver: str, seed: int, record: Record) -> None:
    """Free the setups that are cheapest to change, within some periods or among half of the products."""
    chance = np.random.default_rng(seed)
    products, periods = domain.shape
    for _ in range(tuning.NEIGHBOURHOOD_CHAIN):
        assert record.best is not None
        setup = record.best.plan.setup > 0
        cost = np.where(setup, *costs) + tuning.LEAST_FLIP_COST * domain.data.setup_cost.mean() + tuning.TINY
        cost *= chance.lognormal(0.0, tuning.NEIGHBOURHOOD_NOISE, domain.shape)
        length = int(chance.integers(*tuning.NEIGHBOURHOOD_PERIODS))
        if chance.integers(2):
            length *= 2
            cost[chance.permutation(products)[: products // 2]] = np.inf
        start = int(chance.integers(-2, max(periods - length, 0) + 2))
        cost[:, : max(start, 0)] = cost[:, start + length :] = np.inf
        free = np.zeros(domain.shape, dtype=bool)
        free.flat[np.argsort(cost, axis=None)[: tuning.NEIGHBOURHOOD_SETUPS]] = True
        _solve(domain, setup, free & np.isfinite(cost), record.best, solver, record)


def _solve(domain: Domain, setup: Bools, free: Bools, near: Solution, solver: str, record: Record) -> None:
    master = Master(domain, np.where(free, domain.choices, decided(setup)), near, record.gap)
    enough = Enough(tuning.NEIGHBOURHOOD_SHARE_OF_GAP * record.allowed, nodes=tuning.NEIGHBOURHOOD_NODES)
    _, point = master.solve(enough, solver, record)
    if point is not None:
        record.offer(Solution(point.plan(domain), near.worth))
