"""The few calls that go past xlwings' front end, to its back ends or to Excel itself. No other module does that."""

import atexit
import sys
from collections.abc import Sequence
from typing import Any

import xlwings as xw

_WINDOWS = "xlwings._xlwindows"
_CANCEL_KEY_OFF = 0  # xlDisabled
_LABELS_LOW = -4134  # xlTickLabelPositionLow
_ANY_LENGTH = 9999  # pages


def on_windows(thing: xw.App | xw.Book | xw.Sheet | xw.Range | xw.Chart) -> bool:
    return type(thing.impl).__module__ == _WINDOWS


def spare_other_excels() -> None:
    """Call off xlwings' killing of every Excel that shows no workbook, whoever started it.

    On Windows it does that when Python ends, and whenever it closes an Excel.
    """
    if windows := sys.modules.get(_WINDOWS):
        atexit.unregister(windows.cleanup)
        windows.Apps.cleanup = staticmethod(lambda: None)


def set_formulas(block: xw.Range, rows: Sequence[Sequence[Any]]) -> None:
    """One call. The front end makes dozens more, to find the shape that `block` already has."""
    block.impl.formula = rows


def select(page: xw.Sheet) -> None:
    """The front end would first raise Excel's window, which on Mac needs permission to control System Events."""
    page.impl.select()


def activate(book: xw.Book) -> None:
    """Likewise."""
    book.impl.activate()


def is_protected(page: xw.Sheet) -> bool:
    """xlwings cannot ask. Trying a write is no answer, as Mac may ignore one in silence."""
    return bool(page.api.ProtectContents if on_windows(page) else page.api.protect_contents.get())


def unrounded_values(block: xw.Range) -> Any:
    """Windows only, where the usual value of a currency cell is cut to four places."""
    return block.api.Value2


def accept_any_entry(block: xw.Range) -> None:
    """Keep the cells' drop-down, but never have Excel reject what is typed in them."""
    if on_windows(block):
        block.api.Validation.ShowError = False
    else:
        block.api.validation.show_error.set(False)


def fit_to_one_page_wide(page: xw.Sheet, area: str | None, heading_rows: int) -> None:
    """Print `area`, or every cell, with the first rows on each page. xlwings has only the area."""
    settings = [  # the name on Windows, the name on Mac, and the value
        ("PrintArea", "print_area", area),
        ("PrintTitleRows", "print_title_rows", f"$1:${heading_rows}" if heading_rows else None),
        ("Zoom", "zoom", False),
        ("FitToPagesWide", "fit_to_pages_wide", 1),
        ("FitToPagesTall", "fit_to_pages_tall", _ANY_LENGTH),
    ]
    setup = page.page_setup.api
    for windows, mac, value in (setting for setting in settings if setting[-1] is not None):
        if on_windows(page):
            setattr(setup, windows, value)
        else:
            getattr(setup, mac).set(value)


def label_at_the_foot(chart: xw.Chart) -> None:
    """Excel puts the categories' labels at 0, where they would cover the values that are below it."""
    axis = chart.category_axis.api
    if on_windows(chart):
        axis.TickLabelPosition = _LABELS_LOW
    else:
        from appscript import k

        axis.tick_label_position.set(k.tick_label_position_low)


def keep_escape_from_the_macro(app: xw.App) -> None:
    """Windows only. Esc would also halt the macro that is waiting for us. Excel undoes this once the macro ends."""
    app.api.EnableCancelKey = _CANCEL_KEY_OFF
