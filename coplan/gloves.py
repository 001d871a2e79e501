"""The glove maker of A. N. Bajwa's dissertation (University of Alabama, 2013), Tables 4.1 and 4.2.

Quantities are in thousands and money in thousands of dollars, so prices and unit costs are in dollars.
"""

from typing import Any

from coplan.model import Model, Product, Resource

_FLAT = (1 / 6,) * 6
_RISING = (0.1, 0.1, 0.1, 0.2, 0.2, 0.3)
_FALLING = _RISING[::-1]
_SCENARIOS = {1: (_FLAT, _FLAT), 2: (_RISING, _RISING), 3: (_FALLING, _FALLING), 4: (_RISING, _FALLING)}


def gloves(scenario: int = 1, capacity: float = 50, **settings: Any) -> Model:
    """One of the four demand scenarios. `settings` are fields of `Model`, such as `ad_budget=2`."""
    a, b = _SCENARIOS[scenario]
    # fmt: off
    products = [
        Product("A", alpha=793, beta=153, seasonality=a, unit_cost=2.85, holding_cost=0.043, setup_cost=7.5,
                capacity_use=0.86, ad_effect=15),
        Product("B", alpha=686, beta=312, seasonality=b, unit_cost=1.1, holding_cost=0.017, setup_cost=2,
                capacity_use=0.6, ad_effect=15),
    ]
    # fmt: on
    return Model([str(t) for t in range(1, 7)], products, [Resource("Line", capacity)], **settings)
