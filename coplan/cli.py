"""The `coplan` command: it picks the subcommand, and turns whatever goes wrong into a message and an exit status."""

import argparse
import codecs
import errno
import io
import os
import sys
import unicodedata
from collections.abc import Sequence
from importlib import import_module

from coplan import __version__
from coplan.commands.common import complain
from coplan.errors import CoplanError, InfeasibleError

COMMANDS = ("solve", "new", "check", "convert", "compare", "sweep", "stress", "fit")
_EPILOG = """to begin:
  coplan new plan.xlsx --example gloves
  coplan solve plan.xlsx
  coplan new mine.xlsx --forecast

exit status: 0 a plan or answer, 2 bad input or usage, 3 no plan can exist, 1 anything else"""
_STAND_INS = {"−": "-", "–": "-", "—": "-", "×": "x", "≤": "<=", "≥": ">=", "…": "...", "²": "^2", "→": "->"}


def main(argv: Sequence[str] | None = None) -> int:
    prepare_streams()
    try:
        status = _run(argv)
        sys.stdout.flush()
        return status
    except CoplanError as error:
        _list_problems(error)
        return error.exit_status
    except KeyboardInterrupt:
        complain("Stopped.")
    except MemoryError:
        complain("Error: There is not enough memory for this plan. Close other programs, or split the plan.")
    except Exception as fault:
        if not _reader_has_gone(fault):
            complain(f"Error: coplan failed unexpectedly ({type(fault).__name__}: {fault}). {_keep_details()}")
    finally:
        _release_streams()
    return 1


def _run(argv: Sequence[str] | None) -> int:
    parser = argparse.ArgumentParser(
        prog="coplan",
        description="Plan prices, production, setups and advertising together.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,  # a flag added later would break the scripts that abbreviate
    )
    parser.add_argument("--version", action="version", version=f"coplan {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command")
    for name in COMMANDS:
        module = import_module(f"coplan.commands.{name}")
        about = (module.__doc__ or "").strip()
        command = commands.add_parser(name, help=about.partition("\n")[0], description=about, allow_abbrev=False)
        command.set_defaults(run=module.run)
        module.configure(command)
    try:
        args = parser.parse_args(argv)
    except SystemExit as stop:  # after --help, --version or a usage error
        return int(stop.code or 0)
    if args.command is None:
        parser.print_help(sys.stderr)
        return 2
    return args.run(args)


def _list_problems(error: CoplanError) -> None:
    impossible = isinstance(error, InfeasibleError)
    if impossible or error.problems[1:]:
        heading = "No plan can meet all the limits" if impossible else f"{len(error.problems)} problems"
        complain("\n  ".join([f"Error: {heading}.", *map(str, error.problems)]))
    else:
        complain(f"Error: {error}")


def _reader_has_gone(fault: Exception) -> bool:
    """As `head` does. Windows calls a write to a closed pipe an invalid argument."""
    code = errno.EINVAL if sys.platform == "win32" else errno.EPIPE
    return isinstance(fault, BrokenPipeError) or (
        isinstance(fault, OSError) and fault.errno == code and not fault.filename
    )


def _keep_details() -> str:
    """Save the traceback being handled, and say where it is."""
    import tempfile
    import traceback

    try:
        with tempfile.NamedTemporaryFile(prefix="coplan-", suffix=".log", delete=False) as log:
            log.write(f"coplan {__version__}, Python {sys.version}\n{traceback.format_exc()}".encode(errors="replace"))
    except OSError:
        return "Please report it."
    return f"Please report it, with the details in {log.name}"


def prepare_streams() -> None:
    """Redirected output on Windows is in a code page that lacks α and β: spell out whatever cannot be encoded."""
    codecs.register_error("coplan.spell", _spell)
    sys.stdout, sys.stderr = sys.stdout or io.StringIO(), sys.stderr or io.StringIO()  # None under pythonw
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="coplan.spell")


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK") and " WITH " not in name:
        return name.split()[-1].lower(), error.start + 1
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _STAND_INS.get(character) or bare or ascii(character)[1:-1], error.start + 1


def _release_streams() -> None:
    """Point a broken stream at nothing, or Python would print an error of its own on the way out."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
