"""An earlier plan to begin a search from. It is matched to the model by names, so the model may have changed since."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coplan.model import Model
from coplan.model.arrays import Arrays
from coplan.model.curves import Array
from coplan.plan import Plan
from coplan.result import Result


@dataclass(frozen=True)
class EarlierPlan:
    """The arrays have a row per product and a column per period. `price` is NaN where there was none.

    Nothing in it is trusted: the search checks it against the model like any other plan.
    """

    products: Sequence[str]
    periods: Sequence[str]
    price: Array
    sales: Array
    production: Array
    advertising: Array

    @classmethod
    def of(cls, result: Result) -> "EarlierPlan":
        names = [product.name for product in result.model.products]
        plan = result.plan
        return cls(names, result.model.periods, plan.price, plan.sales, plan.production, plan.advertising)

    def plan_for(self, model: Model, data: Arrays) -> Plan:
        """The same decisions in this model, and none for a product or period that is new. They may break its rules."""
        rows, earlier_rows = _matches([product.name for product in model.products], self.products)
        columns, earlier_columns = _matches(model.periods, self.periods)

        def carried(table: Array, blank: float) -> Array:
            values = np.full(data.shape, blank)
            values[np.ix_(rows, columns)] = np.asarray(table, dtype=float)[np.ix_(earlier_rows, earlier_columns)]
            return np.where(np.isfinite(values) & (values >= 0), values, blank)

        production = carried(self.production, 0.0)
        return Plan(
            data,
            price=carried(self.price, np.nan),
            sales=carried(self.sales, 0.0),
            production=production,
            setup=(production > 0).astype(float),
            advertising=carried(self.advertising, 0.0),
        )


def _matches(names: Sequence[str], earlier: Sequence[str]) -> tuple[list[int], list[int]]:
    """The places of the names that are in both lists, in the one and in the other."""
    earlier_place = {name: place for place, name in enumerate(earlier)}
    places = [place for place, name in enumerate(names) if name in earlier_place]
    return places, [earlier_place[names[place]] for place in places]
