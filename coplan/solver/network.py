"""The constraints of a plan with fixed setups, as a linear map, and a solver for their normal equations.

Each product is a chain of stock balances, and only the capacity and budget rows join the products. So the equations
are one tridiagonal system per product plus one small dense one, and the work grows linearly with the products.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack, lu_factor, lu_solve

from coplan.model.curves import Array


class Columns(NamedTuple):
    """The variables. The last of each shape are elastic: dear, and used only where the setups allow no plan."""

    production: Array  # (J, T)
    stock: Array
    sales: Array
    volume: Array  # f(P), where the price is dynamic
    lift: Array  # δW^r
    lost: Array
    unmade: Array
    dumped: Array
    unwanted: Array
    idle: Array  # (R, T)
    overtime: Array
    overload: Array
    shared_volume: Array  # (J, 1) f(P), where the price is constant
    unspent: Array  # (1,)


class Rows(NamedTuple):
    balance: Array  # (J, T) earlier stock + production − sales − stock
    market: Array  # (J, T) sales + lost − γ(volume + lift)
    capacity: Array  # (R, T) use + idle − overtime
    budget: Array  # (1,) spend + unspent


class Packing:
    """Named arrays to and from one flat vector, which holds only their `free` entries."""

    def __init__(self, shapes: dict[str, tuple[int, ...]], free: dict[str, Array] | None = None) -> None:
        self._parts, self.size = [], 0
        for name, shape in shapes.items():
            mask = np.broadcast_to(True if free is None else free[name], shape)
            count = int(np.count_nonzero(mask))
            where = slice(None) if count == mask.size else np.flatnonzero(mask)
            self._parts.append((name, shape, where, slice(self.size, self.size + count)))
            self.size += count

    def pack(self, arrays: Mapping[str, Array], default: Array = 0.0) -> Array:
        vector = np.empty(self.size)
        for name, shape, where, span in self._parts:
            if span.stop > span.start:
                array = arrays.get(name, default)
                vector[span] = (array if np.shape(array) == shape else np.broadcast_to(array, shape)).ravel()[where]
        return vector

    def unpack(self, vector: Array, rest: Mapping[str, Array] | None = None) -> Iterator[Array]:
        """The arrays, with the entries that are not free from `rest`, or 0."""
        for name, shape, where, span in self._parts:
            if isinstance(where, slice):
                yield vector[span].reshape(shape)
            elif where.size:
                array = np.full(shape, rest.get(name, 0.0) if rest else 0.0, order="C")
                array.ravel()[where] = vector[span]
                yield array
            else:
                yield np.broadcast_to(rest.get(name, 0.0) if rest else 0.0, shape)


class Network:
    def __init__(self, seasonality: Array, use: Array) -> None:
        self.seasonality, self.use = seasonality, use
        cells, loads = seasonality.shape, (len(use), seasonality.shape[1])
        self.column_shapes = dict(zip(Columns._fields, [*[cells] * 9, *[loads] * 3, (cells[0], 1), (1,)], strict=True))
        self.row_shapes = dict(zip(Rows._fields, [cells, cells, loads, (1,)], strict=True))
        self.lift_cost: Array = np.zeros(cells)  # dW/d(lift): the budget row's coefficients

    def times(self, x: Columns) -> Rows:
        balance = x.production - x.sales - x.stock + x.unmade - x.dumped
        balance[:, 1:] += x.stock[:, :-1]
        market = x.sales + x.lost - x.unwanted - self.seasonality * (x.volume + x.shared_volume + x.lift)
        capacity = self.use @ x.production + x.idle - x.overtime - x.overload
        return Rows(balance, market, capacity, np.sum(self.lift_cost * x.lift) + x.unspent)

    def transposed_times(self, y: Rows) -> Columns:
        stock = -y.balance
        stock[:, :-1] += y.balance[:, 1:]
        volume = -self.seasonality * y.market
        return Columns(
            production=y.balance + self.use.T @ y.capacity,
            stock=stock,
            sales=y.market - y.balance,
            volume=volume,
            lift=volume + self.lift_cost * y.budget,
            lost=y.market,
            unmade=y.balance,
            dumped=-y.balance,
            unwanted=-y.market,
            idle=y.capacity,
            overtime=-y.capacity,
            overload=-y.capacity,
            shared_volume=volume.sum(axis=1, keepdims=True),
            unspent=y.budget,
        )

    def factor(self, d: Columns, floor: Rows) -> Callable[[Rows], Rows]:
        """A solver for A·diag(d)·Aᵀ + diag(floor)."""
        gamma, use = self.seasonality, self.use
        resources, periods = d.idle.shape
        chains = _Chains(d, floor, gamma)
        shared = chains.solve(np.zeros_like(gamma), gamma)
        stiffness = d.shared_volume / (1 + d.shared_volume * np.sum(gamma * shared[1], axis=1, keepdims=True))

        def within_products(balance: Array, market: Array) -> tuple[Array, Array]:
            balance, market = chains.solve(balance, market)
            amount = stiffness * np.sum(gamma * market, axis=1, keepdims=True)
            return balance - amount * shared[0], market - amount * shared[1]

        ad_link = -gamma * d.lift * self.lift_cost
        ad_balance, ad_market = within_products(np.zeros_like(gamma), ad_link)
        joint = np.zeros((resources * periods + 1,) * 2)
        joint[:-1, :-1] = chains.coupling(use)
        if stiffness.any():
            swing = (use.T[:, :, None] * (np.sqrt(stiffness) * d.production * shared[0])[:, None, :]).reshape(
                len(gamma), -1
            )
            joint[:-1, :-1] += swing.T @ swing
        joint[-1, :-1] = joint[:-1, -1] = -(use @ (d.production * ad_balance)).ravel()
        joint[-1, -1] = max(np.sum(d.lift * self.lift_cost**2 - ad_link * ad_market), 0.0)
        own = np.append(d.idle + d.overtime + d.overload + floor.capacity, d.unspent + floor.budget)
        np.fill_diagonal(joint, (joint.diagonal() + own) * (1 + 1e-14))
        scale = joint.diagonal() ** -0.5
        factors = lu_factor(joint * scale * scale[:, None], check_finite=False)

        def solve(r: Rows) -> Rows:
            balance, market = within_products(r.balance, r.market)
            rest = np.append(r.capacity - use @ (d.production * balance), r.budget - np.sum(ad_link * market))
            y = scale * lu_solve(factors, scale * rest, check_finite=False)
            capacity = y[:-1].reshape(resources, periods)
            balance, market = within_products(r.balance - d.production * (use.T @ capacity), r.market - ad_link * y[-1])
            return Rows(balance, market, capacity, y[-1:])

        return solve


class _Chains:
    """The balance and market rows of every product, with dynamic prices.

    They are the equations of a ladder of resistors. Adding up conductances from each end factors them without a
    subtraction, which keeps them accurate when the weights span twenty orders of magnitude.
    """

    def __init__(self, d: Columns, floor: Rows, gamma: Array) -> None:
        market = d.lost + d.unwanted + gamma**2 * (d.volume + d.lift) + floor.market
        self.market_total = market + d.sales
        self.sales_share = d.sales / self.market_total
        other = market * self.sales_share + d.unmade + d.dumped + floor.balance
        other[:, -1] += d.stock[:, -1]
        ground, link = (other + d.production).T, d.stock.T.copy()
        link[-1] = 0.0
        left, right = np.zeros((2, *link.shape))
        for t in range(1, len(link)):
            before, after = ground[t - 1] + left[t - 1], ground[-t] + right[-t]
            left[t] = link[t - 1] * before / (link[t - 1] + before)
            right[-t - 1] = link[-t - 1] * after / (link[-t - 1] + after)
        pivot = ground + left + link
        self.ratio = link / pivot  # (T, J)
        self.pivots, self.lower = pivot.T.ravel(), -self.ratio.T.ravel()[: max(pivot.size - 1, 1)]
        self.production, self.rest = d.production.T, other.T + left + right

    def solve(self, balance: Array, market: Array) -> tuple[Array, Array]:
        flat = (balance + self.sales_share * market).ravel()
        balance = lapack.dpttrs(self.pivots, self.lower, flat)[0] if flat.size > 1 else flat / self.pivots
        balance = balance.reshape(market.shape)
        return balance, market / self.market_total + self.sales_share * balance

    def coupling(self, use: Array) -> Array:
        """(R·T, R·T) what the products add to the capacity rows, once their own rows are eliminated."""
        resources, periods = len(use), len(self.ratio)
        pairs = (use[:, None, :] * use[None, :, :]).reshape(resources**2, use.shape[1]).T
        block = np.zeros((periods, periods, resources**2))
        reach, t = self.production / (self.production + self.rest), np.arange(periods)
        block[t, t] = (reach * self.rest) @ pairs
        for lag in range(1, periods):
            reach = reach[1:] * self.ratio[:-lag]
            if lag % 4 == 0:
                reach[reach < 1e-80] = 0.0  # numbers near underflow are very slow
            block[t[:-lag], t[lag:]] = block[t[lag:], t[:-lag]] = -(reach * self.production[:-lag]) @ pairs
        square = block.reshape(periods, periods, resources, resources).transpose(2, 0, 3, 1)
        return square.reshape(resources * periods, resources * periods)
