"""The tied prices of the diagnosis. Those of a large model are left out, which can only hide a shortfall."""

import numpy as np

from coplan.model.arrays import Arrays
from coplan.shapes import Floats
from coplan.solver import tuning
from coplan.solver.domain import Domain
from coplan.solver.program.factory import Prices
from coplan.solver.program.linear import Linear
from coplan.solver.program.program import Program
from coplan.solver.tied.knots import all_knots
from coplan.solver.tied.prices import add_prices, shift_of


class TiedVolumes:
    """Binds each tied cell's volume, shift included, to its price. It lies from `least` to `most`, each (J, T)."""

    def __init__(self, data: Arrays) -> None:
        self.domain = domain = Domain(data)
        self.knots = all_knots(domain)
        self.least = self._volume(domain.high) * ~domain.ties.open_top + domain.terms.least_shift
        self.most = self._volume(domain.low) + domain.terms.most_shift

    def _volume(self, price: Floats) -> Floats:
        volume = np.zeros(price.shape)
        for own in self.knots:
            volume[own.product, own.periods] = own.curve.volume(price[own.product, own.periods])
        return volume

    def add_to(self, program: Program, volume: Linear) -> Prices:
        domain = self.domain
        self.prices = add_prices(program, domain, domain.ties.opens, domain.low, domain.high)
        self._plain = volume - shift_of(domain.data, self.prices.price)
        for own in self.knots:
            curve = own.enclose(program, self.prices.price[own.product, own.periods[0]])
            plain = self._plain[own.product, own.periods]
            program.at_most(plain, curve.most)
            program.at_most(curve.least, plain)
        return self.prices

    def refine(self, x: Floats) -> bool:
        """Add knots where the solution is off the curve, and say whether there were any."""
        price = self.prices.price.value(x)
        error = np.abs(self._plain.value(x) - self._volume(price)) * self.domain.seasonality
        is_off = error > tuning.NEGLIGIBLE_LEEWAY * self.domain.quantity[:, None]
        before = sum(own.size for own in self.knots)
        for own in self.knots:
            if is_off[own.product, own.periods].any():
                own.refine(x)
        return sum(own.size for own in self.knots) > before
