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
    ("Wall white 10 L",     _INDOOR,  38.99, 5200, 1.9, 24.6, 10, 7),
    ("Wall white 2.5 L",    _INDOOR,  15.99, 7800, 2.7,  7.2,  3, 5),
    ("Wall colour 2.5 L",   _INDOOR,  21.99, 6100, 1.8,  9.4,  4, 5),
    ("Ceiling matt 5 L",    _INDOOR,  23.99, 3400, 2.1, 12.6,  6, 6),
    ("Gloss trim 1 L",      _STEADY,  11.85, 4300, 1.4,  5.3,  3, 4),
    ("Primer 2.5 L",        _STEADY,  18.99, 3900, 2.5,  8.1,  4, 5),
    ("Masonry 10 L",        _OUTDOOR, 53.60, 2600, 1.8, 30.5, 13, 8),
    ("Fence stain 5 L",     _OUTDOOR, 17.49, 6900, 2.3, 11.4,  5, 6),
    ("Fence stain 2.5 L",   _OUTDOOR, 11.99, 3100, 2.2,  6.1,  3, 5),
    ("Floor varnish 2.5 L", _AUTUMN,  38.99, 1500, 2.2, 15.5,  6, 5),
    ("Damp seal 1 L",       _AUTUMN,  15.99, 1900, 1.7,  6.4,  3, 4),
)
_SPECIALS: dict[str, dict[str, Any]] = {
    "Wall white 10 L":     {"cross_elasticity": {"Wall white 2.5 L": 0.2}, "min_stock": 800, "closing_stock": 2000},
    "Wall white 2.5 L":    {"cross_elasticity": {"Wall white 10 L": 0.3}, "min_stock": 1000, "closing_stock": 3000},
    "Wall colour 2.5 L":   {"ad_effect": 6},
    "Gloss trim 1 L":      {"lot_multiple": 1000},
    "Masonry 10 L":        {"ad_effect": 3, "max_stock": 5000},
    "Fence stain 5 L":     {"cross_elasticity": {"Fence stain 2.5 L": 0.15}, "max_stock": 12000},
    "Fence stain 2.5 L":   {"cross_elasticity": {"Fence stain 5 L": 0.4}},
    "Floor varnish 2.5 L": {"lot_multiple": 250},
    "Damp seal 1 L":       {"lot_multiple": 500},
}
_ORDERS = (3500, 4000, 4000, 4500, 4000, 4000, 4000, 3500, 4000, 4500, 4500, 3500)
_CONTRACT = Product(
    "Store brand 5 L", demand="fixed", price=15.5, forecast=_ORDERS, min_sales=_ORDERS, unit_cost=10.9,
    holding_cost=0.16, setup_cost=300, capacity_use={"Mixing": 0.005, "Filling": 0.006},
    setup_time={"Mixing": 3, "Filling": 1.5}, opening_stock=1500)
_MIXING =  (270, 260, 280, 280, 280, 280, 280, 170, 280, 280, 280, 200)
_FILLING = (280, 270, 290, 280, 280, 280, 290, 180, 280, 290, 280, 210)
# fmt: on


def _gloves() -> Document:
    units = "Quantities and totals in thousands; prices and unit costs in dollars."
    return Document(gloves(1, 50, ad_budget=2), Settings(gap=1e-5, units=units))


def _factory() -> Document:
    """A made-up paint works, whose summer peak meets its August holiday.

    Its list has drifted: the large cans have fallen behind their costs, and some small ones have run ahead.
    """
    products = [
        Product(
            name,
            forecast=tuple(round(volume * share, -1) for share in season),
            today_price=price,
            elasticity=elasticity,
            unit_cost=cost,
            holding_cost=round(0.015 * cost, 2),
            setup_cost=200 + 25 * mixing,
            capacity_use={"Mixing": mixing / 1000, "Filling": filling / 1000},
            setup_time={"Mixing": 3, "Filling": 1.5},
            opening_stock=round(volume * season[0] / 2, -2),
            min_price=round(0.85 * price),
            max_price=round(1.15 * price),
            price_step=0.5,
            price_ending=0.49,
            max_price_change=0.06,
            price_change_cost=500,
            **_SPECIALS.get(name, {}),
        )
        for name, season, price, volume, elasticity, cost, mixing, filling in _PAINTS
    ]
    resources = [
        Resource("Mixing", _MIXING, overtime_cost=56, overtime_limit=60),
        Resource("Filling", _FILLING, overtime_cost=44, overtime_limit=80),
    ]
    reviews = ("Jan", "Apr", "Jul", "Oct")
    model = Model(
        _MONTHS, [*products, _CONTRACT], resources, ad_budget=40_000, price_reviews=reviews, max_price_index=1.03
    )
    return Document(model, Settings(units="Made-up data for a paint works: cans, dollars and machine hours."))


EXAMPLES: dict[str, Callable[[], Document]] = {"gloves": _gloves, "factory": _factory}
