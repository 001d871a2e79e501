"""Period labels in their usual spellings, against the calendar."""

import random
from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coplan.timeline.labels import identities, length_of, order_of, pattern, time_order
from coplan.timeline.parse import labelled_period
from coplan.timeline.period import LENGTHS, Period
from coplan.timeline.seasons import seasons_of

YEARS = {
    "English": "Jan Feb Mar Apr May Jun Jul Aug Sept Oct Nov Dec",
    "French": "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "German": "Jän Feb Mrz Apr Mai Juni Juli Aug Sep Okt Nov Dez",
    "Spanish": "ene feb mar abr may jun jul ago sep oct nov dic",
    "Italian": "gen feb mar apr mag giu lug ago set ott nov dic",
    "Portuguese": "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "Dutch": "jan feb mrt apr mei jun jul aug sep okt nov dec",
    "Swedish": "jan feb mars apr maj juni juli aug sep okt nov dec",
    "Polish": "sty lut mar kwi maj cze lip sie wrz paź lis gru",
}


@pytest.mark.parametrize("names", YEARS.values(), ids=YEARS)
@pytest.mark.parametrize("form", ["{}-27", "{} 2027", "2027 {}", "{} '27", "1 {} 2027"])
def test_months_in_each_language(names, form):
    labels = [form.format(name) for name in names.split()]
    assert identities(labels) == [f"2027-{month:02}-01" for month in range(1, 13)]
    assert (order_of(labels), length_of(labels)) == ("forwards", "month")


@pytest.mark.parametrize(
    ("starts", "length", "spellings"),
    [
        (
            ["2026-12-01", "2027-01-01", "2027-02-01"],
            "month",
            [
                "2026-12|2027-01|2027-02",
                "12/2026|1/2027|2/2027",
                "202612|202701|202702",
                "2026M12|2027M01|2027M02",
                "01/12/2026|01/01/2027|01/02/2027",
                "12/1/26|1/1/27|2/1/27",
                "31.12.2026|31.01.2027|28.02.2027",
                "diciembre de 2026|enero de 2027|febrero de 2027",
            ],
        ),
        (
            ["2026-10-01", "2027-01-01", "2027-04-01"],
            "quarter",
            [
                "Q4 2026|Q1 2027|Q2 2027",
                "2026-Q4|2027-Q1|2027-Q2",
                "4Q26|1Q27|2Q27",
                "T4 2026|T1 2027|T2 2027",
                "4. Quartal 2026|1. Quartal 2027|2. Quartal 2027",
                "Oct-26|Jan-27|Apr-27",
            ],
        ),
        (
            ["2027-01-04", "2027-01-11", "2027-01-18"],
            "week",
            [
                "2027-W01|2027-W02|2027-W03",
                "KW 1/2027|KW 2/2027|KW 3/2027",
                "Wk1-27|Wk2-27|Wk3-27",
                "S01 2027|S02 2027|S03 2027",
                "w/c 4 Jan 2027|w/c 11 Jan 2027|w/c 18 Jan 2027",
                "Mon 04/01/2027|Mon 11/01/2027|Mon 18/01/2027",
                "January 4, 2027|January 11, 2027|January 18, 2027",
            ],
        ),
    ],
)
def test_spellings_of_the_same_periods(starts, length, spellings):
    for labels in (spelling.split("|") for spelling in spellings):
        assert (identities(labels), length_of(labels)) == (starts, length), labels


@pytest.mark.parametrize(
    "labels",
    [
        "Jan 18|Jan 25|Feb 01|Feb 08",  # days, which as years would run backwards
        "Jan 15|Jan 16|Feb 15|Feb 16",
        "Nov|Dec|Jan|Feb",
        "Q3|Q4|Q1|Q2",
        "W51|W52|W53|W1",
        "Oct|Jan|Apr",
        "Jan 2027|Feb 2027|Mar 2027|Q2 2027|Q3 2027",
        "Q4 FY26|Q1 FY27",
    ],
)
def test_what_runs_forwards_is_left_as_it_is(labels):
    assert order_of(labels.split("|")) == "forwards"


@pytest.mark.parametrize("labels", ["1|2|3", "P1|P2", "T1|T2|T3", "Low|High", "Jan 2027|Q2 2027", "S1 2027|S2 2027"])
def test_labels_that_do_not_tell_their_length(labels):
    assert length_of(labels.split("|")) is None


@pytest.mark.parametrize("labels", ["Nov|Dec|Jan|Feb", "W9|W10|W11", "Q4 2026|Q1 2027|Q2 2027"])
def test_labels_sorted_as_text_are_put_back(labels):
    shuffled = sorted(labels.split("|"))
    assert [shuffled[place] for place in time_order(shuffled)] == labels.split("|")


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.dates(date(1990, 1, 1), date(2060, 1, 1)), st.sampled_from(LENGTHS))
def test_a_period_holds_its_day_and_its_label_reads_back(day, length):
    period = Period.containing(day, length)
    assert period.start <= day <= period.end == period.following.start - timedelta(days=1)
    assert labelled_period(period.label) == period


@settings(derandomize=True, max_examples=100, deadline=None)
@given(
    st.dates(date(2000, 1, 1), date(2060, 1, 1)),
    st.integers(5, 60),
    st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%y", "%d-%b-%y", "%G-W%V", "%Y%m%d"]),
)
def test_shuffled_weeks_come_back_in_order(first, weeks, form):
    labels = [f"{first + timedelta(weeks=week):{form}}" for week in range(weeks)]
    shuffled = random.Random(weeks).sample(labels, weeks)
    assert [shuffled[place] for place in time_order(shuffled)] == labels


@pytest.mark.parametrize(("form", "length"), [("Week {}", "week"), ("Q{}", "quarter"), ("Month {}", "month")])
def test_periods_may_be_counted_past_the_end_of_a_year(form, length):
    labels = [form.format(number) for number in range(1, 61)]
    assert (length_of(labels), order_of(labels), set(map(pattern, labels))) == (length, "forwards", {length})


def test_a_week_takes_the_month_of_its_middle():
    assert seasons_of(["2027-W04", "2027-W05"], ["janvier", "février"]) == ["janvier", "février"]
