"""What limits profit, on Summary: in brief at the top, and in lists below."""

from collections.abc import Sequence

import numpy as np

from coplan.fields import fields_of
from coplan.model import Model, Product
from coplan.model.curves import Array
from coplan.result import Limit, Result
from coplan.wording import brief, count, periods_text
from coplan.workbook.report.figures import (
    cells,
    figures,
    places_for,
    ratio,
)
from coplan.workbook.report.plan_sheets import CAPACITY_SHEET
from coplan.workbook.report.summary.places import (
    LIMITS_ROW,
    LIMITS_TITLE,
    LIMITS_TOP,
    MOST_LISTED,
    Row,
    lead_figure,
    section,
)
from coplan.workbook.sheet import HEADING, NOTE, Area, Sheet, Style

_NOISE = 1e-5  # relative differences that are the solver's rounding
_FIELDS = fields_of(Model) | fields_of(Product)
_EASED_BY = {"max_price_change": 0.01, "max_price_index": 0.01}  # fractions, for which a whole unit would be 100%
_GAIN_IS_FOR = {  # the limits that are not eased by a unit, as a floor or a ceiling is
    "lead_time": "each unit that could arrive a period sooner",
    "lot_multiple": "each unit by which those lots could leave the multiple",
    "locked_price": "a move of 1 in the price, in its better direction",
    "locked_production": "a move of one unit in each lot, in its better direction",
    "locked_advertising": "a move of 1 in each spend, in its better direction",
    "max_price_change": "one more percentage point",
    "max_price_index": "0.01 more, which is one percentage point",
}


def add_what_limits_profit(sheet: Sheet, result: Result) -> None:
    rows = [_capacity_worth(result), _budget_worth(result), _spend(result), _lost_sales(result)]
    sheet.rows[LIMITS_TOP:LIMITS_ROW] = [[LIMITS_TITLE], ["Bottlenecks", _bottlenecks(result)], *rows]
    sheet.styles += [(Area(LIMITS_TOP, 0), HEADING), (Area(LIMITS_TOP + 1, 0, len(rows) + 2), NOTE)]
    for top, (_, value, _) in enumerate(rows, LIMITS_TOP + 2):
        sheet.styles.append((Area(top, 1), lead_figure(places_for([value]))))


def _full(result: Result) -> Array:
    """(R, T) where a resource has nothing to spare. A shutdown is no bottleneck unless something is made in it."""
    used = result.plan.used
    return (used > 0) & (used >= result.plan.data.capacity * (1 - _NOISE))


def _bottlenecks(result: Result) -> str:
    model, full = result.model, _full(result)
    tight = sorted(np.flatnonzero(full.any(axis=1)).tolist(), key=lambda r: -result.shadow_price[r].sum())
    if not tight:
        return "None: no period uses all of its capacity." if model.resources else "None: there is no capacity limit."
    first = f"{model.resources[tight[0]].name} is full in {periods_text(model.periods, np.flatnonzero(full[tight[0]]))}"
    return first + (f"; see below for {count(len(tight) - 1, 'more resource')}." if tight[1:] else ".")


def _capacity_worth(result: Result) -> Row:
    label, worth, model = "One more unit of capacity", result.shadow_price, result.model
    best = float(worth.max(initial=0.0))
    if (worth * result.plan.used).sum() <= _NOISE * result.plan.revenue.sum() and best <= _NOISE:
        note = "A little more adds nothing with these setups. A large step may allow better ones."
        return [label, 0.0, note if model.resources else None]
    r = int(worth.max(axis=1).argmax())
    when = periods_text(model.periods, np.flatnonzero(worth[r] >= best * (1 - _NOISE)))
    note = f"more profit with these setups, at best: {model.resources[r].name} in {when}. See {CAPACITY_SHEET}."
    return [label, best, note]


def _budget_worth(result: Result) -> Row:
    label, model = "One more unit of budget", result.model
    if not any(product.ad_effect for product in model.products):
        return [label, None, "No product has an advertising effect."]
    if not model.ad_budget:
        return [label, None, 'There is no budget. Enter "unlimited" to find the best one.']
    if result.budget_worth <= _NOISE:
        return [label, 0.0, "A larger budget adds nothing with these setups."]
    return [label, *cells([result.budget_worth]), "more profit with these setups, after paying for the advertising."]


def _spend(result: Result) -> Row:
    budget, spent = result.model.ad_budget, float(result.plan.advertising.sum())
    if budget == "unlimited":
        return ["Best advertising budget", spent, "The budget was unlimited, and this is what the plan spends."]
    return ["Advertising spend", spent, f"of a budget of {brief(budget)}." if budget else None]


def _lost_sales(result: Result) -> Row:
    lost, demand = float(result.plan.lost_sales.sum()), result.plan.demand.sum()
    if not lost:
        return ["Lost sales", 0.0, "All demand at the planned prices is served."]
    return ["Lost sales", lost, f"units, or {brief(100 * lost / demand)}% of demand, are not served. See Plan."]


def add_resources(sheet: Sheet, result: Result) -> None:
    """The top of the sheet says all there is to say about a single resource with no overtime."""
    plan, model, full = result.plan, result.model, _full(result)
    if len(model.resources) < 2 and not plan.overtime.any():
        return
    shares = ratio(plan.used.sum(axis=1), plan.data.capacity.sum(axis=1))
    table = np.column_stack([shares, plan.overtime.sum(axis=1), result.shadow_price.max(axis=1)])
    rows = [
        [resource.name, *row, None, periods_text(model.periods, np.flatnonzero(tight)) if tight.any() else "No period"]
        for resource, row, tight in zip(model.resources, cells(table), full, strict=True)
    ]
    header = ["Resource", "Share used", "Overtime", "One more unit", None, "Full in"]
    top = section(sheet, "Resources", header, rows, text_from=5)
    sheet.styles.append((Area(top, 1, len(rows)), Style(number_format="0.0%")))
    sheet.styles += [(Area(top, left, len(rows)), figures(places_for(table[:, left - 1]))) for left in (2, 3)]


def add_costly_limits(sheet: Sheet, result: Result) -> None:
    if not (limits := result.limits[:MOST_LISTED]):
        return
    worths = [limit.worth * _EASED_BY.get(limit.field, 1.0) for limit in limits]
    rows: list[Row] = [
        [limit.product or "All products", worth, None, _limit_text(limit, result.model.periods)]
        for limit, worth in zip(limits, worths, strict=True)
    ]
    part = f" (the {len(limits)} costliest of {len(result.limits):,})" if result.limits[MOST_LISTED:] else ""
    header = ["Product", "Gain per unit", None, "Limit to ease, with these setups"]
    top = section(sheet, f"Product limits that cost profit{part}", header, rows, text_from=3)
    sheet.styles.append((Area(top, 1, len(rows)), figures(places_for(worths))))
    first = " of ".join(filter(None, [_label(limits[0]).lower(), limits[0].product]))
    sheet.rows[LIMITS_ROW] = [
        "Product limits",
        f"{len(result.limits):,}, listed from row {top + 1:,}, led by the {first}.",
    ]


def _label(limit: Limit) -> str:
    return _FIELDS[limit.field].label if limit.field in _FIELDS else limit.field.replace("_", " ").capitalize()


def _limit_text(limit: Limit, labels: Sequence[str]) -> str:
    text = _label(limit) + (f", in {periods_text(labels, limit.periods)}" if limit.periods else "")
    return f"{text}. The gain is for {_GAIN_IS_FOR[limit.field]}" if limit.field in _GAIN_IS_FOR else text
