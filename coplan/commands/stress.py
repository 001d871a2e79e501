"""Show whether the gain survives if the elasticities or the volumes are wrong.

With neither flag, elasticities are 30% lower and higher, and volumes 10%. With one, the other is not changed. The time
limit is for the plan and all of the cases together.
"""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from coplan.analysis.inputs import change_of
from coplan.commands import common, studies
from coplan.errors import InputError, Problem
from coplan.wording import amount, decimals, percent_up

if TYPE_CHECKING:
    from coplan.analysis.stress_cases import StressTest


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN", help=common.INPUT_HELP)
    for name, example in (("elasticity", "-30%%,+30%%"), ("volume", "-10%%,+10%%")):
        about = f"changes to every {name}, after an equals sign: --{name}={example}"
        parser.add_argument(f"--{name}", action="extend", type=_changes, metavar="CHANGES", help=about)
    studies.add_outputs(parser)
    common.add_limits(parser)


def _changes(text: str) -> list[str]:
    changes = text.split(",")
    try:
        for change in changes:
            change_of(change)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return changes


def run(args: argparse.Namespace) -> int:
    from coplan.analysis.stress_test import stress_with, turns_of
    from coplan.workbook.report.stress_sheet import stress_sheet
    from coplan.workbook.solving import naming_cells, warnings_for

    studies.check_output(args)
    turns = turns_of(args.elasticity, args.volume)
    document, book = common.load_input(args.input)
    document = common.with_limits(document, args)
    with common.progress_line() as progress, naming_cells(book):
        test = stress_with(document.model, turns, document.settings, progress)
    common.print_warnings([*warnings_for(document, book, test.result), *map(Problem, test.warnings)])
    if args.json:
        common.print_json(test.to_list())
    else:
        _print_cases(test)
        studies.print_lines([test.finding, *test.notes])
    studies.save(args, lambda: [stress_sheet(test)])
    return 0


def _print_cases(test: StressTest) -> None:
    from coplan.analysis.stress_cases import TITLES

    places = decimals(test.planned.profit or 0.0)

    def shown(profit: float | None, otherwise: str = "-") -> str:
        return otherwise if profit is None else amount(profit, places)

    table = [["Case", *["Gain"] * test.has_today, *(TITLES[name] for name in test.planned.figures), "Widest gap"]]
    for case in test.shown:
        gain = [shown(case.gain, case.verdict)] * test.has_today
        gap = case.least_proven.gap
        profits = [shown(figure.profit) for figure in case.figures.values()]
        table.append([case.label, *gain, *profits, "-" if gap is None else percent_up(gap)])
    common.print_table(table)
