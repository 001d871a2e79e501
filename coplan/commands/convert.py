"""Turn a JSON model into a workbook, or a workbook into JSON."""

import argparse
from pathlib import Path

from coplan.commands import common
from coplan.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN", help=common.INPUT_HELP)
    parser.add_argument("output", type=Path, metavar="OUT", help="the file to write (.xlsx or .json)")
    parser.add_argument("--force", action="store_true", help="replace even a workbook that someone has worked on")


def run(args: argparse.Namespace) -> int:
    from coplan.workbook import files

    document, output = files.load(args.input), args.output
    common.check_output(output, args.input, (".xlsx", ".json"))
    if output.suffix.lower() == ".xlsx" and output.exists() and not args.force:
        from coplan.workbook.storage.painter import last_saved_by_coplan

        if not last_saved_by_coplan(output):
            raise InputError(
                f"{output} already exists, and may hold someone's formulas and sheets. "
                "Choose another name, or add --force to replace it."
            )
    files.save(document, output)
    common.print_warnings(document.warnings)
    print(f"Wrote {output}")
    return 0
