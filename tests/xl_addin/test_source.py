"""Live cells, in the forms that Windows and Mac send them, arrive as the reader expects."""

import shutil
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import pytest

from coplan.errors import InputError
from coplan.workbook import files
from coplan.workbook.grid import CellError
from coplan.workbook.reading.reader import read_book
from tests.xl_addin.engine_ranges import CALLS, MISSING_VALUE
from xl_addin import source

pytestmark = pytest.mark.parametrize("system", ["Windows", "Mac"])


@pytest.fixture
def planner(system, excel, open_book):
    excel.system = system
    return open_book()


def read(planner, name="Sheet1"):
    return source.read_cells(planner.book.sheets[name])


def pages(planner):
    return {page.name: page for page in planner.book.sheets}


def test_each_kind_of_value(system, planner):
    typed = ["2", "text", "", "TRUE", "1/31/2027", "$0.000049", "=NA()", "=1/0", "3", '=""']
    for row in (1, 2):
        for column, text in zip("ABCDEFGHIJ", typed, strict=True):
            planner.type(f"Sheet1!{column}{row}", text)
    raw = planner.book.sheets["Sheet1"].range("A1:J2").raw_value[0]
    if system == "Windows":
        assert (raw[2], raw[5], raw[6], raw[4].tzname()) == (None, Decimal("0.0000"), -2146826246, "UTC")
        errors = [CellError("#N/A"), CellError("#DIV/0!")]
    else:
        assert (raw[2], raw[6], len(raw)) == ("", MISSING_VALUE, 9)  # one error cell is left out
        errors = [CellError("#ERROR")] * 2
    assert read(planner) == [[2.0, "text", None, True, datetime(2027, 1, 31), 0.000049, *errors, 3.0]] * 2


@pytest.mark.parametrize(
    ("cells", "rows"),
    [
        ({}, []),
        ({"A1": 1}, [[1.0]]),
        ({"A1": 1, "B1": 2}, [[1.0, 2.0]]),
        ({"A1": 1, "A2": 2}, [[1.0], [2.0]]),
        ({"B3": 1}, [[], [], [None, 1.0]]),
    ],
)
def test_each_shape_starts_at_a1(cells, rows, planner):
    planner.add("Shape", **cells)
    assert read(planner, "Shape") == rows


def test_a_newer_error_is_never_taken_for_a_number(system):
    assert source._value(-2146826243) == CellError("#SPILL!")
    assert isinstance(source._value(-2146826238), CellError)  # #CALC!
    assert source._value(-2146826243.0) == -2146826243.0


def test_formatting_to_the_last_cell_costs_little_and_loses_no_hidden_row(planner, monkeypatch):
    monkeypatch.setattr(source, "_WINDOW", (20, 6))
    planner.add("Vast", A1=1, E15=2, I30=3)
    planner.sheet("Vast").Rows.getByIndex(29).IsVisible = False
    planner.impl.pretend.used["Vast"] = "A1:XFD1048576"
    CALLS.clear()
    rows = read(planner, "Vast")
    assert (len(rows), rows[14][4], rows[29][8]) == (30, 2.0, 3.0)
    assert CALLS["Range", "raw_value"] == 3


def test_a_sheet_beyond_the_limit_is_refused(planner, monkeypatch):
    monkeypatch.setattr(source, "MAX_CELLS", 10)
    planner.add("Products", K8=1)
    with pytest.raises(InputError, match="limit"):
        source.read_inputs(pages(planner), ours=())


def test_percent_formats_are_found_on_the_what_if_sheet(planner):
    planner.add("What if", A2="Capacity", C2="10%", D2=0.1, E2="-5%", F2="20%", C3=7, D3="1%")
    planner.book.sheets["What if"].range("C3").number_format = '0" %"'
    assert source.read_inputs(pages(planner), ours=())["What if"].percent == {(1, 2), (1, 4), (1, 5), (2, 3)}


def test_the_rules_of_prices_are_read_as_from_the_file_and_as_typed(system, excel, open_book, tmp_path):
    excel.system = system
    path = Path(__file__).parents[1] / "workbook" / "fixtures" / "version-1-rules.xlsx"
    planner = open_book(Path(shutil.copy(path, tmp_path)))
    assert read_book(source.read_inputs(pages(planner), ())) == files.load(path)
    planner.type("Settings!B17", "3%")
    planner.cell("Settings!B19").NumberFormat = 0  # as in an older workbook, where Excel makes a date of it
    planner.type("Settings!B19", "1/11/2027")
    found = read_book(source.read_inputs(pages(planner), ())).model
    assert (found.products[0].max_price_change, found.price_reviews) == (0.03, ("Jan 11, 2027",))
