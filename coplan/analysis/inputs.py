"""What the analyses take besides a model."""

from dataclasses import dataclass
from typing import NamedTuple

FITTED_CURVES = ("linear", "isoelastic", "exponential")
AD_FIELDS = ("ad_effect", "ad_exponent")
NAMED_COLUMNS = ("product", "price", "quantity", "revenue", "date", "market")  # of a history, by a flag or a setting


@dataclass(frozen=True)
class Variation:
    """One input of a what-if study. `item` is a product or resource; None means all of them.

    A value is a number, a word that the field takes ("unlimited"), or a change such as "+10%" or "-5%".
    """

    field: str
    values: tuple[float | str, ...]
    item: str | None = None


class Observation(NamedTuple):
    """One row of sales history. `date` is a day or a longer period, spelt as `Period.label` spells it."""

    product: str
    price: float
    quantity: float
    season: str | None = None
    advertising: float | None = None
    date: str | None = None
    market: str | None = None
