"""What `solve` returns."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from coplan.model import Model
from coplan.model.curves import Array
from coplan.plan import Plan

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["optimal", "time_limit", "interrupted", "stalled"]


def relative_gap(profit: float, bound: float) -> float:
    """(bound − profit) / max(|bound|, |profit|); 0 when both are 0, and inf while either is unknown."""
    if math.isinf(profit) or math.isinf(bound):
        return math.inf
    return (bound - profit) / max(abs(bound), abs(profit)) if bound > profit else 0.0


@dataclass(frozen=True)
class Progress:
    """The state of a search. `profit` is −inf until there is a plan, and `bound` is inf until there is a proof."""

    seconds: float
    profit: float
    bound: float

    @property
    def gap(self) -> float:
        return relative_gap(self.profit, self.bound)


@dataclass(frozen=True)
class Limit:
    """A limit that costs profit. Easing it by one unit in all of `periods` gains about `worth`.

    `product` is "" for a limit of the whole model.
    """

    field: str
    product: str
    periods: tuple[int, ...]
    worth: float


@dataclass(frozen=True, eq=False)
class Result:
    """The best plan found, and a proof of how good it is: no plan earns more than `bound`.

    The figures, `to_frame` and `to_dict` are public. The attributes from `model` to `history` serve the report.
    """

    status: Status
    bound: float
    seconds: float
    iterations: int
    model: Model = field(repr=False)
    plan: Plan = field(repr=False)
    shadow_price: Array = field(repr=False)  # (R, T) worth of one more unit of capacity, with these setups
    budget_worth: float = field(repr=False)  # profit from one more unit of budget, after paying for it
    limits: tuple[Limit, ...] = field(repr=False)  # the costliest first
    history: tuple[Progress, ...] = field(repr=False)
    profit: float = field(init=False)
    gap: float = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "profit", self.plan.profit)
        object.__setattr__(self, "gap", relative_gap(self.profit, self.bound))

    def _columns(self) -> dict[str, Array]:
        """Those that only some models can have come last, and only in those models."""
        plan, data = self.plan, self.plan.data
        occasional = {  # name: (whether it applies, its values)
            "backlog": (data.may_backlog.any(), plan.backlog),
            "shortfall": (data.target_stock.any(), plan.shortfall),
            "price_change_cost": (data.price_change_cost.any(), plan.costs.get("price_change", np.zeros(data.shape))),
            "cross_demand": (data.crossed.any(), plan.cross_demand),
        }
        return {
            "price": plan.price,
            "sales": plan.sales,
            "production": plan.production,
            "stock": plan.stock,
            "setup": plan.setup.astype(int),
            "advertising": plan.advertising,
            "demand": plan.demand,
            "lost_sales": plan.lost_sales,
        } | {name: values for name, (applies, values) in occasional.items() if applies}

    def _by_period(self) -> dict[str, list[float]]:
        return {"price_index": self.plan.price_index.tolist()} if self.model.max_price_index else {}

    def to_frame(self) -> pd.DataFrame:
        """One row per product and period."""
        import pandas as pd

        periods, products = self.model.periods, self.model.products
        labels = {
            "product": [product.name for product in products for _ in periods],
            "period": list(periods) * len(products),
        }
        figures = {name: values.ravel() for name, values in self._columns().items()}
        repeated = {name: values * len(products) for name, values in self._by_period().items()}
        return pd.DataFrame({**labels, **figures, **repeated})

    def to_dict(self) -> dict[str, Any]:
        """The result as `coplan solve --json` prints it."""
        plan, columns = self.plan, self._columns()
        columns["price"] = np.where(np.isnan(plan.price), np.array(None), plan.price)
        columns["backlog"] = plan.backlog
        loads = {"used": plan.used, "overtime": plan.overtime, "shadow_price": self.shadow_price}

        def rows(items: Any, tables: dict[str, Array]) -> list[dict[str, Any]]:
            return [
                {"name": item.name} | {name: table[i].tolist() for name, table in tables.items()}
                for i, item in enumerate(items)
            ]

        figures = ("status", "profit", "bound", "gap", "seconds", "iterations")
        return {name: getattr(self, name) for name in figures} | {
            "ad_spend": float(plan.advertising.sum()),
            **self._by_period(),
            "products": rows(self.model.products, columns),
            "resources": rows(self.model.resources, loads),
        }
