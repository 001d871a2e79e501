"""The words and figures that a planner reads never flatter the plan."""

import math
import re
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coplan.result import Progress
from coplan.wording import amount, brief, percent_up, periods_text, progress_text, status_sentence


def sentence(profit, bound, status="optimal"):
    return status_sentence(SimpleNamespace(profit=profit, bound=bound, status=status))


@pytest.mark.parametrize(
    ("profit", "bound", "words"),
    [
        (1000, 1000, "no plan can earn more than this one"),
        (10_000, 10_001, "no plan can earn more than 0.01% above this one"),
        (10_000, 10_001.01, "more than 0.011% above"),
        (50, 75, "more than 50% above"),  # the gap is only 33%
        (1000, 1000 + 1e-9, "more than 0.0001% above"),
        (0, 12.341, "more than 12.4 above"),
        (-5000, -3765.5, "more than 1,240 above"),
        (10, math.inf, "not known"),
    ],
)
def test_the_status_says_how_much_more_a_plan_could_earn(profit, bound, words):
    assert words in sentence(profit, bound)


@settings(derandomize=True, max_examples=300)
@given(st.floats(-1e9, 1e9), st.floats(1e-9, 1e9))
def test_the_stated_margin_always_reaches_the_bound(profit, room):
    """Taking the sentence at its word must never give less than the proven bound."""
    bound = profit + room
    if found := re.search(r"more than ([\d,.]+)(%?) above", sentence(profit, bound)):
        margin = float(found[1].replace(",", "")) * (profit / 100 if found[2] else 1)
        assert margin >= (bound - profit) * (1 - 1e-12)
    else:
        assert bound == profit


@pytest.mark.parametrize("status", ["time_limit", "interrupted", "stalled"])
def test_only_a_finished_search_is_called_optimal(status):
    assert "optimal" not in sentence(100, 100.001, status).lower()


def test_figures_keep_the_digits_that_count():
    assert [amount(x) for x in (270.678, 1234567.8, 0.012345, -1e-13, 0)] == [
        "270.68",
        "1,234,568",
        "0.0123",
        "0.0000000000",
        "0.00",
    ]
    assert [brief(x) for x in (7500, 7.5, 20_000, 0)] == ["7,500", "7.5", "20,000", "0"]
    assert [percent_up(x) for x in (0.001, 0.00101, 0, 1, math.inf)] == ["0.1%", "0.11%", "0%", "100%", "unknown"]


def test_progress_before_the_first_plan_shows_no_infinity():
    assert progress_text(Progress(2, -math.inf, math.inf)) == "Looking for a first plan, 2 s"
    assert progress_text(Progress(2, 99, 100)) == "Profit 99.00, gap 1%, 2 s"


def test_periods_are_listed_briefly():
    months, weeks = ["Jan", "Feb", "Mar", "Apr", "May", "Jun"], [str(t) for t in range(1, 53)]
    assert periods_text(months, [0, 1, 2, 4, 5]) == "Jan to Mar, May, Jun"
    assert periods_text(months, range(6)) == "every period"
    assert periods_text(weeks, [2]) == "period 3"
    assert periods_text(weeks, range(0, 52, 2)) == "periods 1, 3, 5, 7 and 22 more"
