"""Cross elasticities that no market is likely to have. All are judged at today's prices, for a rise of 1%."""

from collections.abc import Iterator

import numpy as np

from coplan.advice.outlook import Outlook
from coplan.errors import Problem
from coplan.model import Model
from coplan.plan import TOLERANCE
from coplan.wording import count

_LARGEST = 5  # a cross elasticity beyond this was probably typed as a percentage
_MOST_NAMED = 3  # products of a family
_FIELD = "cross_elasticity"


def cross_slips(outlook: Outlook) -> Iterator[Problem]:
    """A family gets only the first kind of warning that it deserves, as one wrong figure sets off several."""
    if outlook.data.crossed.any():
        for members in _families(outlook.model):
            family = _Family(outlook, members)
            checks = (family.too_large, family.grows, family.member_grows, family.overflows, family.opposed)
            yield from next(filter(None, (list(check()) for check in checks)), [])


def _families(model: Model) -> list[list[int]]:
    """The groups of products that cross effects join, directly or through others."""
    place = {product.name: j for j, product in enumerate(model.products)}
    family = {j: {j} for j in place.values()}
    for j, product in enumerate(model.products):
        for name, elasticity in (product.cross_elasticity or {}).items():
            if elasticity and family[j] is not family[place[name]]:
                joined = family[j] | family[place[name]]
                family |= dict.fromkeys(joined, joined)
    return [sorted(members) for j, members in family.items() if len(members) > 1 and j == min(members)]


class _Family:
    """`cross[a, b]` is the elasticity of a's demand to b's price. `own`, `volume` and `price` are by member."""

    def __init__(self, outlook: Outlook, members: list[int]) -> None:
        data = outlook.data
        products = [outlook.model.products[j] for j in members]
        self.names = [product.name for product in products]
        self.price = data.today_price[members]
        curves = [data.curve(j) for j in members]
        level = np.array([curve.volume(price) for curve, price in zip(curves, self.price, strict=True)])
        slope = np.array([curve.slope(price) for curve, price in zip(curves, self.price, strict=True)])
        self.own = -slope * self.price / level
        self.volume = level * data.seasonality[members].sum(axis=1)
        place = {name: a for a, name in enumerate(self.names)}
        self.cross = np.zeros((len(members), len(members)))
        for a, product in enumerate(products):
            for name, elasticity in (product.cross_elasticity or {}).items():
                if elasticity:
                    self.cross[a, place[name]] = elasticity

    def too_large(self) -> Iterator[Problem]:
        for a, b in np.argwhere(np.abs(self.cross) > _LARGEST).tolist():
            figure = self.cross[a, b]
            message = (
                f"A cross elasticity of {figure:g} says that a rise of 1% in the price of {self.names[b]} moves this "
                f"product's demand by {abs(figure):g}%. Most lie between -1 and 1. Check the decimal point."
            )
            yield self._at_pair(a, b, message)

    def grows(self) -> Iterator[Problem]:
        growth = self.volume @ (self.cross.sum(axis=1) - self.own)
        if growth > TOLERANCE * self.volume.sum():
            a, b = np.unravel_index(np.argmax(self.volume[:, None] * self.cross), self.cross.shape)
            message = (
                f"Raising the prices of {self._listed()} by 1% each would raise their total volume by "
                f"{growth / self.volume.sum():.2g}%, which is unlikely and favours high prices. "
                "Lower the cross elasticities, or check each product's own elasticity."
            )
            yield self._at_pair(int(a), int(b), message)

    def member_grows(self) -> Iterator[Problem]:
        total = self.cross.sum(axis=1)
        for a in np.flatnonzero(total > self.own + TOLERANCE).tolist():
            message = (
                f"The cross elasticities add up to {total[a]:.3g}, which is more than this product's own elasticity "
                f"({self.own[a]:.3g}), so it would sell more if all prices rose alike. Check both."
            )
            yield self._at_pair(a, int(self.cross[a].argmax()), message)

    def overflows(self) -> Iterator[Problem]:
        """It must hold in units and in money, since a large pack may well give way to several small ones."""
        revenue = self.volume * self.price
        won, lost = self.volume @ self.cross, self.volume * self.own
        in_money = revenue @ self.cross > revenue * self.own * (1 + TOLERANCE)
        for b in np.flatnonzero((won > lost * (1 + TOLERANCE)) & in_money & (lost > 0)).tolist():
            a = int(np.argmax(self.volume * self.cross[:, b]))
            message = (
                f"For each unit that {self.names[b]} loses when its price rises, other products would gain "
                f"{won[b] / lost[b]:.3g}, which is unlikely and favours a high price for it. Lower this cross "
                "elasticity: it is a percentage of this product's own demand."
            )
            yield self._at_pair(a, b, message)

    def opposed(self) -> Iterator[Problem]:
        for a, b in np.argwhere((self.cross < 0) & (self.cross.T > 0)).tolist():
            message = (
                f"This cross elasticity ({self.cross[a, b]:g}) makes {self.names[b]} a complement, and the one in the "
                f"other direction ({self.cross[b, a]:g}) makes it a substitute. Check the signs."
            )
            yield self._at_pair(a, b, message)

    def _listed(self) -> str:
        if len(self.names) > _MOST_NAMED + 1:
            return f"{', '.join(self.names[:_MOST_NAMED])} and {count(len(self.names) - _MOST_NAMED, 'other')}"
        return f"{', '.join(self.names[:-1])} and {self.names[-1]}"

    def _at_pair(self, a: int, b: int, message: str) -> Problem:
        return Problem(message, _FIELD, self.names[a], resource=self.names[b])
