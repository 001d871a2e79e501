"""What the dynamic program needs for the tied products, and the prices that it finds for them."""

import copy
from typing import NamedTuple

import numpy as np

from coplan.shapes import Bools, Floats, Ints
from coplan.solver import tuning
from coplan.solver.decomposition.envelope import MARKET
from coplan.solver.decomposition.extras import count_of, extras
from coplan.solver.decomposition.price_bands import PriceBands, given_path
from coplan.solver.decomposition.product import Records
from coplan.solver.decomposition.tied_product import PRICE_STEP, plan_tied_products
from coplan.solver.domain import Domain
from coplan.solver.tied.cross import Balance, to_partners


class Outlook(NamedTuple):
    """The (J, T) prices and spends that seem best, and what one more of shift seems to be worth to each cell."""

    price: Floats
    spend: Floats
    rho: Floats


class TiedPlans:
    """Each product pays ρ for the shift that it counts on, and is paid ρ for the shifts that it causes.

    With a `centre`, it chooses that shift for itself, which a proof needs. Otherwise the shift is given.
    """

    def __init__(
        self, domain: Domain, bands: PriceBands, outlook: Outlook, dollar: float | None, centre: Balance | None = None
    ) -> None:
        self.domain = domain
        self.bands = bands
        self.outlook = outlook
        self.centre = centre
        self.proves = bands.cover_all and (centre is not None or not domain.data.crossed.any())
        self.owner = bands.owner
        self.extras = extras(domain, outlook.spend, dollar, outlook.rho, centre)
        self.markets = self._markets()
        self.expect(outlook.price)
        self._exists: Bools = bands.bands["low"] <= bands.bands["high"]  # (bands, T)
        self.possible = self._exists.copy()
        self.wanted = self.possible
        self.steps = np.zeros(domain.shape, PRICE_STEP)
        self.worth = np.zeros(domain.shape[0])

    @classmethod
    def at(cls, domain: Domain, price: Floats, spend: Floats, dollar: float | None) -> "TiedPlans":
        """With every price given."""
        return cls(domain, given_path(domain, price), Outlook(price, spend, np.zeros(domain.shape)), dollar)

    def _markets(self) -> Records:
        domain, data, rho = self.domain, self.domain.data, self.outlook.rho
        ruled = self.bands.ruled[:, None]
        markets = np.zeros(domain.shape, MARKET)
        markets["gamma"] = domain.seasonality
        markets["least_sales"] = domain.terms.orders
        markets["most_sales"] = domain.most_sales
        markets["may_lose"] = data.allow_lost_sales
        markets["extras"] = count_of(self.extras)
        markets["shift_cost"] = rho
        markets["cross_worth"] = self._cross_worth(rho)
        markets["today_price"] = np.nan_to_num(data.today_price)[:, None]
        if self.centre:
            markets["credit"] = self.centre.credit
            markets["centre"] = self.centre.price
        markets["may_change"] = data.may_change | ~ruled
        markets["most_change"] = np.where(ruled, data.max_price_change[:, None], np.inf)
        markets["change_cost"] = data.price_change_cost[:, None] * ruled
        markets["change_cost"][:, 0] *= ~np.isnan(data.today_price)
        markets["same_sales"] = tuning.ROUNDING * domain.quantity[:, None]
        markets["steepest"] = tuning.PROHIBITIVE * domain.price_unit[:, None]
        return markets

    def _cross_worth(self, rho: Floats) -> Floats:
        return to_partners(self.domain, self.domain.data.cross_slope[:, :, None] * rho[:, None])

    def revalue(self, rho: Floats, prices: Floats, shifts: Floats) -> Floats:
        """Take a new ρ for shifts that are given. Return what that adds to plans with these (J, plans, T) tables."""
        markets, cross_worth = self.markets, self._cross_worth(rho)
        by_price = (cross_worth - markets["cross_worth"])[:, None] * (prices - markets["today_price"][:, None])
        by_shift = (rho - markets["shift_cost"])[:, None] * shifts
        markets["shift_cost"], markets["cross_worth"] = rho, cross_worth
        return np.sum(by_price - by_shift, axis=2)

    def copy(self) -> "TiedPlans":
        twin = copy.copy(self)
        for name in ("markets", "possible", "steps", "worth"):
            setattr(twin, name, getattr(self, name).copy())
        twin.wanted = twin.possible
        return twin

    def expect(self, price: Floats) -> None:
        """Where the shifts are given, take them to be those of these prices."""
        if self.centre is None:
            self.markets["given_shift"] = self.domain.data.shift(price)

    def charge(self, products: Ints, index_price: Floats) -> None:
        self.markets["index_cost"][products] = self.domain.data.index_weight[products, None] * index_price

    def _on_paths(self, paths: Ints) -> Bools:
        """(bands, T) where each product's (J, T) path of bands runs."""
        return np.arange(len(self.owner))[:, None] == (self.bands.first_band[:-1, None] + paths)[self.owner]

    def decide(self, products: Ints, paths: Ints) -> None:
        """Hold these products to their rows of the (J, T) `paths`."""
        self.possible &= self._on_paths(paths) | ~np.isin(self.owner, products)[:, None]

    def release(self, products: Ints) -> None:
        self.possible |= self._exists & np.isin(self.owner, products)[:, None]

    def want_near(self, paths: Ints | None) -> None:
        """Try only today's price and the bands beside these paths, or all if there are none."""
        self.wanted = self.possible
        if paths is None or not self.bands.ruled.any():
            return
        near = self._on_paths(paths)
        is_today = np.isin(np.arange(len(near)) + 1, self.bands.first_band)[:, None]
        today = self.domain.data.today_price[self.owner, None]
        keeps_today = (near & is_today)[self.bands.first_band[self.owner + 1] - 1]
        above_today = self.bands.bands["low"] >= today
        beside_today = ~is_today & (above_today != np.roll(above_today, 1, axis=0))
        near &= ~is_today
        near |= np.roll(near, 1, axis=0) | np.roll(near, -1, axis=0)
        near |= keeps_today & (beside_today | np.roll(beside_today, -1, axis=0))
        may_slide = self.domain.data.may_change[self.owner].all(axis=1, keepdims=True)  # a change, in time
        for _ in range(tuning.SLIDING_PERIODS):
            near[:, 1:] |= near[:, :-1] & may_slide
            near[:, :-1] |= near[:, 1:] & may_slide
        was_today = np.roll(keeps_today, tuning.SLIDING_PERIODS, axis=1) | keeps_today | ~may_slide
        was_today[:, : tuning.SLIDING_PERIODS] = True
        self.wanted = self.possible & np.where(is_today, was_today, near)

    def effort(self, products: Ints) -> Floats:
        """How many bands each product tries in a typical period."""
        return np.bincount(self.owner, self.wanted.mean(axis=1), self.domain.shape[0])[products].astype(float)

    def plan(self, products: Ints, stages: Records, steps: Records) -> None:
        first_band, bands, corners, *_ = self.bands
        tables = self.markets, self.extras, first_band, bands, self.wanted, corners
        plan_tied_products(products, stages, *tables, self.worth, steps, self.steps)
