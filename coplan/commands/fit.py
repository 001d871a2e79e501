"""Estimate demand curves from sales history.

The history has the columns product, price and quantity, and optionally season and advertising.
"""

import argparse
from pathlib import Path

from coplan.analysis.inputs import FITTED_CURVES
from coplan.commands import common, studies
from coplan.errors import Problem


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="HISTORY", help="a CSV file, or a workbook with a sales history")
    forms = f"the curve to fit: {', '.join(FITTED_CURVES)} (default: %(default)s)"
    parser.add_argument("--demand", type=str.lower, choices=FITTED_CURVES, default="linear", metavar="FORM", help=forms)
    studies.add_outputs(parser)


def run(args: argparse.Namespace) -> int:
    from coplan.analysis.fitting import AD_FIELDS, fit
    from coplan.workbook.files import load_history
    from coplan.workbook.report.fit_sheets import fit_sheets

    studies.check_output(args)
    warnings: list[Problem] = []
    found = fit(load_history(args.input, warnings), args.demand)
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
        studies.print_lines(
            f"Seasonality of {curve.name}: " + ", ".join(f"{name} {v:.3f}" for name, v in curve.seasonality.items())
            for curve in found
            if curve.seasonality
        )
    common.print_warnings([*warnings, *(Problem(text, product=c.name) for c in found for text in c.warnings)])
    studies.save(args, lambda: fit_sheets(found.products))
    return 0


def _figure(value: float | None) -> str:
    return "-" if value is None else f"{value:,.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:,.5g}"
