"""Solve for every combination of the values listed for some inputs.

Without --vary, the workbook's What if sheet is used. The time limit is for the whole study, and Ctrl-C keeps the runs
that have finished.
"""

import argparse
import re
from pathlib import Path

from coplan.commands import common, studies
from coplan.errors import InputError, Problem


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN", help=common.INPUT_HELP)
    vary = "an input and its values, as capacity=30,40,50, or for one product as unit_cost:A=-10%%,+10%%; repeatable"
    parser.add_argument("--vary", action="append", type=_variation, metavar="INPUT=VALUES", help=vary)
    studies.add_outputs(parser)
    common.add_limits(parser)


def _variation(text: str) -> tuple[str, list[str]]:
    key, _, listed = text.rpartition("=")
    values = [value.strip() for value in listed.split(",")]
    if not key.strip() or not all(values):
        raise argparse.ArgumentTypeError(f"{text!r} is not an input and its values. Write it as capacity=30,40,50.")
    if any(re.fullmatch(r"0\d\d", value) for value in values[1:]):
        raise argparse.ArgumentTypeError(f"in {text!r} every comma starts a new value. Write 1000, not 1,000.")
    return key, values


def run(args: argparse.Namespace) -> int:
    from coplan.analysis.variants import label_of, variations_of
    from coplan.analysis.what_if import shown, sweep_with
    from coplan.workbook.report.sweep_sheet import sweep_sheet
    from coplan.workbook.solving import warnings_for

    studies.check_output(args)
    document, book = common.load_input(args.input)
    document = common.with_limits(document, args)
    if not (variations := variations_of(args.vary) if args.vary else document.what_if):
        raise InputError("There is nothing to vary. Add --vary capacity=30,40,50, or fill in the What if sheet.")
    with common.progress_line() as progress:
        study = sweep_with(document.model, variations, document.settings, progress)
    common.print_warnings([*warnings_for(document, book), *map(Problem, study.warnings)])
    if args.json:
        common.print_json(study.to_list())
    else:
        rows = [(list(map(shown, run.values.values())), run) for run in study]
        studies.print_figures(list(map(label_of, study.variations)), rows)
        studies.print_lines([study.finding, *study.notes])
    studies.save(args, lambda: [sweep_sheet(study)])
    return 0
