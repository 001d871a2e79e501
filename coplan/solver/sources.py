"""Rows that tie sales to the setups that supply them. They cut off no plan, but tighten the master's relaxation.

Each cell is split into shares by the period in which its units were made: one for each of the latest few periods, and
one for all that is older. A share needs a setup, and earns at most its part of the cell's revenue.
"""

import numpy as np

from coplan.solver.domain import Domain
from coplan.solver.factory import Factory
from coplan.solver.milp import Expression, total

import os

P = lambda k, v: float(os.environ.get(k, v))
REACH = int(P("REACH", 6))
FEWEST_CELLS = int(P("FEWEST", 25))  # a smaller master is faster without these rows


def add_sources(
    factory: Factory, domain: Domain, j: int, cells: list[tuple[Expression, ...]], cuts: list[list[tuple[float, ...]]]
) -> None:
    program, data, periods = factory.program, domain.data, len(cells)
    floor = np.minimum.accumulate(data.min_stock[j, ::-1])[::-1].tolist()  # the stock that is never sold
    setups, unit = factory.setup[j], domain.quantity[j]
    if data.opening_stock[j] <= floor[0]:  # nothing is earned before the first setup, however steep the curve
        for t in np.flatnonzero(np.isinf(domain.high[j]) & (domain.seasonality[j] > 0)):
            most = min(max(mu, 0.0) * domain.most_sales[j, t] + phi for mu, _, phi, _ in cuts[t]) if cuts[t] else None
            if most is not None:
                program.at_most(cells[t][2], float(most) * total(setups[: t + 1]))
    if domain.seasonality.size < FEWEST_CELLS:
        return
    waiting: list[list[Expression]] = [[] for _ in cells]  # what is in stock at the end of each period
    for t, (sales, spend, revenue, _) in enumerate(cells):
        most, sources = float(domain.most_sales[j, t]), range(max(t - REACH + 1, 0), t + 1)
        if not most:
            continue
        shares = [program.number(unit, 0.0, most) for _ in sources]
        older = sales - total(shares)
        program.at_most(0.0, older)
        if sources[0] == 0:
            program.at_most(older, max(data.opening_stock[j] - floor[0], 0.0))
        for m, share in zip(sources, shares, strict=True):
            program.at_most(share, most * setups[m])
        for k in range(max(sources[0] - 1, 0), t):
            waiting[k] += [older, *shares[: k + 1 - sources[0]]]
        if cuts[t] and not domain.least_sales[j, t] < 0:
            _add_revenue(
                factory, domain, j, revenue, spend, [older, *shares], [1.0, *(setups[m] for m in sources)], cuts[t]
            )
    for k in range(periods):
        program.at_most(total(waiting[k]), factory.stock[j][k] - floor[k])


def _add_revenue(
    factory: Factory, domain: Domain, j: int, revenue: Expression, spend: Expression, shares: list[Expression],
    setups: list[Expression], cuts: list[tuple[float, ...]],
) -> None:  # fmt: skip
    program = factory.program
    parts, earned, spent = [], [], []
    for share, setup in zip(shares, setups, strict=True):
        parts.append(program.number(1.0, 0.0, 1.0))
        earned.append(program.number(domain.money[j]))
        spent.append(0.0 if isinstance(spend, float) else program.number(domain.money[j]))
        program.at_most(parts[-1], setup)
        for mu, theta, phi, _ in sorted(cuts[:13])[::2] + cuts[:1]:
            program.at_most(earned[-1], mu * share + theta * spent[-1] + phi * parts[-1])
    program.equal(total(parts), 1.0)
    program.at_most(total(spent), spend)
    program.at_most(revenue, total(earned))
