"""Write a workbook to fill in, or an example."""

import argparse
from pathlib import Path

from coplan.commands import common
from coplan.errors import InputError

EXAMPLE_NAMES = ("gloves", "factory")  # those of coplan.examples, which is too slow to import for --help
_PRODUCTS, _PERIODS = 3, 6


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("output", type=Path, metavar="OUT.xlsx", help="the workbook to write")
    parser.add_argument("--forecast", action="store_true", help="lay it out for a forecast, in place of α and β")
    parser.add_argument("--products", type=_positive, metavar="N", help=f"rows for products (default: {_PRODUCTS})")
    parser.add_argument("--periods", type=_positive, metavar="T", help=f"columns for periods (default: {_PERIODS})")
    parser.add_argument("--example", type=str.lower, choices=EXAMPLE_NAMES, help="a filled-in example instead")
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")


def run(args: argparse.Namespace) -> int:
    from coplan.workbook.inputs.input_sheets import blank_sheets
    from coplan.workbook.storage.atomic import replacing
    from coplan.workbook.storage.painter import save_sheets
    from coplan.workbook.templates import template_path

    output, sized = args.output, args.products or args.periods
    if args.example and sized:
        raise InputError("An example has its own size. Give either --example, or --products and --periods.")
    if args.example and args.forecast:
        raise InputError("An example has its own layout. Give either --example or --forecast.")
    if output.is_file() and not args.force:
        raise InputError(f"{output} already exists. Choose another name, or add --force to replace it.")
    common.check_output(output)
    if sized:
        save_sheets(blank_sheets(args.products or _PRODUCTS, args.periods or _PERIODS, args.forecast), output)
    else:
        content = template_path(args.example or ("forecast" if args.forecast else "blank")).read_bytes()
        with replacing(output) as draft:
            draft.write_bytes(content)
    name = f'"{output}"' if " " in str(output) else output
    print(
        f"Wrote {output}. {'Next' if args.example else 'Fill in the yellow cells, save it, and'}: coplan solve {name}"
    )
    return 0


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is no count. Give a whole number of 1 or more.")
    return int(text)
