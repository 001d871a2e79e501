"""A repeat click begins from the last plan, changes only what differs, and leaves the sheets of a first click."""

import math
import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coplan.examples import EXAMPLES
from coplan.solver import search
from coplan.workbook.marks import RECORD
from coplan.workbook.sheet import Area, Style
from tests.xl_addin.planner import simple
from tests.xl_addin.stand_in.books import looks, notice, open_plan, place_of, profit
from xl_addin import optimize
from xl_addin.last_plan import plan_in
from xl_addin.restyling import restyling

MOST_CALLS = 300
RESULTS = ["Summary", "Prices", "Production", "Setups", "Advertising", "Plan", "Capacity use", "Charts"]
RESULTS += ["Price changes", "Orders"]


@pytest.fixture
def first_click(desktop, monkeypatch):
    """What a first click would make of the plan that the latest click found. Solving again might find another."""
    run, outcomes = optimize.run, []
    monkeypatch.setattr(optimize, "run", lambda *args, **more: outcomes.append(run(*args, **more)) or outcomes[-1])

    def first_click():
        fresh = open_plan(desktop.running[0], simple(), "fresh.xlsx")
        with monkeypatch.context() as patch:
            patch.setattr(optimize, "run", lambda *args, **more: outcomes[-1])
            assert desktop.click(fresh) is None
        fresh.close()
        return results(fresh)

    return first_click


def results(book):
    """But for the formula of the notice, which holds a code for the inputs."""
    assert notice(book) == ""
    found = {name: look for name, look in looks(book).items() if name in RESULTS}
    found["Summary"]["cells"] = {place: value for place, value in found["Summary"]["cells"].items() if place[0] != 2}
    return found


def test_one_changed_cell_of_the_factory_example_takes_few_calls(desktop, first_click):
    example = EXAMPLES["factory"]()
    book = open_plan(desktop.start_excel(), replace(example, settings=replace(example.settings, gap=0.005)))
    assert desktop.click(book) is None
    before = profit(book)
    book["Capacity"].cells[2, 6] += 10
    assert desktop.click(book) is None
    assert book.app.calls.total() <= MOST_CALLS  # of which one a second, by the clock, reports progress
    assert profit(book) >= before - 1e-6
    assert results(book) == first_click()


def scale_an_input(book, chance):
    sheet = book[chance.choice(["Products", "Capacity", "Seasonality"])]
    place = chance.choice([place for place, value in sheet.cells.items() if isinstance(value, float) and place[0] > 1])
    sheet.cells[place] *= chance.choice([0.1, 0.5, 2, 30])


def switch_advertising(book, chance):
    book["Settings"].cells[place_of(book["Settings"], "Advertising budget")] = chance.choice([0.0, 2.0, 900.0])


def drop_a_period(book, chance):
    last = book["Capacity"].used().right
    for name in ("Capacity", "Seasonality") if last > 2 else ():
        book[name].cells = {place: value for place, value in book[name].cells.items() if place[1] < last}


def type_on_a_result(book, chance):
    sheet, place = book[chance.choice(RESULTS)], (chance.randint(2, 60), chance.randint(1, 12))
    sheet.cells[place] = 0.05
    if place[0] > 2 or sheet.name != "Summary":  # the row of the notice is rewritten, and not looked at
        sheet.formats.setdefault(place, {})["number_format"] = "0%"


def insert_a_row(book, chance):
    sheet = book[chance.choice(RESULTS)]
    at = chance.randint(2, max(row for row, _ in sheet.cells))
    for name in ("cells", "formats"):
        setattr(sheet, name, {(r + (r >= at), c): value for (r, c), value in getattr(sheet, name).items()})


def filter_a_result(book, chance):
    book[chance.choice(["Plan", "Prices", "Setups"])].hidden_rows.add(2)


def delete_a_chart(book, chance):
    if charts := book["Charts"].charts:
        chance.choice(charts).delete()


def delete_a_result(book, chance):
    book[chance.choice(RESULTS)].delete()


def damage_the_memory(book, chance):
    book[RECORD].cells[chance.randint(2, 9), 6] = "eJwrSS0u"


INPUT_EDITS = [scale_an_input, scale_an_input, switch_advertising, drop_a_period]
RESULT_EDITS = [type_on_a_result, insert_a_row, filter_a_result, delete_a_chart, delete_a_result, damage_the_memory]


@pytest.mark.parametrize("seed", range(2))
def test_after_random_edits_a_repeat_click_gives_the_sheets_of_a_first(seed, desktop, first_click):
    chance, example = random.Random(f"{desktop.system} {seed}"), EXAMPLES["gloves"]()
    book = open_plan(desktop.start_excel(), replace(example, settings=replace(example.settings, gap=0.01)))
    assert desktop.click(book) is None
    for edit in chance.sample(RESULT_EDITS, len(RESULT_EDITS)):
        chance.choice(INPUT_EDITS)(book, chance)
        edit(book, chance)
        assert desktop.click(book) is None
        assert results(book) == first_click(), edit.__name__


def test_a_click_that_lists_problems_does_not_slow_the_next(desktop):
    book = open_plan(desktop.start_excel(), simple())
    desktop.click(book)
    book["Capacity"].cells[2, 2] = "lots"
    desktop.click(book)
    book["Capacity"].cells[2, 2] = 99.0
    assert desktop.click(book) is None
    assert book.app.calls.total() <= MOST_CALLS


def test_the_search_begins_from_the_plan_on_the_sheet(desktop, monkeypatch):
    solve, starts = search.solve, []
    monkeypatch.setattr(search, "solve", lambda *args, **more: starts.append(more["start"]) or solve(*args, **more))
    book = open_plan(desktop.start_excel(), simple())
    desktop.click(book)
    desktop.click(book)
    first, second = starts
    assert (first, second.products, second.periods) == (None, ["A"], ["Jan", "Feb"])
    totals = [table.sum() for table in (second.price, second.sales, second.production, second.advertising)]
    assert totals == pytest.approx([6 + 6, 4 + 4, 4 + 4, 0], rel=1e-3)


def test_a_plan_that_the_planner_has_sorted_and_typed_on_is_still_read():
    header = ["Period", "Product", "Sales", "Price"]
    plan = plan_in([[header, ["Feb", "B", 2.0, "high"], [], ["Total"], ["Jan", "A", 1.0, 9.0]], []])
    assert (plan.products, plan.periods, plan.price[1, 1], plan.sales[0, 0]) == (["B", "A"], ["Feb", "Jan"], 9, 2)
    assert math.isnan(plan.price[0, 0])
    assert plan_in([[["My notes"], ["Product"]]]) is None


areas = st.builds(Area, *[st.integers(0, 5)] * 4)
styles = st.builds(Style, bold=st.sampled_from([None, True, False]), fill=st.sampled_from([None, "111111", "222222"]))
layouts = st.lists(st.tuples(areas, styles), max_size=6)


def cells_in(area):
    return [(area.top + r, area.left + c) for r in range(area.height) for c in range(area.width)]


def applied(layout, formats):
    for area, style in layout:
        for cell in cells_in(area):
            formats.update({(cell, name): value for name, value in vars(style).items() if value is not None})
    return formats


@settings(derandomize=True, max_examples=150, deadline=None)
@given(layouts, layouts)
def test_restyling_gives_what_painting_afresh_would(old, new):
    changes = restyling(old, new)
    cleared = {cell for area in changes.cleared for cell in cells_in(area)}
    kept = {key: value for key, value in applied(old, {}).items() if key[0] not in cleared}
    assert applied(changes.styles, kept) == applied(new, {})
    assert (restyling(new, new).cleared, restyling(new, new).styles) == ([], [])
