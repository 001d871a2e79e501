"""From a solver's quantities to a plan: rounding errors are cleared away, and the prices are set."""

import numpy as np

from coplan.plan import Plan
from coplan.shapes import Floats
from coplan.solver import ranges, tuning
from coplan.solver.domain import Domain


def assemble(domain: Domain, production: Floats, sales: Floats, spend: Floats, chosen_price: Floats) -> Plan:
    """The plan with these quantities, and a setup wherever something is made.

    A free price is the highest that sells its quantity. Any other stays as it was chosen.
    """
    noise = tuning.NOISE_IN_QUANTITY * domain.quantity[:, None]
    production = np.where(production > noise, production, 0.0)
    sales = np.where((sales > noise) & (domain.seasonality > 0), sales, 0.0)
    sales = np.maximum(sales, domain.terms.orders)
    given_spend = domain.terms.given_spend
    spend = np.where(np.isnan(given_spend), spend * (sales > 0), given_spend)
    production = _exact_lots(domain, production, sales, noise)
    price = np.where(domain.terms.price_is_free[:, None], _highest_prices(domain, sales, spend), chosen_price)
    return Plan(domain.given, price, sales, production, (production > 0).astype(float), spend)


def _exact_lots(domain: Domain, production: Floats, sales: Floats, noise: Floats) -> Floats:
    """Make each lot exactly what is sold and stocked, so that no rounding error is left in an empty store."""
    terms = domain.terms
    stock = np.cumsum(terms.inflow + terms.on_arrival(production) - sales, axis=1)
    for level in (np.zeros(()), terms.least_stock, terms.target_stock):
        stock = np.where(np.abs(stock - level) < noise, level, stock)
    exact = terms.at_start(sales + np.diff(stock, axis=1, prepend=0.0) - terms.inflow)
    production = np.where((production > 0) & (np.abs(exact - production) < 2 * noise), exact, production)

    whole = terms.rounded(production)
    production = np.where(np.abs(whole - production) < tuning.NEARLY_WHOLE * terms.lot_step, whole, production)
    return np.where(terms.must_set_up & (terms.least_lot == terms.most_lot), terms.least_lot, production)


def _highest_prices(domain: Domain, sales: Floats, spend: Floats) -> Floats:
    """NaN where the product is not offered."""
    data, terms = domain.given, domain.terms
    covering = ranges.price_for(data, sales * (1 - tuning.HAIR), domain.lift(spend))
    covering = np.where(sales > 0, covering, np.inf)
    covering[terms.one_price] = covering[terms.one_price].min(axis=1, keepdims=True)
    price = np.clip(covering, terms.floor, terms.ceiling)
    for limit in (terms.ceiling, terms.floor):
        price = np.where(np.isclose(price, limit, rtol=tuning.NOISE_IN_PRICE, atol=0), limit, price)
    price[np.isinf(price)] = np.nan
    unsold = np.isinf(covering) & (terms.floor < terms.ceiling)
    price[unsold & ~(data.demand(price, spend) > 0)] = np.nan
    return price
