"""What the analyses take besides a model."""

from dataclasses import dataclass

FITTED_CURVES = ("linear", "isoelastic", "exponential")


@dataclass(frozen=True)
class Variation:
    """One input of a what-if study. `item` is a product or resource; None means all of them.

    A value is a number, a word that the field takes ("unlimited"), or a change such as "+10%" or "-5%".
    """

    field: str
    values: tuple[float | str, ...]
    item: str | None = None


@dataclass(frozen=True)
class Observation:
    """One row of sales history."""

    product: str
    price: float
    quantity: float
    season: str | None = None
    advertising: float | None = None
