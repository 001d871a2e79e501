"""Estimate demand curves from sales history.

The history is an export of sales, with a price or revenue and a quantity in each row. Dated rows are added up into
periods. The usual headers are recognised, and a flag names any other column, or "none". Cross elasticities are fitted
for the products that --cross names, or else for the pairs on a workbook's sheet Cross effects.
"""

import argparse
import gc
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from coplan.analysis.inputs import AD_FIELDS, FITTED_CURVES, NAMED_COLUMNS
from coplan.commands import common, studies
from coplan.errors import InputError, Problem
from coplan.names import key
from coplan.timeline.parse import DATE_ORDERS
from coplan.timeline.period import LENGTHS

if TYPE_CHECKING:
    from coplan.analysis.fitting import Fit

_COLUMNS = {
    "product": "the column that tells the products apart",
    "price": "the column of the price of one unit",
    "quantity": "the column of units sold",
    "revenue": "the column of money taken, in place of a price",
    "date": "the column of dates",
    "market": "the column of stores, regions or channels",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="HISTORY", help="a CSV file, or a workbook with a sales history")
    forms = f"the curve to fit: {', '.join(FITTED_CURVES)} (default: %(default)s)"
    parser.add_argument("--demand", type=str.lower, choices=FITTED_CURVES, default="linear", metavar="FORM", help=forms)
    for role in NAMED_COLUMNS:
        parser.add_argument(f"--{role}", metavar="C", help=_COLUMNS[role])
    period = "the time that a curve is for (default: a plan's own period, or what suits the dates)"
    parser.add_argument("--period", type=str.lower, choices=LENGTHS, help=period)
    parser.add_argument("--dates", type=str.lower, choices=DATE_ORDERS, help="how to read 03/04/2027, if in doubt")
    parser.add_argument("--no-seasons", action="store_true", help="fit no seasonality")
    family = "two or more products whose prices move each other's sales; repeat the flag for another family"
    parser.add_argument("--cross", nargs="+", action="append", metavar="PRODUCT", help=family)
    studies.add_outputs(parser)


def run(args: argparse.Namespace) -> int:
    from coplan.workbook.report.fit_sheets import fit_sheets

    studies.check_output(args)
    warnings: list[Problem] = []
    gc.disable()  # a million rows hold no cycles, and looking for some would take a third of the time
    try:
        found = _fit(args, warnings)
    finally:
        gc.enable()
    if args.json:
        common.print_json(found.to_dict())
    else:
        names = ["alpha", "beta", *(AD_FIELDS if any(curve.ad_effect for curve in found) else ())]
        rows = [
            [
                curve.name[:40],
                *(
                    _figure(value)
                    for name in names
                    for value in (getattr(curve, name), curve.standard_errors.get(name))
                ),
                "-" if curve.r_squared is None else f"{curve.r_squared:.3f}",
                f"{curve.rows:,}",
            ]
            for curve in found
        ]
        common.print_table([["Product", *(text for name in names for text in (name, "error")), "R²", "Rows"], *rows])
        _print_pairs(found)
        studies.print_lines(
            f"Seasonality of {curve.name}: " + ", ".join(f"{name} {v:.3f}" for name, v in curve.seasonality.items())
            for curve in found
            if curve.seasonality
        )
        studies.print_lines(found.notes)
    common.print_warnings([*warnings, *(Problem(text, product=c.name) for c in found for text in c.warnings)])
    studies.save(args, lambda: fit_sheets(found))
    return 0


def _fit(args: argparse.Namespace, warnings: list[Problem]) -> "Fit":
    """Flags override what a plan says about its own history."""
    from coplan.analysis.fitting import fit_history, pairs_within
    from coplan.analysis.history.prepared import History
    from coplan.workbook import files

    plan = files.plan_around_history(args.input)
    options = plan.options
    named = {role: header for role in NAMED_COLUMNS if (header := getattr(args, role)) is not None}
    if args.input.suffix.lower() == ".json" and (named or args.dates):
        raise InputError("The history in a JSON file has fixed fields. Leave out the flags that name columns.")
    order = args.dates or options.date_order
    options = replace(options, columns={**options.columns, **named}, date_order=order, by_flags=True)
    notes: list[str] = []
    rows = files.load_history(args.input, warnings, options, notes)
    history = History(rows, args.period or plan.period, seasons=not args.no_seasons)
    if args.period and not history.length:
        raise InputError(f"{args.input} has no dates to add up into {args.period}s. Name their column with --date.")
    warnings += map(Problem, history.doubts)
    if args.cross:
        return fit_history(history, args.demand, notes, pairs_within(args.cross, history), plan.today_prices)
    warnings += plan.pair_faults
    for name in dict.fromkeys(product for product, _ in plan.pairs if key(product) not in history.rows):
        warnings.append(
            Problem("Its cross elasticities are not fitted, as the history has no sales of it.", product=name)
        )
    pairs = [(product, other) for product, other in plan.pairs if key(product) != key(other)]
    return fit_history(history, args.demand, notes, pairs, plan.today_prices)


def _print_pairs(found: "Fit") -> None:
    pairs = [pair for curve in found for pair in curve.pairs]
    if pairs:
        header = ["Product", "Other product", "Cross elasticity", "error", "Today's price", "Other's price"]
        print()
        common.print_table([header, *([pair.product[:40], pair.other[:40], *map(_figure, pair[2:])] for pair in pairs)])


def _figure(value: float | None) -> str:
    return "-" if value is None else f"{value:,.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:,.5g}"
