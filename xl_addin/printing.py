"""The page setup of a sheet that a click has just added. From then on it is the planner's."""

import xlwings as xw

from coplan.workbook.sheet import Sheet, column_letters
from xl_addin import direct
from xl_addin.log import log


def set_up_printing(page: xw.Sheet, sheet: Sheet) -> None:
    """Only for the upright sheets, which are those to hand on: each call here may wait for the printer."""
    if not sheet.portrait:
        return
    try:
        direct.fit_to_one_page_wide(page, _printed(sheet), heading_rows=sheet.freeze[0])
    except Exception:  # Excel refuses where there is no printer
        log.info("The page setup of %s was refused", sheet.name, exc_info=True)


def _printed(sheet: Sheet) -> str | None:
    """Whole columns where the sheet is printed to its end, since a later click may make it longer."""
    if not (area := sheet.print_area):
        return None
    if sheet.one_page:
        return area.address(pinned=True)
    return f"${column_letters(area.left)}:${column_letters(area.left + area.width - 1)}"
