"""Show what dynamic prices, advertising and coordination are worth, and what price rules cost.

The time limit is for all of the strategies together.
"""

import argparse
from pathlib import Path

from coplan.commands import common, studies


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN", help=common.INPUT_HELP)
    studies.add_outputs(parser)
    common.add_limits(parser)


def run(args: argparse.Namespace) -> int:
    from coplan.analysis.comparison import compare_with
    from coplan.workbook.report.comparison_sheet import comparison_sheet
    from coplan.workbook.solving import naming_cells, warnings_for

    studies.check_output(args)
    document, book = common.load_input(args.input)
    document = common.with_limits(document, args)
    with common.progress_line() as progress, naming_cells(book):
        comparison = compare_with(document.model, document.settings, progress)
    common.print_warnings(warnings_for(document, book, comparison.result))
    if args.json:
        common.print_json(comparison.to_dict())
    else:
        studies.print_figures(["Strategy"], [([comparison.label(name)], f) for name, f in comparison.items()])
        studies.print_lines([*comparison.findings.values(), *comparison.notes])
    studies.save(args, lambda: [comparison_sheet(comparison)])
    return 0
