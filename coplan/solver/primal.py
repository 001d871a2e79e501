"""The primal problem: the best prices, quantities and advertising for given setups, under every rule of the model.

In terms of the volume v = f(P) and the lift u = δW^r all the constraints but the budget are linear, and revenue is
γ·v·P(v) + P(v)·(γu − lost). Where that is concave the answer is the best there is; elsewhere it is a local optimum
near the draft.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from coplan.model.curves import Array
from coplan.plan import Plan
from coplan.solver import interior
from coplan.solver.domain import Domain
from coplan.solver.network import Columns, Network, Packing, Rows

ELASTIC = 1e4  # the cost of breaking a limit, in typical prices


class Worth(NamedTuple):
    """What one more of each thing is worth."""

    unit: Array  # (J, T) μ
    capacity: Array  # (R, T) λ
    dollar: float  # θ ≥ 1, of the advertising budget


@dataclass(frozen=True)
class Draft:
    """Setups to keep, and prices and spends to start from; each (J, T). A spend of 0 under a minimum stays 0."""

    setup: Array
    price: Array
    spend: Array
    worth: Worth  # the duals that the draft answers to


@dataclass(frozen=True)
class Solution:
    """A plan, which breaks some rule if its setups allow no better, and its duals."""

    plan: Plan
    worth: Worth
    settled: bool = True  # whether the plan is the best for its setups

    @property
    def draft(self) -> Draft:
        return Draft(self.plan.setup > 0, self.plan.price, self.plan.advertising, self.worth)


def solve_primal(domain: Domain, draft: Draft, tick: Callable[[], None], near: bool = False) -> Solution:
    """`near` keeps close to the draft's prices and spends, where there may be several local optima."""
    problem = _FixedSetups(domain, draft)
    barrier = 1e-4 if near else 0.02
    with np.errstate(all="ignore"):
        x, y = interior.minimise(problem, *problem.start(draft, barrier), barrier, tick)
    return problem.solution(x, y)


class _FixedSetups:
    """An `interior.Problem` over the variables that are free to move."""

    def __init__(self, domain: Domain, draft: Draft) -> None:
        self.domain = domain
        data = self.data = domain.data
        self.setup = draft.setup & domain.may_set_up
        self.constant, self.exponent = data.constant[:, None], data.ad_exponent[:, None]
        self.effect = np.where(domain.advertised, data.ad_effect, 1.0)[:, None]
        low, high = self._markets(draft)
        self.network = Network(self.gamma, data.capacity_use)
        self.budget = data.ad_budget if domain.budget_binds and np.any(high["lift"] > low["lift"]) else None
        quantity, money, load = domain.quantity[:, None], domain.money[:, None], domain.load[:, None]
        walled = np.isfinite(data.max_stock).any(axis=1, keepdims=True)
        low |= {"production": data.min_lot[:, None] * self.setup, "stock": data.min_stock, "sales": data.min_sales}
        high |= {
            "production": np.where(self.setup, np.inf, 0.0),
            "stock": data.max_stock,
            "sales": np.where(self.gamma > 0, np.inf, data.min_sales),
            "unmade": np.where(walled | (np.arange(data.shape[1]) == 0), np.inf, 0.0),
            "dumped": np.where(np.isfinite(data.max_stock), np.inf, 0.0),
            "unwanted": np.where(data.min_sales > 0, np.inf, 0.0),
            "idle": np.inf,
            "overtime": data.overtime_limit,
            "overload": np.inf,
            "unspent": np.inf if self.budget else 0.0,
        }
        volume = quantity / np.maximum(domain.seasonality.mean(axis=1, keepdims=True), 1e-100)
        lift = np.minimum(volume, high["lift"])
        unit = dict.fromkeys(("idle", "overtime", "overload"), load) | {"unspent": self.budget or 1.0}
        unit = (
            dict.fromkeys(Columns._fields, quantity) | unit | {"volume": volume, "shared_volume": volume, "lift": lift}
        )
        free = {name: high[name] - low.get(name, 0.0) > 1e-11 * unit[name] for name in Columns._fields}
        self.columns, self.rows = Packing(self.network.column_shapes, free), Packing(self.network.row_shapes)
        self.fixed, (self.low, self.high, self.unit) = low, map(self.columns.pack, (low, high, unit))
        ad_money = np.minimum(money, domain.most_spend)
        shared = dict.fromkeys(("idle", "overtime", "overload"), money.mean() * len(money) ** 0.5) | {
            "unspent": ad_money.mean() * ad_money.size**0.5
        }
        self.money = self.columns.pack(shared | {"lift": ad_money}, money)
        self.row_unit = self._join_rows(Rows(quantity, quantity, load, self.budget or 1.0))
        self.floor = Rows(*(1e-16 * row**2 / money.max() for row in (quantity, quantity, load, self.budget or 1.0)))
        self._set_costs()

    def _markets(self, draft: Draft) -> tuple[dict[str, Array], dict[str, Array]]:
        """Set `gamma`, which is 0 in the cells that will sell nothing, and return the market variables' limits."""
        domain, data, constant = self.domain, self.data, self.constant
        least, most, self.drafted = np.zeros((3, *data.shape))
        for rows, cells in domain.groups:
            price = np.clip(np.nan_to_num(draft.price[rows], nan=np.inf, posinf=np.inf), cells.low, cells.high)
            least[rows], most[rows], self.drafted[rows] = map(cells.curve.volume, (cells.high, cells.low, price))
        floor = np.minimum.accumulate(data.min_stock[:, ::-1], axis=1)[:, ::-1]
        supplied = np.logical_or.accumulate(self.setup, axis=1) | (data.opening_stock[:, None] > floor)
        # Beyond the price that ends plain demand, and under a minimum spend, a cell is either advertised or not.
        beyond = np.where(constant, self.drafted, most) < -1e-9 * data.alpha[:, None]
        either_or = beyond | (data.ad_minimum[:, None] > 0)
        advertised = supplied & (domain.most_spend > 0) & ((draft.spend > 0) | ~either_or)
        least = np.where(advertised | constant, least, np.maximum(least, 0.0))
        closed = (beyond & ~advertised) | (~supplied & (data.allow_lost_sales | (~constant & (least <= 0))))
        self.gamma = np.where(closed, 0.0, domain.seasonality)
        most = np.where(beyond, np.minimum(most, 0.0), most)
        moves = self.gamma > 0
        most = np.where(constant, np.where(moves.any(axis=1, keepdims=True), most, least), np.where(moves, most, least))
        refusable = data.allow_lost_sales & moves & (constant | advertised | (least > 1e-12 * most))
        refusable &= constant | np.isfinite(data.max_price)
        low, high = (
            {
                "volume": end * ~constant,
                "shared_volume": (end * constant)[:, :1],
                "lift": domain.lift(spend) * advertised,
            }
            for end, spend in (
                (least, data.ad_minimum[:, None]),
                (most, domain.most_spend * (1 + 0.1 * domain.budget_binds)),
            )
        )
        return low, high | {"lost": np.where(refusable, np.inf, 0.0)}

    def _set_costs(self) -> None:
        data, domain = self.data, self.domain
        earned = domain.price_unit / np.where(data.capacity_use > 0, data.capacity_use, np.inf)
        capacity = np.maximum(earned.max(axis=1), domain.money.sum() / domain.load) + data.overtime_cost.max(axis=1)
        dearest = data.unit_cost.max(axis=1) + data.holding_cost.sum(axis=1)
        unit = (ELASTIC * (domain.price_unit + capacity @ data.capacity_use) + 10 * dearest)[:, None]
        elastic = {"unmade": unit, "dumped": unit, "unwanted": unit, "overload": 10 * ELASTIC * capacity[:, None]}
        plain = {"production": data.unit_cost, "stock": data.holding_cost, "overtime": data.overtime_cost}
        self.cost = self.columns.pack(plain | elastic)
        self.elastic = self.columns.pack(elastic) > 0
        opening = np.zeros(data.shape)
        opening[:, 0] = data.opening_stock
        self.offset = self._join_rows(Rows(opening, 0.0, data.setup_time @ self.setup - data.capacity, 0.0))

    def _columns(self, free: Array, rest: dict[str, Array] | None = None) -> Columns:
        return Columns(*self.columns.unpack(free, rest))

    def _rows(self, flat: Array) -> Rows:
        return Rows(*self.rows.unpack(flat))

    def _join_rows(self, rows: Rows) -> Array:
        return self.rows.pack(rows._asdict())

    def _spend(self, lift: Array) -> Array:
        return (lift / self.effect) ** (1 / self.exponent) if self.domain.advertised.any() else lift

    def start(self, draft: Draft, barrier: float) -> tuple[Array, Array]:
        lift, quantity = self.domain.lift(draft.spend), self.domain.quantity[:, None]
        sales = self.gamma * (self.drafted + lift)
        lot = sales.sum(axis=1, keepdims=True) / np.maximum(self.setup.sum(axis=1, keepdims=True), 1)
        wish = {"volume": self.drafted, "shared_volume": self.drafted[:, :1], "lift": lift, "sales": sales}
        wish |= {"production": lot, "stock": self.data.min_stock + quantity / 2}
        x = self.columns.pack(wish)
        margin = np.minimum(self.high - self.low, self.unit) * np.sqrt(barrier) / 2
        x = np.clip(x, self.low + margin, self.high - margin)
        x[self.elastic] = barrier * self.money[self.elastic] / self.cost[self.elastic]
        worth = -self.domain.cheapest
        return x, self._join_rows(Rows(worth, worth, 0.0, 0.0))

    def linearise(self, x: Array, y: Array) -> tuple[Array, Array, Array]:
        at, gamma, constant = self._columns(x, self.fixed), self.gamma, self.constant
        volume = at.volume + at.shared_volume
        price, fall, bend = np.zeros((3, *gamma.shape))  # P, −dP/dv and −d²(vP)/dv²
        for rows, cells in self.domain.groups:
            price[rows] = np.clip(cells.curve.price(volume[rows]), cells.low, cells.high)
            fall[rows] = np.where(cells.low < cells.high, -1 / np.minimum(cells.curve.slope(price[rows]), -1e-100), 0.0)
            bend[rows] = fall[rows] / cells.curve.pass_through(price[rows])
        price, fall, bend = (np.where(gamma > 0, array, 0.0) for array in (price, fall, bend))
        bend = np.where(constant, np.maximum(bend, fall / 2), bend)  # some, even where revenue has none
        by_volume = fall * (gamma * (volume + at.lift) - at.lost * constant) - gamma * price
        spend = self._spend(at.lift)
        lift_cost = np.where(at.lift > 0, spend / (self.exponent * at.lift), 0.0)
        lift_bend = np.where(at.lift > 0, lift_cost * (1 / self.exponent - 1) / at.lift, 0.0) * (1 + max(y[-1], 0.0))
        # As v·(v + u) = (v² + (v + u)² − u²)/2, moving curvature onto sales stands in for the cross term.
        moved = np.minimum(bend / 2, fall) * (at.lift > 0)
        # Where sales are lost, they do not follow the price, and revenue is straight in it.
        following = 0.05 + 0.95 / (1 + (at.lost * constant / (0.02 * np.maximum(at.sales, 1e-100))) ** 2)
        moved, bend = moved * following, bend * following
        gradient = {"lift": lift_cost - gamma * price, "lost": np.where(constant, price, self.domain.high)}
        hessian = {
            "sales": np.where(gamma > 0, moved / gamma, 0.0),
            "lift": np.maximum(lift_bend - gamma * moved, 0.2 * lift_bend),
        }
        for table, values in ((gradient, by_volume), (hessian, gamma * (bend - moved))):
            table |= {"volume": values, "shared_volume": values.sum(axis=1, keepdims=True)}
        self.network.lift_cost = lift_cost * (self.budget is not None)
        residual = self._join_rows(self.network.times(at)) + self.offset
        residual[-1] = spend.sum() + at.unspent[0] - self.budget if self.budget else 0.0
        return self.columns.pack(gradient) + self.cost, self.columns.pack(hessian), residual

    def times(self, step: Array) -> Array:
        return np.concatenate(self.network.times(self._columns(step)), axis=None)

    def transposed_times(self, y: Array) -> Array:
        return self.columns.pack(self.network.transposed_times(self._rows(y))._asdict())

    def factor(self, weights: Array) -> Callable[[Array], Array]:
        solve = self.network.factor(self._columns(weights), self.floor)
        return lambda residual: np.concatenate(solve(self._rows(residual)), axis=None)

    def solution(self, x: Array, y: Array) -> Solution:
        x = np.where(x - self.low < 1e-8 * self.unit, self.low, x)
        at, worth = self._columns(x, self.fixed), self._rows(y)
        plan = self.domain.plan(at.production, at.sales, self._spend(at.lift))
        spare = at.idle > 1e-6 * self.domain.load[:, None]
        theta = 1 + max(float(y[-1]), 0.0) * bool(self.budget and at.unspent[0] < 1e-6 * self.budget)
        return Solution(plan, Worth(-worth.balance, np.where(spare, 0.0, np.maximum(worth.capacity, 0.0)), theta))
