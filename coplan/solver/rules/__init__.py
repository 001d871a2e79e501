"""The rules of the model, a file for each. The audit in `coplan/plan.py` states them again, on its own."""

from collections.abc import Collection

from coplan.model.arrays import Arrays
from coplan.solver.program.factory import Factory
from coplan.solver.rules.advertising import Advertising, MinimumSpend
from coplan.solver.rules.all_served import AllServed
from coplan.solver.rules.backlog import Backlog
from coplan.solver.rules.base import Rule
from coplan.solver.rules.capacity import Capacity, Overtime, SetupTime
from coplan.solver.rules.constant_price import ConstantPrice
from coplan.solver.rules.lead_time import LeadTime, Receipts
from coplan.solver.rules.locks import LockedAdvertising, LockedPrice, LockedProduction
from coplan.solver.rules.lot_multiple import LotMultiple
from coplan.solver.rules.max_stock import MaximumStock
from coplan.solver.rules.min_lot import MinimumLot
from coplan.solver.rules.min_stock import MinimumStock
from coplan.solver.rules.opening_stock import OpeningStock
from coplan.solver.rules.orders import Orders
from coplan.solver.rules.price_changes import PriceChanges
from coplan.solver.rules.price_index import PriceIndex
from coplan.solver.rules.price_limits import PriceLimits
from coplan.solver.rules.price_points import OnPricePoints
from coplan.solver.rules.target_stock import TargetStock
from coplan.solver.rules.tied_prices import CrossEffects, TiedPrices
from coplan.solver.terms import Terms

RULES: list[Rule] = [
    Capacity(),
    SetupTime(),
    Overtime(),
    PriceLimits(),
    ConstantPrice(),
    Orders(),
    AllServed(),
    Advertising(),
    MinimumSpend(),
    OpeningStock(),
    MinimumStock(),
    MaximumStock(),
    MinimumLot(),
    LotMultiple(),
    LeadTime(),
    Receipts(),
    Backlog(),
    TargetStock(),
    LockedProduction(),
    LockedPrice(),
    LockedAdvertising(),
    TiedPrices(),
    OnPricePoints(),
    PriceChanges(),
    PriceIndex(),
    CrossEffects(),
]


def active_rules(data: Arrays) -> list[Rule]:
    return [rule for rule in RULES if rule.is_active(data)]


def all_among(data: Arrays, supported: Collection[type[Rule]]) -> bool:
    """Whether a fast path that supports these rules may be taken. Any other active rule switches it off."""
    return all(type(rule) in supported for rule in active_rules(data))


def rule_for(limit: str) -> Rule:
    """A limit is named by its field, and by more words if the field has several."""
    field = limit.split()[0]
    return next(rule for rule in RULES if field in rule.fields)


def terms_of(data: Arrays) -> Terms:
    terms = Terms.unlimited(*data.shape)
    for rule in active_rules(data):
        rule.narrow(terms, data)
    return terms


def add_rows(factory: Factory) -> None:
    for rule in active_rules(factory.data):
        rule.add_rows(factory)
