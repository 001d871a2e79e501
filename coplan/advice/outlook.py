"""What each product could earn alone: the yardstick by which an input looks odd."""

from collections.abc import Iterator

import numpy as np

from coplan.model import Model, Product
from coplan.model.arrays import Arrays
from coplan.model.curves import Array
from coplan.model.price_reach import price_limits
from coplan.result import Result
from coplan.wording import brief

SAME_UNITS = "Check that both are in the same units."


class Outlook:
    """Each product alone, without advertising, at the prices that earn most over its lowest unit cost so far.

    `price` is (J, T), as are the `floor` and `ceiling` that the limits and the rules of prices leave. `volume`,
    `revenue` and `margin` are (J,) sums over the periods. `most_capacity` is (R, 1), of any one period with overtime.
    """

    def __init__(self, model: Model, result: Result | None) -> None:
        self.model = model
        self.data = data = result.plan.data if result else Arrays.of(model)
        cost = np.minimum.accumulate(data.unit_cost, axis=1)
        for t in reversed(range(data.shape[1] - 1)):  # with backlog, a later and cheaper lot may serve the sale
            cost[:, t] = np.where(data.may_backlog[:, t], cost[:, t + 1], cost[:, t])
        self.floor, self.ceiling = price_limits(data)
        self.price = np.empty(data.shape)
        with np.errstate(all="ignore"):
            for rows, curve in data.curves():
                self.price[rows] = np.clip(curve.best_price(cost[rows]), self.floor[rows], self.ceiling[rows])
            demand = data.demand(self.price, np.zeros(data.shape))
            self.volume = demand.sum(axis=1)
            self.revenue = np.nansum(demand * self.price, axis=1)
            self.margin = np.nansum(demand * np.maximum(self.price - cost, 0.0), axis=1)
        self.most_capacity = (data.capacity + data.overtime_limit).max(axis=1, keepdims=True)
        self.selling = np.asarray(data.seasonality.any(axis=1))
        self.suspect = self.selling.copy()
        if result:
            plan = result.plan
            earned = (plan.revenue - sum(plan.costs.values())).sum(axis=1)
            self.suspect &= ~(plan.production.any(axis=1) & (earned > 0))

    def products(self, chosen: Array) -> Iterator[tuple[int, Product]]:
        return ((j, self.model.products[j]) for j in np.flatnonzero(chosen).tolist())

    def does_not_fit(self, what: str, taken: float, resource: int) -> str:
        return (
            f"{what} takes {brief(taken)} of {self.model.resources[resource].name}, and no period has more than "
            f"{brief(self.most_capacity[resource, 0])}, so the product cannot be made. {SAME_UNITS}"
        )

    def unless_helped(self, j: int) -> str:
        """What the figures here leave out, as words to follow one of them."""
        helps = {"advertising": self.data.ad_effect[j], "cross effects": self.data.cross_slope[j].any()}
        named = " or ".join(name for name, applies in helps.items() if applies)
        return named and f" without {named}"
