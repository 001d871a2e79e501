"""The example plans, by name."""

from collections.abc import Callable
from typing import Any

from coplan.gloves import gloves
from coplan.model import Model, Product, Resource
from coplan.settings import Settings
from coplan.workbook.document import Document

# fmt: off
_MONTHS =  ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_OUTDOOR = (0.35, 0.45, 0.85, 1.35, 1.75, 1.85, 1.70, 1.40, 0.95, 0.60, 0.40, 0.35)
_INDOOR =  (0.85, 0.85, 1.10, 1.15, 1.05, 0.95, 0.85, 0.85, 1.10, 1.20, 1.20, 0.85)
_AUTUMN =  (0.70, 0.65, 0.70, 0.70, 0.65, 0.65, 0.80, 1.25, 1.90, 1.85, 1.35, 0.80)
_STEADY =  (0.90, 0.95, 1.05, 1.05, 1.05, 1.00, 0.95, 0.95, 1.05, 1.10, 1.05, 0.90)

_PAINTS = (
    # name, season, today's price, cans a month, elasticity, unit cost, hours per 1,000 cans to mix and to fill
    ("Wall white 10 L",    _INDOOR,  42.0, 5200, 2.4, 23.5, 10, 7),
    ("Wall white 2.5 L",   _INDOOR,  14.5, 7800, 2.1,  7.2,  3, 5),
    ("Wall colour 2.5 L",  _INDOOR,  22.0, 6100, 1.8,  9.4,  4, 5),
    ("Ceiling matt 5 L",   _INDOOR,  24.0, 3400, 2.2, 12.6,  6, 6),
    ("Gloss trim 1 L",     _STEADY,  13.0, 4300, 1.7,  5.3,  3, 4),
    ("Primer 2.5 L",       _STEADY,  17.0, 3900, 2.0,  8.1,  4, 5),
    ("Masonry 10 L",       _OUTDOOR, 58.0, 2600, 2.1, 29.0, 13, 8),
    ("Fence stain 5 L",    _OUTDOOR, 19.0, 6900, 2.5, 10.8,  5, 6),
    ("Deck oil 2.5 L",     _OUTDOOR, 27.0, 3100, 1.9, 12.2,  4, 5),
    ("Floor varnish 2.5 L", _AUTUMN, 36.0, 1500, 1.8, 15.5,  6, 5),
    ("Damp seal 1 L",      _AUTUMN,  16.0, 1900, 1.7,  6.4,  3, 4),
)
_SPECIALS: dict[str, dict[str, Any]] = {
    "Wall white 10 L":   {"min_sales": 2000, "min_stock": 800, "closing_stock": 2000},
    "Wall white 2.5 L":  {"min_stock": 1000, "closing_stock": 3000},
    "Wall colour 2.5 L": {"ad_effect": 6},
    "Masonry 10 L":      {"max_stock": 5000},
    "Fence stain 5 L":   {"ad_effect": 10, "max_stock": 12000},
    "Deck oil 2.5 L":    {"ad_effect": 5},
    "Damp seal 1 L":     {"min_lot": 3000},
}
_CONTRACT = Product(
    "Store brand 5 L", demand="fixed", alpha=4000, price=15.5, seasonality=_STEADY, unit_cost=10.9, holding_cost=0.16,
    setup_cost=600, capacity_use={"Mixing": 0.005, "Filling": 0.006}, setup_time={"Mixing": 3, "Filling": 1.5},
    opening_stock=1500, min_sales=tuple(round(4000 * share) for share in _STEADY))
_MIXING =  (280, 270, 290, 290, 290, 290, 290, 180, 290, 290, 290, 210)
_FILLING = (290, 280, 300, 290, 290, 290, 300, 190, 290, 300, 290, 220)
# fmt: on


def _gloves() -> Document:
    units = "Quantities and totals in thousands; prices and unit costs in dollars."
    return Document(gloves(1, 50, ad_budget=2), Settings(gap=1e-5, units=units))


def _factory() -> Document:
    """A made-up paint works, whose summer peak meets its August holiday."""
    products = [
        Product(
            name,
            today_price=price,
            today_volume=volume,
            elasticity=elasticity,
            seasonality=season,
            unit_cost=cost,
            holding_cost=round(0.015 * cost, 2),
            setup_cost=400 + 50 * mixing,
            capacity_use={"Mixing": mixing / 1000, "Filling": filling / 1000},
            setup_time={"Mixing": 3, "Filling": 1.5},
            opening_stock=round(volume * season[0] / 2, -2),
            min_price=round(0.9 * price, 1),
            max_price=round(1.1 * price, 1),
            **_SPECIALS.get(name, {}),
        )
        for name, season, price, volume, elasticity, cost, mixing, filling in _PAINTS
    ]
    resources = [
        Resource("Mixing", _MIXING, overtime_cost=56, overtime_limit=60),
        Resource("Filling", _FILLING, overtime_cost=44, overtime_limit=80),
    ]
    model = Model(_MONTHS, [*products, _CONTRACT], resources, ad_budget=40_000)
    return Document(model, Settings(units="Made-up data for a paint works: cans, dollars and machine hours."))


EXAMPLES: dict[str, Callable[[], Document]] = {"gloves": _gloves, "factory": _factory}
