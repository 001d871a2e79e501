"""The charts draw the plan's own figures, and stay readable at any size."""

import itertools

import pytest

from coplan.analysis.gain import Gain
from coplan.result import Progress
from coplan.workbook.report.pictures import MOST_SERIES
from tests.workbook.handmade import caps, catalogue, packs, packs_today, result_of, sheets_of


def drawn(result, **given):
    """By chart title, each column of its data by name."""
    sheet, charts = sheets_of(result, **given)["Charts"], {}
    for chart in sheet.charts:
        area = chart.data
        rows = [row[area.left : area.left + area.width] for row in sheet.rows[area.top : area.top + area.height]]
        charts[chart.title] = {name: values for name, *values in zip(*rows, strict=True)}
    return charts


def test_each_chart_draws_the_plan():
    months = {"Period": ["Jan", "Feb", "Mar"]}
    assert drawn(caps(bound=442)) == {
        "Prices": months | {"Cap": [6, 7, 6], "Contract": [4, 4, 4]},
        "Production, sales and stock": months
        | {"Production": [60, 70, 15], "Sales": [60, 40, 45], "Stock": [0, 30, 0], "Lost sales": [0, 0, 5]},
        "Capacity use: Line": months | {"Used": [60, 70, 15], "Capacity": [50, 50, 50]},
        "Advertising": months | {"Cap": [4, 0, 0]},
        "Revenue and profit by product": {"Product": ["Cap", "Contract"], "Revenue": [720, 120], "Profit": [411, 90]},
        "Convergence of the bounds": {
            "Step of the search": ["1", "2", "3"],
            "Best plan so far": [400, 430, 441],
            "No plan earns more": [None, 450, 442],
        },
    }


def test_the_decision_is_drawn_first_and_the_search_last():
    charts = drawn(packs(), gain=Gain(packs(), packs_today()))
    gains, moves, *_, last = charts
    assert charts[gains] == {"Product": ["Large", "Small"], "Gain": [82, 0]}
    assert charts[moves] == {"Period": ["Jan", "Feb", "Mar"], "Large": [0, -0.1, -0.1], "Small": [0, 0, 0]}
    index = charts["Price index against its limit"]
    assert (index["Price index"], index["Limit"]) == (pytest.approx([1, 14 / 15, 14 / 15]), [1.02] * 3)
    assert last == "Convergence of the bounds"


@pytest.mark.parametrize(("products", "periods", "resources"), [(1, 1, 0), (1, 6, 1), (7, 12, 3), (200, 52, 9)])
def test_charts_are_labelled_have_few_series_and_cover_nothing(products, periods, resources):
    charts = sheets_of(catalogue(products, periods, resources))["Charts"].charts
    assert len(charts) == (6 if resources else 5)
    assert all(c.title and c.x_title and c.y_title and 1 <= c.data.width - 1 <= MOST_SERIES for c in charts)
    areas = [area for chart in charts for area in (chart.place, chart.data)]
    cells = [
        cell
        for a in areas
        for cell in itertools.product(range(a.top, a.top + a.height), range(a.left, a.left + a.width))
    ]
    assert len(cells) == len(set(cells))


def test_a_large_catalogue_shows_its_largest_products_and_loses_no_advertising():
    charts = drawn(catalogue(200, resources=9))
    assert list(charts["Prices of the 6 products with the most revenue"])[1:] == [f"P{j}" for j in range(195, 201)]
    assert charts["Advertising"]["195 other products"] == [195 * 196 / 2] * 4
    assert list(charts["Capacity use of the 5 busiest resources"])[1:] == ["R1", "R2", "R3", "R4", "R5", "Capacity"]


def test_rounding_errors_are_not_magnified():
    """Excel fits an axis to the data, however little it differs, unless the chart says where to start."""
    result = result_of(caps().model, [[6, 6 + 1e-9, 6], [4] * 3], 10, 10)
    assert drawn(result)["Prices"]["Cap"] == [6, 6, 6]
    charts = sheets_of(result)["Charts"].charts
    assert [chart.y_least for chart in charts] == [None, 0, 0, 0, 0, None]


def test_a_wild_first_step_does_not_flatten_the_convergence():
    history = (Progress(0, -9000, 9000), Progress(1, 400, 9000), Progress(2, 400, 500))
    _, best, bound = drawn(caps(history=history))["Convergence of the bounds"].values()
    assert (best, bound) == ([400, 400, 441], [None, 500, 441])


def test_a_long_search_is_thinned_but_keeps_its_ends():
    history = tuple(Progress(step, step / 10, 1000 - step / 10) for step in range(4000))
    best = drawn(caps(history=history))["Convergence of the bounds"]["Best plan so far"]
    assert (len(best), best[0], best[-1]) == (40, 0, 441)
