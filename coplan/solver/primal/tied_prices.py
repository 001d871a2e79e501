"""The tied prices of the primal. Price points and paid changes stay as drafted, and all other prices may move.

The rules of prices are linear in P, so P is the variable, revenue is P·S, and the market's row has the curve.
"""

import numpy as np

from coplan.shapes import Bools, Floats
from coplan.solver import tuning
from coplan.solver.domain import Domain
from coplan.solver.parts import families
from coplan.solver.program.program import Program
from coplan.solver.solution import Draft
from coplan.solver.tied.cross import to_partners
from coplan.solver.tied.paths import allowed_path, moves, run_numbers, run_starts
from coplan.solver.tied.prices import add_prices, shift_of


class TiedPrices:
    """`volume` is f(P) and the shift, with the curve as its tangent at the `drafted` prices. It is 0 if not tied."""

    def __init__(self, program: Program, domain: Domain, draft: Draft) -> None:
        self.domain = domain
        data, ties = domain.data, domain.ties
        self._steps = 0
        self.is_tied = data.tied[:, None]
        self.drafted = drafted = np.where(self.is_tied, allowed_path(ties, draft.price), 1.0)

        is_charged = data.price_change_cost[:, None] > 0
        self._starts = starts = run_starts(ties, drafted)
        lowest = np.maximum(domain.low, self._saturating_price())
        keeps_today = is_charged & (np.cumsum(moves(ties, drafted), axis=1) == 0)
        is_held = ((ties.points.has_points & (not draft.between_points)) | is_in_slow_family(domain))[:, None]
        stays = is_held | keeps_today | (drafted < lowest)
        low, high = self._beside_given(np.where(stays, drafted, lowest), np.where(stays, drafted, domain.high), starts)
        is_crowded = data.crossed[:, None] & (drafted.size > tuning.MANY_TIED_CELLS)
        period = np.arange(data.shape[1])
        age = period - np.maximum.accumulate(period * starts, axis=1)
        copies = is_crowded & (age % tuning.PERIODS_PER_COPY == 0)
        self.prices = add_prices(program, domain, starts, low, high, copies)
        self.price = self.prices.price

        self._volume, self._slope = self._on_curve(drafted)
        self.volume = (self.price - drafted) * self._slope + self._volume + shift_of(data, self.price)
        self.drafted_volume = self._volume + data.shift(drafted)

    def _saturating_price(self) -> Floats:
        """(J, 1) below it, demand is more than could ever be sold."""
        price = np.zeros((self.domain.shape[0], 1))
        for rows, curve in self.domain.data.curves():
            price[rows] = np.fmax(curve.price(self.domain.most_volume[rows, None]), 0.0)
        return price

    def _beside_given(self, low: Floats, high: Floats, starts: Bools) -> tuple[Floats, Floats]:
        """The limit on a change to or from a price that stays is a limit on the other price."""
        change = self.domain.data.max_price_change[:, None]
        is_given = low == high
        after_given = starts[:, 1:] & is_given[:, :-1] & np.isfinite(change)
        before_given = starts[:, 1:] & is_given[:, 1:] & np.isfinite(change)
        earlier, later = self.drafted[:, :-1], self.drafted[:, 1:]
        with np.errstate(all="ignore"):
            low[:, 1:] = np.where(after_given, np.maximum(low[:, 1:], earlier * (1 - change)), low[:, 1:])
            high[:, 1:] = np.where(after_given, np.minimum(high[:, 1:], earlier * (1 + change)), high[:, 1:])
            low[:, :-1] = np.where(before_given, np.maximum(low[:, :-1], later / (1 + change)), low[:, :-1])
            highest = np.where(before_given & (change < 1), later / (1 - change), np.inf)
        high[:, :-1] = np.minimum(high[:, :-1], highest)
        return np.minimum(low, self.drafted), np.maximum(high, self.drafted)

    def _on_curve(self, price: Floats) -> tuple[Floats, Floats]:
        """f(P), and f′(P) where the price is a variable."""
        volume, slope = np.zeros((2, *price.shape))
        for rows, curve in self.domain.data.curves():
            volume[rows] = np.minimum(curve.volume(price[rows]), self.domain.most_volume[rows, None])
            slope[rows] = np.minimum(curve.slope(price[rows]), -tuning.TINY)
        return np.where(self.is_tied, volume, 0.0), np.where(self.price.varies, slope, 0.0)

    def off_tangent(self, x: Floats) -> tuple[Floats, Floats]:
        """By how much f(P) is above the tangent that `volume` has for it, and f′(P)."""
        price = self.price.value(x)
        volume, slope = self._on_curve(price)
        return volume - self._volume - (price - self.drafted) * self._slope, slope

    def curvature(self, x: Floats, gamma: Floats, following: Floats, margin: Floats) -> Floats:
        """Of the loss in each price: γ(−2f′ − margin·f″), and a stand-in for the cross terms.

        `following` is near 0 where sales are lost. If steps go on for long it grows, so that the prices come to rest.
        """
        price = self.price.value(x)
        nudge = tuning.SLIVER * self.domain.price_unit[:, None]
        slope = self._on_curve(price)[1]
        bend = (self._on_curve(price + nudge)[1] - slope) / nudge
        own = np.maximum(-2 * slope * following - margin * bend, -slope * tuning.LEAST_CURVATURE)
        self._steps += 1
        own *= tuning.STIFFENING ** max(self._steps - tuning.PATIENT_INTERIOR_STEPS, 0)
        unit = self.domain.price_unit
        ratio = (unit[self.domain.data.partner] / unit[:, None])[:, :, None]
        pulls = tuning.CROSS_CURVATURE * np.abs(self.domain.data.cross_slope)[:, :, None] * gamma[:, None]
        cross = np.sum(pulls * ratio, axis=1) + to_partners(self.domain, pulls / ratio)
        return np.where(self.price.varies, gamma * own + cross, 0.0)

    def chosen(self, x: Floats) -> Floats:
        """A price that is at a limit, or at the one before, but for a rounding error is made exactly that."""
        price = self.price.value(x)[self._starts][run_numbers(self._starts)]
        for limit in (self.prices.low, self.prices.high):
            price = np.where(np.isclose(price, limit, rtol=tuning.NOISE_IN_PRICE, atol=0), limit, price)
        return np.where(self.price.varies, price, self.drafted)


def is_in_slow_family(domain: Domain) -> Bools:
    """(J,). In a large plant, moving the prices of large families would make each step take many times as long."""
    family = families(domain.data)
    is_large = np.bincount(family)[family] > tuning.LARGEST_QUICK_FAMILY
    return is_large & (domain.seasonality.size > tuning.SLOW_PRIMAL_CELLS)
