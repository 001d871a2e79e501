"""The ways to split a relaxation in two, so that its blend lies on neither side: by a setup, a price or a lot."""

from typing import NamedTuple, Protocol

import numpy as np

from coplan.shapes import Floats
from coplan.solver import tuning
from coplan.solver.decomposition.duals import Relaxation
from coplan.solver.setups import NO_SETUP, OPEN, SETUP
from coplan.solver.terms import whole_steps


class Split(Protocol):
    @property
    def product(self) -> int: ...

    def keep(self, relaxation: Relaxation, upper: bool) -> None:
        """Leave the product only the plans on one side."""


class SetupSplit(NamedTuple):
    product: int
    period: int

    def keep(self, relaxation: Relaxation, upper: bool) -> None:
        choices = relaxation.plans.choices[[self.product]]
        choices[0, self.period] = SETUP if upper else NO_SETUP
        relaxation.decide(np.array([self.product]), choices)


class PriceSplit(NamedTuple):
    product: int
    first_upper_band: int

    def keep(self, relaxation: Relaxation, upper: bool) -> None:
        owner = relaxation.plans.revenue.bands.owner
        is_upper = np.arange(len(owner)) >= self.first_upper_band
        relaxation.possible &= (owner != self.product) | (is_upper == upper)
        bands = relaxation.columns.band[[self.product]]
        relaxation.columns.forget(np.array([self.product]), ~relaxation.possible[bands])


class TiedPriceSplit(NamedTuple):
    """Today's price is the last band, and so is always on the upper side."""

    product: int
    period: int
    first_upper_band: int  # among the product's own

    def keep(self, relaxation: Relaxation, upper: bool) -> None:
        tied = relaxation.plans.tied
        assert tied is not None
        first, last = tied.bands.first_band[self.product : self.product + 2]
        tied.possible[first:last, self.period] &= (np.arange(last - first) >= self.first_upper_band) == upper
        is_upper = relaxation.columns.paths[[self.product], :, self.period] >= self.first_upper_band
        relaxation.columns.forget(np.array([self.product]), is_upper != upper)


class LotSplit(NamedTuple):
    product: int
    period: int
    most_lower_lot: float

    def keep(self, relaxation: Relaxation, upper: bool) -> None:
        stage = relaxation.plans.stages[self.product, self.period]
        if upper:
            stage["least_lot"] = self.most_lower_lot + stage["lot_step"]
            stage["choice"] = SETUP
        else:
            stage["most_lot"] = self.most_lower_lot
        lots = relaxation.columns.lots[[self.product], :, self.period]
        is_upper = lots > self.most_lower_lot + stage["lot_step"] / 2
        relaxation.columns.forget(np.array([self.product]), is_upper != upper)


def likely_splits(relaxation: Relaxation, size: Floats) -> list[Split]:
    """Those that divide the blends of the largest products most evenly. `size` is (J,)."""
    return [split for kind in (_by_setup, _by_price, _by_tied_price, _by_lot) for split in kind(relaxation, size)]


def _best(score: Floats, count: int) -> list[tuple[int, ...]]:
    order = np.argsort(-score, axis=None, kind="stable")[:count]
    return [tuple(map(int, np.unravel_index(place, score.shape))) for place in order if score.flat[place] > 0]


def _evenness(upper_weight: Floats) -> Floats:
    lesser = np.minimum(upper_weight, 1 - upper_weight)
    return lesser * (lesser > tuning.LEAST_DOUBT)


def _by_setup(relaxation: Relaxation, size: Floats) -> list[Split]:
    columns = relaxation.columns
    evenness = _evenness(columns.blended(columns.setups)) * (relaxation.plans.choices == OPEN)
    return [SetupSplit(j, t) for j, t in _best(evenness * size[:, None], tuning.SETUP_SPLITS)]


def _by_price(relaxation: Relaxation, size: Floats) -> list[Split]:
    columns = relaxation.columns
    first_upper = np.floor(np.sum(columns.weight * columns.band, axis=1)).astype(int) + 1
    upper_weight = np.sum(columns.weight * (columns.band >= first_upper[:, None]), axis=1)
    return [PriceSplit(j, int(first_upper[j])) for (j,) in _best(_evenness(upper_weight) * size, tuning.PRICE_SPLITS)]


def _by_tied_price(relaxation: Relaxation, size: Floats) -> list[Split]:
    columns, domain = relaxation.columns, relaxation.domain
    if not domain.has_ties:
        return []
    first_upper = np.floor(columns.blended(1.0 * columns.paths) + tuning.ROUNDING).astype(int) + 1
    evenness = _evenness(columns.blended(1.0 * (columns.paths >= first_upper[:, None]))) * domain.ties.opens
    best = _best(evenness * domain.money[:, None], tuning.PRICE_SPLITS)
    return [TiedPriceSplit(j, t, int(first_upper[j, t])) for j, t in best]


def _by_lot(relaxation: Relaxation, size: Floats) -> list[Split]:
    columns, stages = relaxation.columns, relaxation.plans.stages
    step = stages["lot_step"]
    if not step.any():
        return []
    lower = whole_steps(columns.blended(columns.lots), step)
    is_upper = columns.lots > (lower + step / 2)[:, None, :]
    evenness = _evenness(columns.blended(is_upper * 1.0)) * (step > 0) * (lower >= stages["least_lot"])
    return [LotSplit(j, t, float(lower[j, t])) for j, t in _best(evenness * size[:, None], tuning.LOT_SPLITS)]
