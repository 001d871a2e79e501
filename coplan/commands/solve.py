"""Find the best plan, and write it to a new workbook or a CSV file.

The input is never changed. Ctrl-C stops the search and keeps the best plan so far.
"""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from coplan.commands import common

if TYPE_CHECKING:
    from coplan.result import Result

_MOST_ROWS = 10


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN", help=common.INPUT_HELP)
    output = (
        "the workbook to write, or a .csv file for the Plan table alone "
        "(default: NAME.results.xlsx for a workbook; none for JSON or with --json)"
    )
    parser.add_argument("-o", "--output", type=Path, metavar="OUT.xlsx", help=output)
    parser.add_argument("--json", action="store_true", help="print only the result, as JSON")
    common.add_limits(parser)


def run(args: argparse.Namespace) -> int:
    from coplan.workbook.solving import solve_document, warnings_for

    output, gain = args.output, None
    with common.progress_line() as progress:
        if progress:
            progress(f"Reading {args.input.name}")
        document, book = common.load_input(args.input)
        document = common.with_limits(document, args)
        if output is None and book is not None and not args.json:
            output = args.input.with_suffix(".results.xlsx")
        if output:
            common.check_output(output, args.input, (".xlsx", ".csv"))
        if output and output.suffix.lower() == ".xlsx":
            from coplan.workbook.results_file import solve_to_file

            outcome = solve_to_file(document, args.input.name, output, book, progress)
            result, warnings, gain = outcome.result, outcome.warnings, outcome.gain
        else:
            result = solve_document(document, book, progress)
            warnings = warnings_for(document, book, result)
            if output:
                from coplan.workbook.plan_csv import save_plan_csv

                save_plan_csv(result, output)
    common.print_warnings(warnings)
    if args.json:
        common.print_json(result.to_dict())
    else:
        _print_result(result)
        if gain and not isinstance(gain, str):
            print(f"{gain.headline}.")
        print(f"Results are in {output}" if output else "For the whole plan, add -o results.xlsx or --json.")
    return 0


def _print_result(result: Result) -> None:
    """A line for each product, or for the most profitable and then the rest together."""
    import numpy as np

    from coplan.arrears import arrears_of
    from coplan.wording import amount, decimals, status_sentence

    plan, places = result.plan, decimals(result.profit)
    revenue, costs = plan.revenue.sum(axis=1), np.sum(list(plan.costs.values()), axis=(0, 2))
    rows = list(zip([product.name for product in result.model.products], revenue, costs, strict=True))
    if len(rows) > _MOST_ROWS:
        rows.sort(key=lambda row: row[2] - row[1])
        _, earned, spent = zip(*rows[_MOST_ROWS - 1 :], strict=True)
        rows[_MOST_ROWS - 1 :] = [(f"{len(earned):,} others", sum(earned), sum(spent))]
    overtime = plan.overtime_cost.sum()
    rows += [("Overtime", 0.0, overtime)] if overtime else []
    rows.append(("Total", revenue.sum(), costs.sum() + overtime))
    figures = [
        [name[:40], *(amount(x, places) for x in (earned, spent, earned - spent))] for name, earned, spent in rows
    ]
    common.print_table([["Product", "Revenue", "Costs", "Profit"], *figures])
    print(f"\nProfit {amount(result.profit)}, found in {result.seconds:.1f} s. {status_sentence(result)}")
    if result.model.ad_budget == "unlimited":
        print(f"The best advertising budget is {amount(plan.advertising.sum())}.")
    if lost := plan.lost_sales.sum():
        print(f"Lost sales are {amount(lost)} units.")
    if "price_change" in plan.costs:
        print(f"Changing prices accounts for {amount(plan.costs['price_change'].sum())} of the costs.")
    for label, units, cost in arrears_of(plan):
        peak = amount(units.sum(axis=0).max())
        print(f"{label} reaches {peak} units, and accounts for {amount(cost.sum())} of the costs.")
