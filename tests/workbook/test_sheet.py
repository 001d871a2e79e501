"""Addresses are Excel's, as openpyxl spells them."""

from openpyxl.utils import get_column_letter

from coplan.workbook.sheet import MAX_COLUMNS, Area, address


def test_every_column_has_its_letters():
    assert all(address(6, column) == f"{get_column_letter(column + 1)}7" for column in range(MAX_COLUMNS))


def test_an_area_runs_from_its_first_cell_to_its_last():
    area = Area(1, 25, 3, 2)
    assert (area.address(), area.address(pinned=True)) == ("Z2:AA4", "$Z$2:$AA$4")
