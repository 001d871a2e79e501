"""The `coplan-excel` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from coplan import __version__
from coplan.cli import prepare_streams
from coplan.commands.common import complain, printable
from coplan.errors import CoplanError
from xl_addin import places
from xl_addin.compiled import compile_everything
from xl_addin.doctor import examine
from xl_addin.install import install, mac_can_start, uninstall
from xl_addin.log import log, logging_to_file, see_log


def main(argv: Sequence[str] | None = None) -> int:
    prepare_streams()
    args = _parser().parse_args(argv)
    with logging_to_file():
        try:
            return args.run(args)
        except CoplanError as error:
            log.info("%s", error, exc_info=True)
            complain(f"Error: {error}")
            return error.exit_status
        except KeyboardInterrupt:
            complain("Stopped.")
        except Exception:
            log.exception("coplan-excel failed")
            complain(f"Error: coplan-excel could not finish. `coplan-excel doctor` may find why. {see_log()}")
    return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="coplan-excel", description="coplan's button in Excel.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"coplan-excel {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    added = {}
    for name, run in {"install": _install, "uninstall": _uninstall, "doctor": _doctor, "run": _run}.items():
        added[name] = commands.add_parser(name, help=run.__doc__, description=run.__doc__, allow_abbrev=False)
        added[name].set_defaults(run=run)
    added["install"].add_argument("--to", type=Path, metavar="FOLDER", help="only write the add-in, to this folder")
    added["run"].add_argument("book", nargs="?", metavar="BOOK", help="its name (default: the workbook in front)")
    return parser


def _install(args: argparse.Namespace) -> int:
    """Add the Coplan tab to Excel."""
    for path in install(args.to):
        print(f"Wrote {path}")
    print("Compiling, so that clicks start quickly. This may take a minute.", flush=True)
    compile_everything()
    if not args.to:
        print("Restart Excel, open a new workbook, and click Optimize on the Coplan tab.")
    elif places.system() == "Mac" and not mac_can_start(sys.executable):
        complain(f"Warning: Excel for Mac cannot start {sys.executable}. Installing without --to gets round that.")
    return 0


def _uninstall(args: argparse.Namespace) -> int:
    """Remove the Coplan tab from Excel."""
    removed = uninstall()
    for path in removed:
        print(f"Removed {path}")
    print("The Coplan tab goes when Excel restarts." if removed else "The add-in was not installed.")
    return 0


def _doctor(args: argparse.Namespace) -> int:
    """Check everything that a click needs, and say how to mend it."""
    sound = True
    for finding in examine():
        print(f"{'ok' if finding.sound else 'FAILED':6}  {finding.link}: {finding.words}", flush=True)
        sound &= finding.sound
    if sound:
        print("If the button still does nothing, macros may be blocked. `coplan-excel run` needs none.")
    return 0 if sound else 1


def _run(args: argparse.Namespace) -> int:
    """Do what Optimize does, to a workbook that is open in Excel."""
    from xl_addin.connection import find_book
    from xl_addin.direct import spare_other_excels

    spare_other_excels()
    from xl_addin.optimize import optimize

    reply = optimize(find_book(args.book))
    print(printable(reply.message), file=sys.stderr if reply.exit_status else sys.stdout)
    return reply.exit_status
