"""What each cell can earn, net of advertising, as a concave function of its sales that is never too low.

For any μ, revenue less θW is at most μS + φ(μ, θ). The function is the least of these lines over a grid of μ.
"""

import copy
from collections.abc import Callable

import numpy as np

from coplan.shapes import Floats, Ints, Numbers
from coplan.solver import tuning
from coplan.solver.decomposition.compiled import entry
from coplan.solver.decomposition.piecewise import PIECE, Function, height, put
from coplan.solver.decomposition.tied_plans import TiedPlans
from coplan.solver.domain import Domain
from coplan.solver.pricing.bands import Bands
from coplan.solver.pricing.proven_response import proven_response
from coplan.solver.pricing.response import Cells

SPAN = np.dtype([("start", np.int64), ("stop", np.int64)], align=True)


class Revenue:
    """The function of band b in period t is `pieces[start:stop]`, for the (bands, T) `spans`.

    With a `dollar` of None there is no advertising at all, which serves first plans but proves nothing. Tied products
    have no pieces here: `tied` stands for them.
    """

    def __init__(
        self, domain: Domain, bands: Bands, dollar: float | None, spacing: float, tick: Callable[[float], None]
    ) -> None:
        """`spacing` is that of the grid, as a share of the price. The error goes with its square."""
        self.domain = domain
        self.bands = bands
        self.dollar = dollar
        self.tied: TiedPlans | None = None
        self.first_band: Ints = np.searchsorted(bands.owner, np.arange(domain.shape[0] + 1))
        self._grid = _grid(spacing)
        self._precision = tuning.RESPONSE_PER_SPACING * spacing**2
        periods = domain.shape[1]
        self.spans = np.zeros((len(bands.owner), periods), SPAN)
        chunks: list[Function] = [np.empty(0, PIECE)]
        count = 0
        for members, cells in bands.blocks(domain, max(tuning.REVENUE_BLOCK_CELLS // periods, 1)):
            tick(tuning.WORK_PER_REVENUE_CELL * len(members) * periods)
            pieces, ends = self._functions(cells, bands.owner[members])
            self.spans["start"][members] = count + np.append(0, ends[:-1]).reshape(-1, periods)
            self.spans["stop"][members] = count + ends.reshape(-1, periods)
            chunks.append(pieces)
            count += len(pieces)
        self.pieces = np.concatenate(chunks)

    def with_tied(self, tied: TiedPlans) -> "Revenue":
        twin = copy.copy(self)
        twin.tied = tied
        return twin

    def _functions(self, cells: Cells, owner: Ints) -> tuple[Function, Ints]:
        domain = self.domain
        unit = domain.price_unit[owner, None]
        cost = domain.cheapest[owner]
        on_grid = cost[..., None] + unit[..., None] * self._grid
        at_ceiling = np.where(np.isfinite(cells.high), cells.high, cost)  # the slope of sales below demand
        mu = -np.sort(-np.dstack([on_grid, at_ceiling]), axis=2)
        if not cells.advertised and np.all(cells.low == cells.high):
            mu = cells.high[..., None]
        by_slope = cells.map(lambda table: table[..., None])
        if self.dollar is None:
            phi = by_slope.without_advertising(mu).value
            lift: Numbers = 0.0
        else:
            phi = proven_response(by_slope, mu, self.dollar, self._precision * domain.money[owner, None, None]).value
            lift = cells.lift(cells.most_spend)
        phi = phi - domain.sunk_cost[owner, :, None]
        least = np.maximum(cells.least_sales, domain.least_sales[owner])
        demand = cells.seasonality * (cells.curve.volume(cells.low) + lift)
        most = np.maximum(np.minimum(demand, domain.most_sales[owner]), least)

        pieces = np.empty(mu.size, PIECE)
        ends = np.empty(least.size, np.int64)
        slopes, levels = (np.ascontiguousarray(table).reshape(least.size, -1) for table in (mu, phi))
        negligible = np.repeat(tuning.ROUNDING * domain.money[owner], least.shape[1])
        _least_of_lines(slopes, levels, least.flatten(), most.flatten(), negligible, pieces, ends)
        return pieces[: ends[-1]].copy(), ends


def _grid(spacing: float) -> Floats:
    """Costs above the cheapest, as shares of the typical price. They are close together where the true one may lie."""
    low, high = tuning.CLOSE_COSTS
    below = -np.arange(spacing, -low, tuning.SPACING_BELOW_COST * spacing)
    above = np.expm1(np.arange(0.0, np.log1p(high), spacing))
    return np.concatenate([below, above, tuning.FAR_COSTS])


@entry
def _least_of_lines(
    slopes: Floats, levels: Floats, least: Floats, most: Floats, negligible: Floats, pieces: Function, ends: Ints
) -> None:
    """Write each cell's function into `pieces`, and where it ends into `ends`. Its lines come steepest first."""
    count = 0
    for cell in range(len(slopes)):
        first = count
        for k in range(slopes.shape[1]):
            slope = slopes[cell, k]
            level = levels[cell, k]
            while count > first:
                last = pieces[count - 1]
                if level + slope * last.left > height(last, last.left):
                    break
                count -= 1
            left = least[cell]
            if count > first:
                last = pieces[count - 1]
                last.right = most[cell]
                if level + slope * most[cell] >= height(last, most[cell]) - negligible[cell]:
                    continue
                left = (level - last.level) / (last.slope - slope)
                last.right = left
            put(pieces[count], left, most[cell], level, slope)
            count += 1
        ends[cell] = count
