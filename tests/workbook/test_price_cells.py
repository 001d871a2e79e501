"""Price points, review dates and percentages, as planners type them and as Excel converts them."""

from datetime import date, datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coplan import InputError
from coplan.workbook.layout import PRICE_SETTINGS
from coplan.workbook.price_cells import as_rule, rule_cell, rule_doubts
from coplan.workbook.price_lists import as_prices, prices_text
from coplan.workbook.review_lists import as_reviews, reviews_text

MONTHS = ["Jan", "Feb", "Mar", "Apr"]
TWO_YEARS = [f"{month} {year}" for year in (2027, 2028) for month in MONTHS]
MONDAYS = [(date(2027, 1, 4) + timedelta(weeks=n)).isoformat() for n in range(14)]
NUMBERS = [str(n) for n in range(1, 13)]
CHANGE, INDEX, POINTS = (PRICE_SETTINGS[name] for name in ("max_price_change", "max_price_index", "price_list"))


@pytest.mark.parametrize(
    "typed",
    [
        *("9.99; 12.5; 15", "9,99;12,5;15;", "9.99, 12.50, 15", "9,99, 12,50, 15,00", "9.99,12.5,15", "9,99 12,5 15"),
        *("9.99\n12.5\r\n15", "$9.99 | $12.50 | $15", "9,99 €; 12,50 €; 15 €", "[9.99, 12.5, 15]", "9.99 / 12.5 / 15"),
        *("9.99, 12.5; 15", " 9.99\u00a0;\u00a012.5 ;; 15 "),
    ],
)
def test_price_points_in_any_spelling(typed):
    assert as_prices(typed) == (9.99, 12.5, 15)


@pytest.mark.parametrize(
    ("typed", "prices"),
    [
        ("1.299; 1.349,50", (1299, 1349.5)),
        ("1,299; 1,349.50", (1299, 1349.5)),
        ("1.299; 1.35", (1.299, 1.35)),
        ("1 200; 1 300", (1200, 1300)),
        ("10,20,30", (10, 20, 30)),
        ("9,99", (9.99,)),
        (7, (7,)),
    ],
)
def test_a_mark_is_read_by_the_rest_of_the_list(typed, prices):
    assert as_prices(typed) == prices


@pytest.mark.parametrize(
    "typed",
    [
        *("9,49,10,49", "1,05,10", "100,200,300", "1 200 1 300", "10, 20,30", "1,299.99,1,399.99", "1.299; 1.399"),
        *("9.99-12.99", "9.99; n/a", ";", "=TEXTJOIN(A1:A3)", datetime(2027, 5, 1), True),
        pytest.param("9.99; " * 5461 + "1", id="a full cell"),
    ],
)
def test_a_list_that_could_be_misread_is_refused(typed):
    with pytest.raises(ValueError, match=r"^(is|has|fills) "):
        as_prices(typed)


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.lists(st.floats(0, 1e15) | st.integers(0, 10**6).map(lambda n: n / 1000), min_size=1, max_size=4))
def test_price_points_read_back_exactly(prices):
    assert as_prices(prices_text(prices), ",") == as_prices(prices_text(prices)) == tuple(prices)


def test_a_list_too_long_for_a_cell_is_not_cut_short():
    prices = tuple(n / 100 for n in range(1000, 7000))
    assert as_prices(rule_cell(POINTS, prices[:4000])) == prices[:4000]
    with pytest.raises(InputError, match="keep the plan as JSON"):
        rule_cell(POINTS, prices)


@pytest.mark.parametrize(
    ("typed", "periods", "reviews"),
    [
        *((typed, MONTHS, ["Jan", "Apr"]) for typed in ("Jan; Apr", "january,APRIL", "janv.;avr.")),
        *((typed, MONTHS, ["Jan", "Apr"]) for typed in ("Jan and Apr", "Jan Apr", "Jan\nApr", "1 Jan, 1 Apr")),
        (datetime(2027, 4, 1), MONTHS, ["Apr"]),
        (datetime(2028, 4, 1), TWO_YEARS, ["Apr 2028"]),
        ("Jan-27, 2028-04", TWO_YEARS, ["Jan 2027", "Apr 2028"]),
        ("Jan 2027 Apr 2028", TWO_YEARS, ["Jan 2027", "Apr 2028"]),
        ("01.04.2027; 31 Jan 2028", TWO_YEARS, ["Apr 2027", "Jan 2028"]),
        ("Jan 4, 2027, Feb 1, 2027", MONDAYS, ["2027-01-04", "2027-02-01"]),
        ("04/01/2027; 2027-W05", MONDAYS, ["2027-01-04", "2027-02-01"]),
        ("Week 1, KW 3", ["W1", "W2", "W3"], ["W1", "W3"]),
        ("1,4,7,10", NUMBERS, ["1", "4", "7", "10"]),
        ("1 4 10", NUMBERS, ["1", "4", "10"]),
        ("1,4", NUMBERS, ["1", "4"]),
        (4.0, NUMBERS, ["4"]),
        ("Spring, early, Autumn", ["Spring", "Spring, early", "Autumn"], ["Spring, early", "Autumn"]),
        ("None", MONTHS, []),
    ],
)
def test_reviews_are_matched_by_what_they_mean(typed, periods, reviews):
    assert as_reviews(typed, periods) == tuple(reviews)


@pytest.mark.parametrize(
    ("typed", "periods", "words"),
    [
        ("Jan; Aprl", MONTHS, 'Did you mean "Apr"'),
        ("Jan", TWO_YEARS, 'could be "Jan 2027" or "Jan 2028"'),
        (datetime(2027, 4, 15), TWO_YEARS, 'Did you mean "Apr 2027"'),
        ("Jan 2029", TWO_YEARS, '"Jan 2029", which is not a period'),
        ("Jan 5, 2027", MONDAYS, "not a period"),
        ("01/03/2027", ["2027-01-03", "2027-01-04", "2027-03-01"], "could be"),
        ("Jan-Mar", MONTHS, "not a period"),
        ("1; 4", MONTHS, "not a period"),
        (1.4, NUMBERS, "with semicolons"),  # 1,4 where the comma is decimal
        (datetime(2026, 4, 1), NUMBERS, "with semicolons"),  # 1-4
        (";", MONTHS, "names no period"),
    ],
)
def test_a_review_is_never_guessed(typed, periods, words):
    with pytest.raises(ValueError, match=words):
        as_reviews(typed, periods)


def test_reviews_read_back_whatever_the_labels():
    periods = ["a", "b", "a, b", "a; b", 'say "a"', "none", "all", "=1+1", "a b"]
    for reviews in [(), ("a", "b"), *((label,) for label in periods), tuple(periods)]:
        assert as_reviews(reviews_text(reviews), periods) == reviews


@pytest.mark.parametrize(
    ("field", "typed", "rule"),
    [
        *((CHANGE, typed, 0.05) for typed in (0.05, "5%", "5 %", "0,05")),
        (CHANGE, "0,5 %", 0.005),
        (CHANGE, 0.0, 0),
        *((INDEX, typed, 1.025) for typed in (1.025, "102.5%", "1,025", "1.025")),
        (INDEX, "2 times", 2),
        (POINTS, "9.99;", (9.99,)),
    ],
)
def test_a_plain_rule_draws_no_word(field, typed, rule):
    assert as_rule(field, typed, None) == rule and not list(rule_doubts(field, typed, rule))


@pytest.mark.parametrize(
    ("field", "typed", "words"),
    [
        (CHANGE, 5.0, "would be 500%. For 5%, type the % sign"),
        (CHANGE, "1", "would be 100%"),
        *((INDEX, typed, "For a rise of 2% in prices, enter 1.02") for typed in (2.0, 102.0, 0.02, "2%", "+2%")),
        (INDEX, "-2%", "For a cut of 2% in prices, enter 0.98"),
        (INDEX, 0.0, "For no rise, enter 1."),
    ],
)
def test_a_percentage_in_the_wrong_unit_is_refused(field, typed, words):
    with pytest.raises(ValueError, match=words):
        as_rule(field, typed, None)


@pytest.mark.parametrize(
    ("field", "typed", "words"),
    [
        (CHANGE, 0.5, "read as 50%. Did you mean 0.5%?"),
        (CHANGE, 0.0005, "read as 0.05%. Did you mean 5%?"),
        (INDEX, 0.5, "read as a cut of 50%"),
        (INDEX, "50%", "read as a cut of 50%"),
        (POINTS, 100200.0, "the one price 100200"),  # 100,200 as Excel converts it
    ],
)
def test_a_rule_that_could_be_a_slip_draws_a_warning(field, typed, words):
    (doubt,) = rule_doubts(field, typed, as_rule(field, typed, None))
    assert words in doubt


@pytest.mark.parametrize("field", [CHANGE, INDEX])
@pytest.mark.parametrize("rule", [0.3, 1.0, 1.1, 1.999, 12.345, 1e3 / 3])
def test_an_odd_percentage_is_written_so_that_it_reads_back(field, rule):
    assert as_rule(field, rule_cell(field, rule), ",") == rule
