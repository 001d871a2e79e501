"""What compare, sweep, stress and fit share: their outputs."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from coplan.commands import common
from coplan.wording import amount, decimals, percent_up

if TYPE_CHECKING:
    from coplan.analysis.figure import Figure
    from coplan.workbook.sheet import Sheet


def add_outputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, metavar="OUT.xlsx", help="also write the tables and charts here")
    parser.add_argument("--json", action="store_true", help="print only the answer, as JSON")


def check_output(args: argparse.Namespace) -> None:
    if args.output:
        common.check_output(args.output, args.input)


def save(args: argparse.Namespace, sheets: Callable[[], list[Sheet]]) -> None:
    if args.output:
        from coplan.workbook.storage.painter import save_sheets

        save_sheets(sheets(), args.output)
        if not args.json:
            print(f"Tables and charts are in {args.output}")


def print_figures(header: list[str], rows: Sequence[tuple[list[str], Figure]]) -> None:
    """Each figure after its labels, with one more decimal place than usual so that small differences show."""
    places = decimals(max(abs(figure.profit or 0.0) for _, figure in rows))
    table = [[*header, "Profit", "Gap", "Status"]]
    for labels, figure in rows:
        profit = "-" if figure.profit is None else amount(figure.profit, places + bool(places))
        table.append([*labels, profit, "-" if figure.gap is None else percent_up(figure.gap), figure.state])
    common.print_table(table, len(header))


def print_lines(lines: Iterable[str]) -> None:
    if text := "\n".join(lines):
        print(f"\n{common.printable(text)}")
