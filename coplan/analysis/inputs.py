"""What the analyses take besides a model."""

from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from coplan.errors import InputError

FITTED_CURVES = ("linear", "isoelastic", "exponential")
AD_FIELDS = ("ad_effect", "ad_exponent")
NAMED_COLUMNS = ("product", "price", "quantity", "revenue", "date", "market")  # of a history, by a flag or a setting
LARGEST_CHANGE = 10  # of an elasticity or a volume in a stress test, as a fraction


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


def change_of(value: object) -> float:
    """A fraction, from a fraction or from a percentage such as "-30%". A bare 30 is refused: it may lack its sign."""
    text = str(value).strip().replace("−", "-")
    is_percentage = text.endswith("%")
    with suppress(ArithmeticError):
        change = Decimal(text.removesuffix("%")) / (100 if is_percentage else 1)
        if -1 < float(change) <= (LARGEST_CHANGE if is_percentage else 1):
            return float(change) + 0.0
    raise InputError(
        f"{value!r:.40} is no change to test. Give a percentage above -100% and up to +{LARGEST_CHANGE:.0%}, "
        "such as -30% or +30%, or a fraction up to 1, such as -0.3."
    )
