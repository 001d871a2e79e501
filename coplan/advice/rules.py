"""Likely slips in the rules of production: batches, lead times, backlog, stock targets and locks."""

from collections.abc import Iterator

import numpy as np

from coplan.advice.outlook import Outlook
from coplan.errors import Problem
from coplan.fields import fields_of
from coplan.model import Product
from coplan.model.arrays import spread
from coplan.model.inputs import LOCKS
from coplan.model.locks import NEAR
from coplan.wording import brief, count, periods_text


def _long_lead_times(outlook: Outlook) -> Iterator[Problem]:
    periods = outlook.data.shape[1]
    for _, product in outlook.products(outlook.data.lead_time >= periods):
        message = (
            f"The lead time is {count(product.lead_time, 'period')} and the plan has {periods}, so no lot arrives in "
            "time. Give it in periods of the plan, and not in days."
        )
        yield Problem(message, "lead_time", product.name)


def _oversized_batches(outlook: Outlook) -> Iterator[Problem]:
    """A setup or a minimum lot that is too large by itself has its own warning."""
    data, most = outlook.data, outlook.most_capacity
    batches = np.ceil(data.min_lot / np.where(data.lot_multiple > 0, data.lot_multiple, np.inf) - NEAR)
    lot = np.maximum(batches, 1) * data.lot_multiple
    taken = data.setup_time + data.capacity_use * lot
    fits_otherwise = data.setup_time + data.capacity_use * data.min_lot <= most
    blocked = (taken * (1 - NEAR) > most) & (most > 0) & fits_otherwise
    for j, product in outlook.products(blocked.any(axis=0)):
        r = int(blocked[:, j].argmax())
        message = outlook.does_not_fit(f"The smallest lot in whole multiples ({brief(lot[j])})", taken[r, j], r)
        yield Problem(message, "lot_multiple", product.name)


def _lots_that_never_arrive(outlook: Outlook) -> Iterator[Problem]:
    data, labels = outlook.data, outlook.model.periods
    horizon = data.shape[1]
    is_late = np.arange(horizon) + data.lead_time[:, None] >= horizon
    lost = is_late & (data.locked_production > 0)
    for j, product in outlook.products(lost.any(axis=1)):
        periods = np.flatnonzero(lost[j]).tolist()
        message = (
            f"The production locked in {periods_text(labels, periods)} arrives after the last period, so it is paid "
            "for and earns nothing here. Enter a lot in the period in which it starts, or add periods."
        )
        yield Problem(message, "locked_production", product.name, period=periods[0])


def _locks_for_every_period(outlook: Outlook) -> Iterator[Problem]:
    """A lock of 0 is passed over: it is how a product, or its advertising, is switched off."""
    if not outlook.model.periods[1:]:
        return
    for product in outlook.model.products:
        for name in LOCKS:
            lock, label = getattr(product, name), fields_of(Product)[name].label
            is_one_price = name == "locked_price" and (outlook.model.pricing == "constant" or product.demand == "fixed")
            if isinstance(lock, float) and lock and not is_one_price:
                message = (
                    f"{label} ({brief(lock)}) holds in every period. To lock only some, or to confirm all, give it "
                    f'by period, on a sheet called "{label}".'
                )
                yield Problem(message, name, product.name)


def _spends_without_effect(outlook: Outlook) -> Iterator[Problem]:
    spent = outlook.data.locked_advertising > 0
    for j, product in outlook.products(spent.any(axis=1)):
        if not product.ad_effect:
            message = "The locked advertising wins no sales: the advertising effect (δ) is 0. Enter one."
            yield Problem(message, "locked_advertising", product.name, period=int(spent[j].argmax()))


def _targets_without_stock(outlook: Outlook) -> Iterator[Problem]:
    data = outlook.data
    untargeted = data.stock_shortfall_cost.any(axis=1) & ~data.target_stock.any(axis=1)
    for j, product in outlook.products(untargeted):
        effect = "only adds to the backlog cost" if data.may_backlog[j].any() else "has no effect"
        message = (
            f"Stock shortfall cost {effect}: there is no minimum stock where it applies. Enter the target as the "
            "minimum stock, or clear this."
        )
        yield Problem(message, "stock_shortfall_cost", product.name)


def _barred_backlog(outlook: Outlook) -> Iterator[Problem]:
    data = outlook.data
    for j, product in enumerate(outlook.model.products):
        if product.backlog_cost is None or data.may_backlog[j].any():
            continue
        offered = ~np.isnan(spread(product.backlog_cost, data.shape[1], np.nan))
        if offered[:-1].any():
            reason = "a firm minimum stock allows no backlog. Enter a stock shortfall cost to make it a target"
        elif offered.any():
            reason = "nothing may be outstanding after the last period. Enter it for earlier periods"
        else:
            continue
        yield Problem(f"Backlog cost has no effect: {reason}, or clear this.", "backlog_cost", product.name)


def _free_arrears(outlook: Outlook) -> Iterator[Problem]:
    """A column filled with 0 for "none" means the opposite."""
    data = outlook.data
    for name, allowed, effect in (
        ("backlog_cost", data.may_backlog, "late delivery is free. To allow none"),
        ("stock_shortfall_cost", data.target_stock > 0, "the minimum stock is ignored. To keep it firm"),
    ):
        for _, product in outlook.products(allowed.any(axis=1) & ~getattr(data, name).any(axis=1)):
            label = fields_of(Product)[name].label
            yield Problem(f"{label} is 0, so {effect}, clear the cell.", name, product.name)


def _receipts_in_every_period(outlook: Outlook) -> Iterator[Problem]:
    for product in outlook.model.products if outlook.model.periods[1:] else ():
        if isinstance(product.receipts, float) and product.receipts:
            message = (
                f"Receipts of {brief(product.receipts)} arrive in every period. For one delivery, or to confirm "
                'all, give them by period, on a sheet called "Receipts".'
            )
            yield Problem(message, "receipts", product.name)


OBSTACLES = (_long_lead_times, _oversized_batches)  # each may be why nothing is produced
RULE_SLIPS = (
    _lots_that_never_arrive,
    _locks_for_every_period,
    _receipts_in_every_period,
    _free_arrears,
    _spends_without_effect,
    _targets_without_stock,
    _barred_backlog,
)
