"""One cell's meaning: a value is read as the planner meant it, or refused, and never guessed."""

import math
from contextlib import suppress
from datetime import date, datetime, time
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coplan.workbook import cells
from coplan.workbook.grid import CellError, Uncalculated

# fmt: off
NUMBERS = {
    "1,234.5": 1234.5, "1.234,5": 1234.5, "$2.85": 2.85, "12%": 0.12, "(5)": -5, " 7 ": 7, "2,85": 2.85, "0,125": 0.125,
    "0.125": 0.125, "1 234,5": 1234.5, "1\u00a0234": 1234, "1'234.50": 1234.5, "1,234,567": 1234567,
    "12,34,567.5": 1234567.5, "2,85 €": 2.85, "EUR 3": 3, "-$4": -4, "$-4": -4, "($1,200.50)": -1200.5, "$ (5)": -5,
    "−3": -3, "5-": -5, "+5": 5, ".5": 0.5, "5.": 5, "1e3": 1000, "1.234E+03": 1234, "0.1 %": 0.001, "1,125%": 0.01125,
    "１２．５": 12.5, "'12": 12, "$1,234": 1234, "1234.567": 1234.567, "\u200b8": 8, "1.234.567": 1234567,
}
NOT_NUMBERS = [
    "-", "n/a", "nan", "inf", "Infinity", "1,2,3", "1.2.3", "1,23,4", "12 34", "5k", "10²", "½", "1/2", "3-4",
    "$5%", "1_000", "0x10", "1e999", "12 units", "1,234.5,6", True, math.nan, math.inf, 10**400, Decimal("NaN"),
    date(2025, 1, 5), time(1, 30), CellError("#N/A"), Uncalculated(), "--5", "(-5)",
]
# fmt: on


@pytest.mark.parametrize(("text", "number"), NUMBERS.items())
def test_numbers_as_text(text, number):
    assert cells.as_number(text) == number


@pytest.mark.parametrize("value", NOT_NUMBERS, ids=lambda value: str(value)[:20])
def test_what_is_no_number_is_refused(value):
    with pytest.raises(ValueError, match=r"^(is|shows) .*\. [A-Z]"):
        cells.as_number(value)


@pytest.mark.parametrize(("text", "point", "comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)])
def test_one_mark_before_three_digits_needs_evidence(text, point, comma):
    with pytest.raises(ValueError, match=r"could mean 1\.234 or 1234"):
        cells.as_number(text)
    assert (cells.as_number(text, "."), cells.as_number(text, ",")) == (point, comma)


def test_yes_and_no_in_the_usual_spellings():
    assert all(map(cells.as_flag, ["Yes", " y", "TRUE", True, 1, 1.0, "on", "x", "Ja"]))
    assert not any(map(cells.as_flag, ["NO", "n", "False", False, 0, 0.0, "off", "nein"]))
    with pytest.raises(ValueError, match="yes or no"):
        cells.as_flag(2)


def test_a_code_is_the_same_however_it_is_stored():
    assert {cells.as_text(code) for code in (1001, 1001.0, Decimal("1001.0000"), " 1001\u00a0")} == {"1001"}
    assert cells.as_text(datetime(2025, 3, 1)) == cells.as_text(date(2025, 3, 1)) == "2025-03-01"


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.integers(-(10**12), 10**12), st.sampled_from([",.", ".,", " ,", "'."]), st.sampled_from(["", "$", "€ "]))
def test_formatted_amounts_read_back(cents, marks, currency):
    text = currency + f"{Decimal(cents) / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert cells.as_number(text) == cents / 100


@settings(derandomize=True, max_examples=1500, deadline=None)
@given(st.text("0123456789.,' -+()%$€eE\u00a0−１²", max_size=12) | st.text(max_size=8) | st.floats() | st.decimals())
def test_fuzz_ends_in_a_value_or_a_clear_error(value):
    cells.is_number(value), cells.decimal_marks([value])
    for parse in (cells.as_number, cells.as_text, cells.as_flag):
        try:
            found = parse(value)
        except ValueError as fault:
            assert str(fault).startswith("is ") and str(fault).endswith(".")
        else:
            assert isinstance(found, str) or math.isfinite(found)
    with suppress(ValueError):  # whatever Python reads too, it reads alike
        assert cells.as_number(value, ".") == float(value)
