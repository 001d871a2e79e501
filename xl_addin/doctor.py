"""Checking each link of the chain from the button to the answer."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from coplan import __version__
from coplan.errors import CoplanError
from xl_addin import macro, places
from xl_addin.build import build, interpreter_in
from xl_addin.install import mac_can_start
from xl_addin.log import log, see_log

if TYPE_CHECKING:
    import xlwings as xw

    from xl_addin.optimize import Reply

EXAMPLE_PROFIT = 270.68
_INSTALL = "Close Excel, and run `coplan-excel install`."
_NO_MACRO = "The button will not work, but `coplan-excel run` may."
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
    """Start the add-in's Python plainly, and then by the very command line that the macro would run."""
    addin, interpreter = _installed()
    if not Path(interpreter).is_file():
        raise CoplanError(f"The add-in starts {interpreter}, which is gone. {_INSTALL}")
    if places.system() == "Mac" and not mac_can_start(interpreter):
        raise CoplanError(f"Excel for Mac cannot start {interpreter}: its path has a space or a symbol. {_INSTALL}")
    if macro.release_found_by(interpreter) != __version__:
        raise CoplanError(f"The add-in starts {interpreter}, which has no working coplan {__version__}. {_INSTALL}")
    if macro.rehearse(macro.Caller(interpreter, str(addin))) is None:
        raise CoplanError(f"{interpreter} starts, but not by the macro's command line. {_NO_MACRO} {see_log()}")
    return f"{interpreter} starts by the macro's command line, and finds coplan."


def _script() -> str:
    script = places.mac_script()
    if not script.is_file() or script.read_bytes() != places.from_xlwings(script.name).read_bytes():
        raise CoplanError(f"{script} is missing or damaged. {_INSTALL}")
    return str(script)


def _excel() -> str:
    """Click twice in a scratch book: once to lay out the example, and once to solve it."""
    from xl_addin.connection import has_excel
    from xl_addin.direct import spare_other_excels

    spare_other_excels()
    from xl_addin.live_book import LiveBook
    from xl_addin.optimize import optimize
    from xl_addin.our_sheets import OurSheets

    if not has_excel():
        raise CoplanError("xlwings finds no way to Excel. It needs the desktop Excel, on Windows or Mac.")
    with _scratch_book() as book:
        app = book.app
        optimize(book)
        reply = _click_as_the_macro(book) or optimize(book)
        if reply.exit_status or not reply.shown:
            raise CoplanError(f"The example failed in a scratch workbook. {reply.message}")
        _check_profit(OurSheets(LiveBook(book, app)).profit())
        folder, version = Path(app.startup_path), app.version
    if (places.startup_folder() / places.ADDIN).is_file() and not (folder / places.ADDIN).is_file():
        raise CoplanError(f'This Excel loads add-ins from {folder}. Run `coplan-excel install --to "{folder}"`.')
    return f"Excel {version} solves the example in a scratch workbook."


@contextmanager
def _scratch_book() -> Iterator["xw.Book"]:
    """An Excel is ended only if we started it, and the planner has opened nothing in it since."""
    import xlwings as xw

    running = xw.apps.active
    app = running or xw.App(add_book=False)
    book = app.books.add()
    try:
        yield book
    finally:
        book.close()
        if not running and not len(app.books):
            app.quit()


def _click_as_the_macro(book: "xw.Book") -> "Reply | None":
    """None where there is no add-in whose Python works, which the earlier checks have said."""
    from xl_addin.optimize import Reply

    try:
        addin, interpreter = _installed()
    except CoplanError:
        return None
    if not Path(interpreter).is_file() or macro.release_found_by(interpreter) != __version__:
        return None
    reply = macro.rehearse(macro.Caller(interpreter, str(addin), book.name, book.app.hwnd or 0))
    if reply is None:
        raise CoplanError(f"Started as the macro starts it, Python cannot reach Excel. {_NO_MACRO} {see_log()}")
    return Reply(**reply)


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
