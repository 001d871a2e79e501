"""List every problem with the input, without solving.

Errors give exit status 2, and a lock that breaks a rule 3. Warnings, such as a likely slip of unit, leave it at 0.
"""

import argparse
from pathlib import Path

from coplan.commands import common


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN", help=common.INPUT_HELP)


def run(args: argparse.Namespace) -> int:
    from coplan.errors import InfeasibleError
    from coplan.model.arrays import Arrays
    from coplan.model.locks import lock_problems
    from coplan.solver.program.adapter import find_solver
    from coplan.wording import count, size_text
    from coplan.workbook.solving import naming_cells, warnings_for

    document, book = common.load_input(args.input)
    with naming_cells(book):
        find_solver(document.settings.solver)
        if broken := lock_problems(document.model, Arrays.of(document.model)):
            raise InfeasibleError(broken)
    warnings = warnings_for(document, book)
    common.print_warnings(warnings)
    verdict = f"No errors, but {count(len(warnings), 'warning')}" if warnings else "No problems"
    print(f"{verdict} in {args.input}: {size_text(document.model)}.")
    return 0
