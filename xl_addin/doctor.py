"""Checking each link of the chain from the button to the answer."""

import subprocess
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from coplan import __version__
from coplan.errors import CoplanError
from xl_addin import places
from xl_addin.build import build, interpreter_in
from xl_addin.install import mac_can_start
from xl_addin.log import log, see_log

EXAMPLE_PROFIT = 270.68
_INSTALL = "Close Excel, and run `coplan-excel install`."
_REINSTALL = "Install coplan again, then run `coplan-excel install`."


@dataclass(frozen=True)
class Finding:
    link: str
    sound: bool
    words: str  # what was found and, if it is not sound, the remedy


def examine() -> Iterator[Finding]:
    """Each check returns what it found, or raises a CoplanError that has the remedy. The rest go on regardless."""
    checks: list[tuple[str, Callable[[], str], str]] = [
        ("Solver", _solver, _REINSTALL),
        ("Add-in", _addin, _INSTALL),
        ("Python", _python, _REINSTALL),
        *([("AppleScript", _script, _INSTALL)] if places.system() == "Mac" else []),
        ("Excel", _excel, _excel_remedy()),
    ]
    for link, check, remedy in checks:
        try:
            yield Finding(link, True, check())
        except CoplanError as error:
            yield Finding(link, False, str(error))
        except Exception:
            log.exception("The check of %s failed", link)
            yield Finding(link, False, f"It does not work. {remedy} {see_log()}")


def _solver() -> str:
    from coplan import solve
    from coplan.examples import EXAMPLES

    example = EXAMPLES["gloves"]()
    _check_profit(solve(example.model, gap=example.settings.gap).profit)
    return f"coplan {__version__} solves the example."


def _addin() -> str:
    addin, interpreter = _installed()
    if addin.read_bytes() != build(interpreter):
        raise CoplanError(f"{addin} is from another release of coplan or xlwings. {_INSTALL}")
    return str(addin)


def _python() -> str:
    """Start the add-in's Python as Excel does: from that Python's folder, and importing what a click imports."""
    _, interpreter = _installed()
    if not Path(interpreter).is_file():
        raise CoplanError(f"The add-in starts {interpreter}, which is gone. {_INSTALL}")
    if places.system() == "Mac" and not mac_can_start(interpreter):
        raise CoplanError(f"Excel for Mac cannot start {interpreter}: its path has a space or a symbol. {_INSTALL}")
    # os._exit skips xlwings' parting words to Excel.
    code = "import coplan, os, xl_addin.optimize; print(coplan.__version__, flush=True); os._exit(0)"
    done = subprocess.run([interpreter, "-c", code], cwd=Path(interpreter).parent, capture_output=True, timeout=180)
    if done.stdout.strip() != __version__.encode():
        log.error("%s printed %r and %r", interpreter, done.stdout, done.stderr)
        raise CoplanError(f"The add-in starts {interpreter}, which has no working coplan {__version__}. {_INSTALL}")
    return f"{interpreter} starts, and finds coplan."


def _script() -> str:
    script = places.mac_script()
    if not script.is_file() or script.read_bytes() != places.from_xlwings(script.name).read_bytes():
        raise CoplanError(f"{script} is missing or damaged. {_INSTALL}")
    return str(script)


def _excel() -> str:
    """Click twice in a scratch book: once to lay out the example, and once to solve it."""
    import xlwings as xw

    from xl_addin.connection import has_excel, spare_other_excels
    from xl_addin.optimize import optimize
    from xl_addin.our_sheets import OurSheets

    if not has_excel():
        raise CoplanError("xlwings finds no way to Excel. It needs the desktop Excel, on Windows or Mac.")
    spare_other_excels()
    with ExitStack() as stack:
        app = xw.apps.active or stack.enter_context(xw.App())
        book = app.books.add()
        stack.callback(book.close)
        optimize(book)
        reply = optimize(book)
        if reply.exit_status or not reply.shown:
            raise CoplanError(f"The example failed in a scratch workbook. {reply.message}")
        _check_profit(OurSheets(book).profit())
        folder, version = Path(app.startup_path), app.version
    if (places.startup_folder() / places.ADDIN).is_file() and not (folder / places.ADDIN).is_file():
        raise CoplanError(f'This Excel loads add-ins from {folder}. Run `coplan-excel install --to "{folder}"`.')
    return f"Excel {version} solves the example in a scratch workbook."


def _excel_remedy() -> str:
    allow = " In System Settings > Privacy & Security > Automation, let Terminal control Excel."
    return "Check that the desktop Excel opens, and close its dialogs." + (allow if places.system() == "Mac" else "")


def _installed() -> tuple[Path, str]:
    addin = places.startup_folder() / places.ADDIN
    if not addin.is_file() or not (interpreter := interpreter_in(addin)):
        raise CoplanError(f"The add-in {addin} is missing or damaged. {_INSTALL}")
    return addin, interpreter


def _check_profit(profit: float | None) -> None:
    if profit is None or abs(profit - EXAMPLE_PROFIT) > 0.01:
        raise CoplanError(f"The example's profit came out as {profit}, and should be {EXAMPLE_PROFIT}. {_REINSTALL}")
