"""The Summary sheet.

Everything down to the last product keeps its cell from run to run, so formulas may point at it. The lists whose
length changes with the plan stand below that, and the top says where they are.
"""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from coplan import __version__
from coplan.arrears import arrears_of
from coplan.errors import Problem
from coplan.fields import fields_of
from coplan.model import Product
from coplan.model.curves import Array
from coplan.result import Limit, Result
from coplan.wording import (
    amount,
    brief,
    count,
    decimals,
    gap_up,
    periods_text,
    size_text,
    status_sentence,
)
from coplan.workbook.document import Document
from coplan.workbook.report.figures import RIGHT, cells, figure_width, figures, places_for, ratio, text_width
from coplan.workbook.report.plan_sheets import CAPACITY_SHEET, price_places
from coplan.workbook.sheet import HEADER, HEADING, NOTE, TITLE, WARNING, Area, Content, Sheet, Style

NAME = "Summary"
_WIDTH = 10  # columns
NOTICE = Area(1, 0, 1, _WIDTH + 1)  # kept free for the notice that the results are out of date; see marks.notice_row
PROFIT = Area(2, 1)

_LINE = 135  # characters that fit from column B to the last
_MOST_LISTED = 20
_NOISE = 1e-5  # relative differences that are the solver's rounding
_GAP_ROW, _WARNINGS_ROW, _LIMITS_TOP, _LIMITS_ROW, _ACCOUNTS_TOP = 5, 9, 11, 17, 18
_HEADER = replace(HEADER, wrap=None)  # a long header runs on into the blank cells beside it
_ANY_SIZE = Style(number_format="[>=10000000]0.0000E+00;[<0.1]0.0000E+00;#,##0.0000")
_BAND, _UNPROVEN_BAND = "E8F1EA", "FCF0DC"
_GAIN_IS_FOR = {  # the limits that are not eased by a unit, as a floor or a ceiling is
    "lead_time": "each unit that could arrive a period sooner",
    "lot_multiple": "each unit by which those lots could leave the multiple",
    "locked_price": "a move of 1 in the price, in its better direction",
    "locked_production": "a move of one unit in each lot, in its better direction",
    "locked_advertising": "a move of 1 in each spend, in its better direction",
}

Row = list[Content]


def summary_sheet(
    document: Document, result: Result, source: str, warnings: Sequence[Problem], previous_profit: float | None
) -> Sheet:
    sheet = Sheet(NAME, [[] for _ in range(_ACCOUNTS_TOP)], gridlines=False, portrait=True)
    _headline(sheet, document, result, source, previous_profit)
    _what_limits_profit(sheet, result)
    _accounts(sheet, result)
    _warnings(sheet, warnings, source)
    _arrears(sheet, result)
    _resources(sheet, result)
    _product_limits(sheet, result)
    _curves(sheet, document)
    sheet.print_area = Area(0, 0, len(sheet.rows), max(NOTICE.width, *map(len, sheet.rows)))
    return sheet


def _profit_and_loss(result: Result) -> dict[str, Array]:
    """Each product's profit and loss over all periods, by heading. Overtime belongs to no product.

    The profit is after the costs of backlog and shortfall, whose columns stand last so that no other moves.
    """
    plan = result.plan
    revenue = plan.revenue.sum(axis=1)
    costs = {name: cost.sum(axis=1) for name, cost in plan.costs.items()}
    headings = {"production": "Production cost", "holding": "Holding cost", "setup": "Setup cost"}
    headings["advertising"] = "Advertising"
    return {
        "Revenue": revenue,
        **{heading: costs[name] for name, heading in headings.items()},
        "Profit": revenue - sum(costs.values()),
    }


def _headline(sheet: Sheet, document: Document, result: Result, source: str, previous_profit: float | None) -> None:
    model, places = result.model, decimals(result.profit)
    gap = gap_up(result.gap) if math.isfinite(result.gap) else None
    solved = f"{datetime.now():%Y-%m-%d %H:%M}, from {source}, in {result.seconds:.1f} s, by coplan {__version__}"
    sheet.rows[:_WARNINGS_ROW] = [
        ["Plan summary"],
        [],
        ["Profit", result.profit, None, _change(result.profit, previous_profit)],
        ["Status", status_sentence(result)],
        ["Upper bound", *cells([result.bound])],
        ["Gap", None if gap is None else float(gap)],
        ["Solved", solved],
        ["Size", f"{size_text(model)}; {model.pricing} prices"],
        ["Units", document.settings.units or "As in the inputs"],
    ]
    gap_places = max(3, -2 - int(gap.as_tuple().exponent)) if gap else 3
    sheet.styles += [
        (Area(0, 0), TITLE),
        (NOTICE, WARNING),
        (Area(NOTICE.top, _WIDTH), RIGHT),
        (Area(2, 0, 2, _WIDTH), Style(fill=_BAND if result.status == "optimal" else _UNPROVEN_BAND)),
        (Area(2, 0, 1, 2), Style(bold=True, size=16, color=TITLE.color)),
        (Area(3, 0, _WARNINGS_ROW - 2), NOTE),
        (Area(2, 1, 3), Style(number_format=figures(places, dash=False).number_format, align="left")),
        (Area(_GAP_ROW, 1), Style(number_format=f"0.{'0' * gap_places}%", align="left")),
    ]


def _change(profit: float, previous: float | None) -> str | None:
    if previous is None:
        return None
    places = decimals(max(abs(profit), abs(previous)))
    if not (change := round(profit - previous, places)):
        return "The same as in the previous run."
    share = f" ({abs(change / previous):.2%})" if previous > 0 else ""
    direction = "Up" if change > 0 else "Down"
    return f"{direction} {amount(abs(change), places)}{share} from {amount(previous, places)} in the previous run."


def _what_limits_profit(sheet: Sheet, result: Result) -> None:
    rows = [_capacity_worth(result), _budget_worth(result), _spend(result), _lost_sales(result)]
    sheet.rows[_LIMITS_TOP:_LIMITS_ROW] = [["What limits profit"], ["Bottlenecks", _bottlenecks(result)], *rows]
    sheet.styles += [(Area(_LIMITS_TOP, 0), HEADING), (Area(_LIMITS_TOP + 1, 0, len(rows) + 2), NOTE)]
    for top, (_, value, _) in enumerate(rows, _LIMITS_TOP + 2):
        shape = figures(places_for([value]), dash=False).number_format
        sheet.styles.append((Area(top, 1), Style(number_format=shape, align="left", bold=True)))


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
        return [label, None, None]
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


def _accounts(sheet: Sheet, result: Result) -> None:
    """The total comes first, where it keeps its row whatever the number of products."""
    plan, names = result.plan, [product.name for product in result.model.products]
    columns = _profit_and_loss(result)
    money = len(columns)
    columns |= {"Units sold": plan.sales.sum(axis=1), "Average price": np.zeros(len(names))}
    columns["Lost sales"] = plan.lost_sales.sum(axis=1)
    late = {f"{arrears.label} cost": arrears.cost.sum(axis=1) for arrears in arrears_of(plan)}
    columns |= late
    table = np.column_stack(list(columns.values()))
    if plan.data.overtime_limit.any():
        overtime = plan.overtime_cost.sum()
        shared = {"Production cost": overtime, "Profit": -overtime}
        table, names = np.vstack([table, [shared.get(name, 0.0) for name in columns]]), [*names, "Overtime (shared)"]
    table = np.vstack([table.sum(axis=0), table])
    table[:, money + 1] = ratio(table[:, 0], table[:, money])
    rows = [[name, *row] for name, row in zip(["Total", *names], cells(table), strict=True)]
    after = f" (profit is after the {' and '.join(late).lower()}, on the right)" if late else ""
    top = _section(sheet, f"Profit and loss by product{after}", ["Product", *columns], rows)
    places, height = decimals(np.abs(table[0, :money]).max() / min(len(names), 10)), len(rows)
    sheet.styles += [
        (Area(top, 1, height, money), figures(places)),
        (Area(top, 1 + money, height, len(columns) - money), figures(places_for(table[1:, money]))),
        (Area(top, 2 + money, height), figures(price_places(table[:, money + 1]), dash=False)),
        (Area(top, money, height), Style(bold=True)),
        (Area(top, 0, 1, 1 + len(columns)), Style(bold=True, fill="E9EDF4")),
    ]
    if late:
        sheet.styles.append((Area(top, _WIDTH, height, len(late)), figures(places)))
    width = figure_width(table, places, least=15)
    headline = 1.6 * figure_width([result.profit], decimals(result.profit), least=0)  # in larger type
    sheet.widths += [(0, 1, text_width(names, least=26)), (1, 1, max(width, headline)), (2, len(columns) - 1, width)]


def _warnings(sheet: Sheet, warnings: Sequence[Problem], source: str) -> None:
    if not warnings:
        sheet.rows[_WARNINGS_ROW] = ["Warnings", "None"]
        return
    rows: list[Row] = []
    for warning in warnings[:_MOST_LISTED]:
        place = warning.sheet and warning.sheet + (f"!{warning.cell}" if warning.cell else "")
        owner = warning.product or warning.resource
        lines = textwrap.wrap(f"{owner}: {warning.message}" if owner else warning.message, _LINE)
        rows += [[None if number else place or "–", line] for number, line in enumerate(lines)]
    if rest := warnings[_MOST_LISTED:]:
        rows.append(["–", f"There are {len(rest):,} more. They appear here as these are dealt with."])
    top = _section(sheet, "Warnings in full", ["Where", f"What to check in {source}"], rows, text_from=1)
    first = textwrap.shorten(warnings[0].message, _LINE - 35, placeholder="…")
    sheet.rows[_WARNINGS_ROW] = ["Warnings", f"{len(warnings):,}, listed from row {top + 1:,}. {first}"]
    sheet.styles.append((Area(_WARNINGS_ROW, 0, 1, 2), WARNING))
    if doubt := next((warning for warning in warnings if warning.field == "gap"), None):  # it weakens "Optimal"
        sheet.rows[_GAP_ROW].append(doubt.message)
        sheet.styles.append((Area(_GAP_ROW, 2), WARNING))


def _arrears(sheet: Sheet, result: Result) -> None:
    """The costliest come first."""
    model, found = result.model, arrears_of(result.plan)
    behind = [(each, j) for each in found for j in np.flatnonzero(each.units.any(axis=1)).tolist()]
    if not behind:
        return
    behind.sort(key=lambda pair: -pair[0].cost[pair[1]].sum())
    rows: list[Row] = []
    for arrears, j in behind[:_MOST_LISTED]:
        when = periods_text(model.periods, np.flatnonzero(arrears.units[j]))
        numbers = cells([arrears.units[j].max(), arrears.cost[j].sum()])
        rows.append([model.products[j].name, *numbers, None, f"{arrears.label}, at the end of {when}"])
    title = " and ".join(each.label for each in found).capitalize()
    part = f" (the {len(rows)} costliest of {len(behind):,})" if behind[_MOST_LISTED:] else ""
    top = _section(sheet, title + part, ["Product", "Most units", "Cost", None, "What and when"], rows, text_from=4)
    for left in (1, 2):
        sheet.styles.append((Area(top, left, len(rows)), figures(places_for([row[left] for row in rows]))))


def _resources(sheet: Sheet, result: Result) -> None:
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
    top = _section(sheet, "Resources", header, rows, text_from=5)
    sheet.styles.append((Area(top, 1, len(rows)), Style(number_format="0.0%")))
    sheet.styles += [(Area(top, left, len(rows)), figures(places_for(table[:, left - 1]))) for left in (2, 3)]


def _product_limits(sheet: Sheet, result: Result) -> None:
    if not (limits := result.limits[:_MOST_LISTED]):
        return
    fields, labels = fields_of(Product), result.model.periods
    rows: list[Row] = [[limit.product, limit.worth, None, _limit_text(limit, labels)] for limit in limits]
    part = f" (the {len(limits)} costliest of {len(result.limits):,})" if result.limits[_MOST_LISTED:] else ""
    header = ["Product", "Gain per unit", None, "Limit to ease, with these setups"]
    top = _section(sheet, f"Product limits that cost profit{part}", header, rows, text_from=3)
    sheet.styles.append((Area(top, 1, len(rows)), figures(places_for([limit.worth for limit in limits]))))
    first = f"{fields[limits[0].field].label.lower()} of {limits[0].product}"
    sheet.rows[_LIMITS_ROW] = [
        "Product limits",
        f"{len(result.limits):,}, listed from row {top + 1:,}, led by the {first}.",
    ]


def _limit_text(limit: Limit, labels: Sequence[str]) -> str:
    text = f"{fields_of(Product)[limit.field].label}, in {periods_text(labels, limit.periods)}"
    return f"{text}. The gain is for {_GAIN_IS_FOR[limit.field]}" if limit.field in _GAIN_IS_FOR else text


def _curves(sheet: Sheet, document: Document) -> None:
    """The α and β that the planner did not type."""
    fitted = set(document.fitted)
    rows: list[Row] = []
    for product in document.model.products:
        if product.demand != "fixed" and (product.alpha is None or product.name in fitted):
            origin = "fitted to the history" if product.name in fitted else "from today's price, volume and elasticity"
            curve = product.curve
            rows.append([product.name, curve.alpha, curve.beta, None, f"{product.demand.capitalize()}, {origin}"])
    if rows:
        top = _section(sheet, "Demand curves used", ["Product", "α", "β", None, "Curve"], rows, text_from=4)
        sheet.styles.append((Area(top, 1, len(rows), 2), _ANY_SIZE))


def _section(sheet: Sheet, title: str, header: Sequence[Content], rows: list[Row], text_from: int = 0) -> int:
    """Add a table at the bottom, and return its first row of data. Its columns hold figures up to `text_from`."""
    top = len(sheet.rows) + 3
    sheet.rows += [[], [title], list(header), *rows]
    sheet.styles += [(Area(top - 2, 0), HEADING), (Area(top - 1, 0, 1, max(_WIDTH, len(header))), _HEADER)]
    if numbers := (text_from or len(header)) - 1:
        sheet.styles.append((Area(top - 1, 1, 1, numbers), RIGHT))
    return top
