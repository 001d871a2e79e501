"""The rules of prices that no price list can keep together, whatever is made. A clash names each of its two cells."""

from collections.abc import Iterator

import numpy as np

from coplan.errors import Problem
from coplan.model.arrays import Arrays
from coplan.model.inputs import ModelInputs
from coplan.model.price_points import PricePoints
from coplan.model.price_reach import NEAR, Reach, allowed_prices, price_floors, reach_forwards


def price_clashes(model: ModelInputs, data: Arrays) -> list[Problem]:
    products = np.flatnonzero(data.tied)
    if not products.size:
        return []
    found = reach_forwards(data, products, price_floors(data, products), data.max_price[products])
    problems: list[Problem] = []
    for row in np.flatnonzero(found.is_empty.any(axis=1)):
        own = Reach(*(table[row] for table in found))
        problems += _Clash(model, data, int(products[row]), own).problems()
    return list(dict.fromkeys(problems or _index_clash(model, data)))


class _Clash:
    """The first period in which one product can have no price."""

    def __init__(self, model: ModelInputs, data: Arrays, j: int, found: Reach) -> None:
        self.model, self.data, self.j = model, data, j
        self.t = t = int(found.is_empty.argmax())
        self.name = model.products[j].name
        self.when = model.periods[t]
        self.floor, self.ceiling = data.min_price[j, t], data.max_price[j, t]
        self.is_locked = not np.isnan(data.locked_price[j] if data.constant[j] else data.locked_price[j, t]).all()
        self.low_before = found.low[t - 1] if t else data.today_price[j]
        self.high_before = found.high[t - 1] if t else data.today_price[j]
        self.points = PricePoints(data, np.array([j]))

    def problems(self) -> Iterator[Problem]:
        first = self.points.up(price_floors(self.data, np.array([self.j]))[:, self.t])[0]
        if first > self.ceiling or np.isinf(first):
            return self._no_point(first)
        return self._out_of_reach(first)

    def _at_limit(self, field: str, message: str) -> Problem:
        return Problem(message, "locked_price" if self.is_locked else field, self.name, period=self.t)

    def _no_point(self, next_up: float) -> Iterator[Problem]:
        next_down = self.points.down(np.array([self.ceiling]))[0]
        nearest = [f"{point:.10g}" for point in (next_down, next_up) if 0 <= point < np.inf]
        hint = f"The nearest {'are' if len(nearest) > 1 else 'is'} {' and '.join(nearest)}."
        if self.is_locked:
            fault = f"The locked price ({self.floor:.10g}) is not a price point. {hint} Change it or clear it."
        else:
            limits = f"from {self.floor:.10g} " + (f"to {self.ceiling:.10g}" if self.ceiling < np.inf else "up")
            fault = f"No price point lies within the price limits, {limits}. {hint} Widen the limits."
        yield self._at_limit("max_price" if next_up < np.inf else "min_price", fault)
        field = "price_step" if self.points.stepped[0] else "price_list"
        message = (
            f"This leaves {self.name} no price in {self.when}. Allow more price points, or ease that period's limit."
        )
        yield Problem(message, field, self.name)

    def _out_of_reach(self, first: float) -> Iterator[Problem]:
        data, j = self.data, self.j
        must_rise = self.floor > self.high_before
        limit, before = (self.floor, self.high_before) if must_rise else (self.ceiling, self.low_before)
        kind = "locked" if self.is_locked else "minimum" if must_rise else "maximum"
        point = first if must_rise else self.points.down(np.array([self.ceiling]))[0]
        needs = "" if point == limit else f", which needs the price point {point:.10g},"
        start = f"today's price ({before:.10g})"
        if self.t:
            start = f"{before:.6g}, the {'highest' if must_rise else 'lowest'} price possible in the period before"
        fault = f"The {kind} price ({limit:.10g}){needs} cannot be reached in {self.when} from {start}"
        if data.may_change[j, self.t]:
            reason = f"a price may move by {data.max_price_change[j]:.2%} at the most".replace(".00%", "%")
            remedy = "Allow a larger change"
            rule = Problem(f"This keeps {self.name} from its {kind} price. {remedy}.", "max_price_change", self.name)
        else:
            reason = "that period has no price review"
            remedy = f"Add a review in {self.when}"
            rule = Problem(f"{self.name} needs a new price in {self.when}. Add a review there.", "price_reviews")
        yield self._at_limit("min_price" if must_rise else "max_price", f"{fault}: {reason}. {remedy}, or ease it.")
        yield rule


def _index_clash(model: ModelInputs, data: Arrays) -> Iterator[Problem]:
    if data.index_weight.any():
        lowest = data.index_weight[data.tied] @ allowed_prices(data).low
        if lowest.max() > data.max_price_index * (1 + NEAR):
            message = (
                f"In {model.periods[int(lowest.argmax())]} the lowest prices allowed give an index of "
                f"{np.ceil(lowest.max() * 1e4 - 1e-6) / 1e4:g}, and the maximum is {data.max_price_index:g}. "
                "Raise the maximum, lower the minimum prices, or let prices change sooner or further."
            )
            yield Problem(message, "max_price_index")
