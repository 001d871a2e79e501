"""The record of our sheets, as plain data. The live tests check what its formulas do in a spreadsheet."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coplan.workbook import marks
from coplan.workbook.grid import Grid
from coplan.workbook.marks import Claim
from coplan.workbook.sheet import Formula, Sheet


def formula_bar(rows):
    return [[value.text if isinstance(value, Formula) else value or "" for value in row] for row in rows]


@settings(derandomize=True, max_examples=50)
@given(st.text("aé '!\"(1", min_size=1, max_size=31))
def test_a_claim_is_read_back_whatever_the_sheet_is_called(name):
    claim = Claim("Charts", name, "Title", ("Prices", "Advertising"))
    assert marks.read_claims(formula_bar(marks.head([claim]))) == [claim]


@pytest.mark.parametrize(
    ("pointer", "ours"),
    [
        ("=Summary!$A$1", True),
        ("=Summary!#REF!", True),  # its first row was deleted
        ("=#REF!$A$1", False),  # it was deleted
        ("=#REF!", False),
        ("='Plan A'!$A$1", False),  # it was renamed
        ("=[Other.xlsx]Summary!$A$1", False),  # it was moved to another workbook
    ],
)
def test_a_claim_lasts_only_while_excel_points_it_at_the_same_name(pointer, ours):
    rows = formula_bar(marks.head([Claim("Summary", "Summary")]))
    rows[1][2] = pointer
    assert bool(marks.read_claims(rows)) == ours


def test_stamping_adds_the_notice_and_a_hidden_sheet_and_changes_nothing_else():
    results = [Sheet("Summary", [["Title"], [], ["Profit", 1.0]]), Sheet("Prices", [["Product"]])]
    summary, prices, record = marks.stamp(results, {"Products": Grid("Products", [["=1+1", 2.0]])})
    assert isinstance(summary.rows[1][-1], Formula)
    assert (summary.rows[::2], prices, results[0].rows[1]) == ([["Title"], ["Profit", 1.0]], results[1], [])
    assert record.hidden
    assert ["=1+1", 2.0] in record.rows


def test_the_copy_of_the_inputs_never_passes_the_last_row(monkeypatch):
    monkeypatch.setattr(marks, "MAX_ROWS", 1000)
    inputs = {name: Grid(name, [()] * 600) for name in ("Sales history", "Unit cost", "Products")}
    assert marks.HEAD.height + len(marks.body(inputs, "code")) <= 1000
