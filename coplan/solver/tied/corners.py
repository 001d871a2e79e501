"""A range of prices as a few corners, of which some mix matches or beats every price in the range.

Between two knots a and b, take the price P = (1 − s)a + s·b. The mix with weights (1 − s)², 2s(1 − s) and s² of a, the
middle and b has that price, and the volume of the chord. Its revenue is exact too, if the middle earns a bonus of
(b − a)(f(a) − f(b))/4. The curve leaves its chord by at most s(1 − s)(b − a)|f′(b) − f′(a)|, which a second middle
corner covers. Whatever is added to the volume, and whatever share of demand is served, is the same at each corner.
"""

from typing import NamedTuple

import numpy as np

from coplan.model.curves import Curve
from coplan.shapes import Bools, Floats
from coplan.solver import tuning
from coplan.solver.domain import Domain


class Stretches(NamedTuple):
    """`knots` and `volume` have the knots on their last axis. The others have the stretches between them.

    Each of those is a multiple of s(1 − s), and is 0 for a stretch with no allowed price inside it.
    """

    knots: Floats
    volume: Floats
    is_filled: Bools
    gain: Floats  # of revenue over its chord, where the volume is on its own chord
    sag: Floats  # of the volume below its chord
    bulge: Floats  # and above it


class Corners(NamedTuple):
    """The last axis has the corners. Volumes and bonuses are before seasonality."""

    price: Floats
    volume: Floats
    bonus: Floats  # earned beyond price × sales, in proportion to the share of demand that is served
    spread: Floats  # to take from a square in the price, which then is exact in the mix
    least_volume: Floats  # at the prices that the corner helps to stand for; inf for a middle corner


class TiedCurve:
    """One tied product's demand curve. Where sales may be lost, it is cut off at a volume that could never be sold."""

    def __init__(self, domain: Domain, j: int) -> None:
        self.curve: Curve = domain.data.curve(j)
        self.lost_sales = domain.data.allow_lost_sales
        self.most_volume = float(domain.most_volume[j])
        kinks = np.array([self.curve.inflection, self.curve.price(self.most_volume)], dtype=float)
        self.kinks: Floats = kinks[kinks > 0]  # every set of knots must have those that lie within it

    def volume(self, price: Floats) -> Floats:
        return np.minimum(self.curve.volume(price), self.most_volume)

    def stretches(self, knots: Floats, is_filled: Bools | bool = True) -> Stretches:
        """`knots` rise along their last axis, and may repeat."""
        volume = self.volume(knots)
        width, fall = np.diff(knots), -np.diff(volume)
        is_filled = is_filled & (width > 0)
        bend = np.diff(np.broadcast_to(self.curve.slope(knots), knots.shape)) * width
        bend = np.where(is_filled & (fall > tuning.LAST_DIGITS * np.abs(volume[..., 1:])), bend, 0.0)
        return Stretches(knots, volume, is_filled, width * fall * is_filled, np.maximum(bend, 0), np.maximum(-bend, 0))

    def corners(self, knots: Floats, is_filled: Bools | bool = True) -> Corners:
        _, volume, is_filled, gain, sag, bulge = self.stretches(knots, is_filled)
        least_volume = volume.copy()
        least_volume[..., :-1] = np.where(is_filled, volume[..., 1:], volume[..., :-1])
        parts = [Corners(knots, volume, np.zeros(knots.shape), np.zeros(knots.shape), least_volume)]

        width = np.diff(knots) * is_filled
        middle = knots[..., :-1] + width / 2
        on_chord = volume[..., :-1] + np.diff(volume) * is_filled / 2
        # Where sales may be lost, any lower volume is a share of the highest.
        for off_chord in (bulge / 2,) if self.lost_sales or self.curve.straight else (bulge / 2, -sag / 2):
            bonus = gain / 4 + np.abs(off_chord) * width / 2
            corner = Corners(middle, on_chord + off_chord, bonus, width**2 / 4, np.full(middle.shape, np.inf))
            needed = is_filled.any(axis=tuple(range(knots.ndim - 1)))
            parts.append(Corners(*(table[..., needed] for table in corner)))
        return joined(parts)

    def beyond(self, top: Floats, is_open: Bools, can_sell: Bools) -> Corners:
        """Corners for the prices above an open top, where revenue falls as they rise. To the rules they are `top`."""
        price = top[..., None] * np.array(tuning.BEYOND_THE_TOP)
        volume = self.curve.volume(price)
        revenue = price * volume * can_sell[..., None]
        next_volume = np.concatenate([volume[..., 1:], np.zeros_like(volume[..., :1])], axis=-1)
        tops = np.broadcast_to(top[..., None], price.shape)
        bonus = np.where(is_open[..., None], np.maximum(revenue - tops * next_volume, 0.0), 0.0)
        volume = np.where(is_open[..., None], next_volume, self.volume(tops))
        return Corners(tops, volume, bonus, np.zeros(price.shape), volume)


def joined(parts: list[Corners]) -> Corners:
    return Corners(*(np.concatenate(tables, axis=-1) for tables in zip(*parts, strict=True)))
