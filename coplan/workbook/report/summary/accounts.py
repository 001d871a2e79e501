"""Summary's profit and loss by product."""

import numpy as np

from coplan.arrears import arrears_of
from coplan.model.curves import Array
from coplan.result import Result
from coplan.wording import decimals
from coplan.workbook.report.figures import cells, figure_width, figures, places_for, ratio, signed, text_width
from coplan.workbook.report.plan_sheets import CHANGE_COST, CROSS_DEMAND, price_places
from coplan.workbook.report.summary.places import WIDTH, section
from coplan.workbook.sheet import Area, Sheet, Style


def _profit_and_loss(result: Result) -> dict[str, Array]:
    """Each product's profit and loss over all periods, by heading. Overtime belongs to no product.

    The profit is after the occasional costs too, whose columns stand last so that no other moves.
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


def _occasional_costs(result: Result) -> dict[str, Array]:
    plan = result.plan
    costs = {f"{arrears.label} cost": arrears.cost for arrears in arrears_of(plan)}
    if "price_change" in plan.costs:
        costs[CHANGE_COST] = plan.costs["price_change"]
    return {heading: cost.sum(axis=1) for heading, cost in costs.items()}


def add_accounts(sheet: Sheet, result: Result) -> None:
    """The total comes first, where it keeps its row whatever the number of products."""
    plan, names = result.plan, [product.name for product in result.model.products]
    columns = _profit_and_loss(result)
    money = len(columns)
    columns |= {"Units sold": plan.sales.sum(axis=1), "Average price": np.zeros(len(names))}
    columns["Lost sales"] = plan.lost_sales.sum(axis=1)
    occasional = _occasional_costs(result)
    columns |= occasional
    if plan.data.crossed.any():
        columns[CROSS_DEMAND] = plan.cross_demand.sum(axis=1)
    table = np.column_stack(list(columns.values()))
    if plan.data.overtime_limit.any():
        overtime = plan.overtime_cost.sum()
        shared = {"Production cost": overtime, "Profit": -overtime}
        table, names = np.vstack([table, [shared.get(name, 0.0) for name in columns]]), [*names, "Overtime (shared)"]
    table = np.vstack([table.sum(axis=0), table])
    table[:, money + 1] = ratio(table[:, 0], table[:, money])
    rows = [[name, *row] for name, row in zip(["Total", *names], cells(table), strict=True)]
    after = f" (profit is after the {' and '.join(occasional).lower()}, on the right)" if occasional else ""
    top = section(sheet, f"Profit and loss by product{after}", ["Product", *columns], rows)
    places, height = decimals(np.abs(table[0, :money]).max() / min(len(names), 10)), len(rows)
    sheet.styles += [
        (Area(top, 1, height, money), figures(places)),
        (Area(top, 1 + money, height, len(columns) - money), figures(places_for(table[1:, money]))),
        (Area(top, 2 + money, height), figures(price_places(table[:, money + 1]), dash=False)),
        (Area(top, money, height), Style(bold=True)),
        (Area(top, 0, 1, 1 + len(columns)), Style(bold=True, fill="E9EDF4")),
    ]
    if occasional:
        sheet.styles.append((Area(top, WIDTH, height, len(occasional)), figures(places)))
    if CROSS_DEMAND in columns:
        sheet.styles.append((Area(top, len(columns), height), signed(places_for(table[1:, money]))))
    width = figure_width(table, places, least=15)
    headline = 1.6 * figure_width([result.profit], decimals(result.profit), least=0)  # in larger type
    sheet.widths += [(0, 1, text_width(names, least=26)), (1, 1, max(width, headline)), (2, WIDTH - 2, width)]
    for left, heading in enumerate(list(columns)[WIDTH - 1 :], WIDTH):
        sheet.widths.append((left, 1, max(width, len(heading))))
