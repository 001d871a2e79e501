"""Rows that tie sales to the setups that supply them. They cut off no plan, but tighten the master's relaxation.

Each cell is split into shares by the period in which its units were made: one for each of the latest few periods, and
one for all that is older. A share needs a setup, and earns at most its part of the cell's revenue.
"""

import numpy as np

from coplan.solver.cuts import Cut
from coplan.solver.domain import Domain
from coplan.solver.factory import Factory
from coplan.solver.milp import Expression, Program, total
from coplan.solver.polygon import Market

import os

P = lambda k, v: float(os.environ.get(k, v))
REACH = int(P("REACH", 6))
FEWEST_CELLS = int(P("FEWEST", 25))  # a smaller master is faster without these rows
CUTS_PER_SHARE = int(P("CPS", 6))


def add_sources(factory: Factory, domain: Domain, j: int, markets: list[Market], cuts: list[list[Cut]]) -> None:
    program, setups = factory.program, factory.setup[j]
    floor = np.minimum.accumulate(domain.data.min_stock[j, ::-1])[::-1].tolist()  # the stock that is never sold
    spare = max(float(domain.data.opening_stock[j]) - floor[0], 0.0)
    for t, market in enumerate(markets):  # nothing is earned before the first setup, however steep the curve
        if cuts[t] and not spare and np.isinf(domain.high[j, t]):
            most = min(max(cut.mu, 0.0) * float(domain.most_sales[j, t]) + cut.phi for cut in cuts[t])
            program.at_most(market.revenue, most * total(setups[: t + 1]))
    if domain.seasonality.size < FEWEST_CELLS:
        return
    waiting: list[list[Expression]] = [[] for _ in markets]  # what is in stock at the end of each period
    for t in np.flatnonzero(domain.most_sales[j]).tolist():
        most, first = float(domain.most_sales[j, t]), max(t - (REACH // 2 if cuts[t] else REACH) + 1, 0)
        shares = [program.number(domain.quantity[j], 0.0, most) for _ in range(first, t + 1)]
        older = markets[t].sales - total(shares)
        program.at_most(0.0, older)
        if first == 0:
            program.at_most(older, spare)
        for share, setup in zip(shares, setups[first:], strict=False):
            program.at_most(share, most * setup)
        for k in range(max(first - 1, 0), t):
            waiting[k] += [older, *shares[: k + 1 - first]]
        if cuts[t]:
            sources = list(zip([older, *shares], [1.0, *setups[first:]], strict=False))
            _add_revenue(program, domain.money[j], markets[t], sources, cuts[t][:CUTS_PER_SHARE])
    for units, stock, unsold in zip(waiting, factory.stock[j], floor, strict=True):
        program.at_most(total(units), stock - unsold)


def _add_revenue(
    program: Program, money: float, market: Market, sources: list[tuple[Expression, Expression]], cuts: list[Cut]
) -> None:
    parts, earned, spent = [], [], []
    for share, setup in sources:
        parts.append(program.number(1.0, 0.0, 1.0))
        earned.append(program.number(money))
        spent.append(0.0 if isinstance(market.spend, float) else program.number(money))
        program.at_most(parts[-1], setup)
        for cut in cuts:
            program.at_most(earned[-1], cut.mu * share + cut.theta * spent[-1] + cut.phi * parts[-1])
    program.equal(total(parts), 1.0)
    program.at_most(total(spent), market.spend)
    program.at_most(market.revenue, total(earned))
