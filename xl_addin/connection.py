"""Reaching a running Excel."""

import sys
import unicodedata
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import PureWindowsPath

import xlwings as xw

from coplan.errors import CoplanError, InputError
from xl_addin.log import log
from xl_addin.places import log_folder


def has_excel() -> bool:
    """Whether xlwings can speak to Excel on this system."""
    return xw.engines.active is not None


def find_book(name: str | None, window: int | None = None) -> xw.Book:
    """The open workbook of that name or path, with or without its extension; by default the one in front.

    On Windows, the Excel that has `window` is preferred to others.
    """
    if not has_excel():
        raise CoplanError("This needs Excel on Windows or Mac. Without it, use `coplan solve plan.xlsx`.")
    apps = list(xw.apps)
    apps = [app for app in apps if window and app.hwnd == window] or apps
    books = [(book.name, app) for app in apps for book in app.books]
    if not books:
        raise InputError("No workbook is open in Excel. Open your plan, and try again.")
    if name is None:
        return xw.books.active
    wanted = _comparable(PureWindowsPath(name).name)  # which takes both kinds of slash
    found = [(title, app) for title, app in books if _comparable(title) in (wanted, _comparable(name))]
    found = found or [(title, app) for title, app in books if _comparable(PureWindowsPath(title).stem) == wanted]
    if len(found) > 1:
        raise InputError(f"More than one open workbook is called {name}. Close all but one, and try again.")
    if not found:
        titles = ", ".join(title for title, _ in books)
        raise InputError(f"{name} is not open in Excel. Open it, or name one of these: {titles}.")
    title, app = found[0]
    return app.books(title)  # by name: Mac knows a listed workbook by its position, which another can take


def _comparable(name: str) -> str:
    """On Mac, é may arrive as one character or as e and an accent."""
    return unicodedata.normalize("NFC", name).casefold()


@contextmanager
def one_at_a_time() -> Iterator[None]:
    """Refuse while another click is at work. Only Mac needs this: on Windows, Excel waits for each click to end."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            try:  # the system lets go of the lock even if we are killed
                fcntl.flock(stack.enter_context((log_folder() / "click.lock").open("w")), fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise CoplanError("coplan is still at work on the last click. Wait for it to end.") from None
            except OSError:
                log.exception("No lock could be taken")
        yield
