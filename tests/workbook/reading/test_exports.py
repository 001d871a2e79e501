"""Sales history as ERP systems and shops export it. Demand is 200 − 10P a month in every file."""

import csv
import json
from datetime import date, datetime

import pytest

import coplan
from coplan.cli import main
from coplan.workbook import files
from coplan.workbook.storage import text_files
from tests.workbook.books import by_place, read, refusal, saved

PRICES = (8, 10, 12, 9)
LINES = [(date(2026, n, day), price, 20 - price) for n, price in enumerate(PRICES, 1) for day in range(1, 29, 3)]
MONTHS = [(date(2026, n, 1), price, 200 - 10 * price) for n, price in enumerate(PRICES, 1)]
HEADER = ["Date", "Product", "Price", "Quantity"]


def table(header, row, sales=LINES):
    return [header.split(","), *(list(row(*sale)) for sale in sales)]


def plain(form="%Y-%m-%d", sales=LINES):
    return table(",".join(HEADER), lambda d, p, q: (f"{d:{form}}", "Hose", p, q), sales)


def with_subtotals(label):
    rows = [HEADER]
    for n, (_, price, units) in enumerate(MONTHS):
        rows += [*plain()[1 + 10 * n : 11 + 10 * n], [*label(n), price, units]]
    return rows


@pytest.fixture
def fit(tmp_path, capsys):
    def run(rows, *flags):
        with (tmp_path / "sales.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
        status = main(["fit", str(tmp_path / "sales.csv"), "--json", *flags])
        out, err = capsys.readouterr()
        return (json.loads(out) if status == 0 else status), err

    return run


def line_of(answer):
    (curve,) = answer["products"]
    return pytest.approx((curve["alpha"], curve["beta"]))


EXPORTS = {
    "shop": table("Name,Created at,Lineitem quantity,Lineitem name,Lineitem price,Lineitem sku",
                  lambda d, p, q: (f"#{d:%j}", f"{d} 09:15:00 -0500", q, "Hose", p, "H1")),
    "ERP": table("Billing Date,Material,Billed Quantity,Net Value", lambda d, p, q: (f"{d:%d.%m.%Y}", 17, q, p * q)),
    "German": table("Belegdatum,Artikelnummer,Menge,Einzelpreis", lambda d, p, q: (f"{d:%d.%m.%y}", 17, q, p)),
    "French": table("Date de facture,Article,Quantité,Montant HT", lambda d, p, q: (f"{d:%d/%m/%Y}", "x", q, p * q)),
    "database": table("order_date,product_id,product_score,unit_price,qty", lambda d, p, q: (d, "H1", 4.5, p, q)),
    "pivot": table("Month,Item,Sum of Units,Sum of Sales ($)", lambda d, p, q: (f"{d:%b-%y}", "x", q, p * q), MONTHS),
    "no product": table("Date,Price,Units sold", lambda *sale: sale),
    "no quantity": table("Date,Price,Revenue", lambda d, p, q: (d, p, p * q)),
    "list price": table("Date,List price,Qty,Net sales", lambda d, p, q: (d, 15, q, p * q)),
    "year and month": table("Year,Month,Price,Qty", lambda d, p, q: (d.year, d.month, p, q)),
    "year, month and day": table("Year,Month,Day,Price,Qty", lambda d, p, q: (d.year, f"{d:%B}", d.day, p, q)),
    "month first": plain("%m/%d/%Y %I:%M %p"),
    "compact dates": plain("%Y%m%d"),
    "serial dates": table("Date,Price,Qty", lambda d, p, q: ((d - date(1899, 12, 30)).days, p, q)),
    "first of each month": plain("%d/%m/%Y", MONTHS),
    "subtotals by date": with_subtotals(lambda n: (f"Month {n} total", "Hose")),
    "subtotals by product": with_subtotals(lambda n: ("", "Hose Total")),
    "unlabelled subtotals": with_subtotals(lambda n: ("", "")),
    "a total among regions": [["Region", *HEADER], *([where, *row] for row in plain()[1:] for where in ("N", "All"))],
    "a stray full stop": [["Store", *HEADER], *(["North" + "." * (n == 3), *row] for n, row in enumerate(plain()[1:]))],
    "cancelled and credited": [
        ["Status", *HEADER],
        *(["Paid", *row] for row in plain()[1:]),
        *([status, "2026-02-04", "Hose", 10, 50] for status in ("Cancelled", "Paid", "Credit note")),
    ],
}  # fmt: skip


@pytest.mark.parametrize("rows", EXPORTS.values(), ids=EXPORTS)
def test_an_export_is_fitted_as_it_is(fit, rows):
    answer, warnings = fit(rows)
    assert (line_of(answer), answer["period"], warnings) == ((200, 10), "month", "")


def test_a_long_file_is_read_as_a_short_one_is(fit, monkeypatch):
    rows = [["Sales, 2026"], [], *EXPORTS["subtotals by date"]]
    short = fit(rows)
    monkeypatch.setattr(text_files, "_MANY_LINES", 5)
    assert fit(rows) == short
    assert "more values" in fit([*plain(sales=LINES * 4), ["2026-01-04", "Hose", 8, 5, 12]])[1]


def test_a_ledger_that_shows_sales_as_negative(fit):
    answer, warnings = fit(table("Posting Date,Item No.,Quantity,Sales Amount", lambda d, p, q: (d, 7, -q, p * q)))
    assert line_of(answer) == (200, 10) and "signs are turned" in warnings


def test_a_code_wins_over_a_name(fit):
    rows = [[code, "Paint", p, q * size] for code, size in (("1L", 1), ("5L", 3)) for _, p, q in MONTHS]
    answer, _ = fit([["SKU", "Product", "Price", "Quantity"], *rows])
    assert {curve["name"]: curve["beta"] for curve in answer["products"]} == pytest.approx({"1L": 10, "5L": 30})
    assert 'taken from "SKU", not "Product"' in " ".join(answer["notes"])


def test_flags_name_any_column(fit):
    rows = table("a,b,c,d,e", lambda d, p, q: (f"{d:%d/%m/%Y}", "x", q / 2, p * q / 2, "N"))
    rows += [[*row[:-1], "S"] for row in rows[1:]]
    answer, _ = fit(rows, "--date", "a", "--product", "B", "--quantity", "c", "--revenue", "d", "--market", "e")
    assert line_of(answer) == (200, 10) and answer["products"][0]["markets"] == 2


TWO_PRODUCTS = [["Date", "Thing no", "Price", "Qty"], *([d, n, p * n, q] for d, p, q in LINES for n in (1, 9))]
EARLY = [(date(2026, n, day), p, (200 - 10 * p) / 2) for n, p in enumerate(PRICES, 1) for day in (2, 9)]


@pytest.mark.parametrize(
    ("rows", "flags", "words"),
    [
        (plain("%d/%m/%Y", EARLY), [], "sales.csv!A2: \"02/01/2026\" could have the day or the month first"),
        ([*plain("%d/%m/%Y"), ["04/28/2026", "Hose", 9, 1]], [], "has the month first"),
        (plain("%d/%m/%Y"), ["--dates", "month-first"], "no month-first date"),
        ([*plain(), ["2026-02-30", "Hose", 9, 1]], [], 'A42: "2026-02-30" is not a date'),
        (TWO_PRODUCTS, [], '--product "Thing no"'),
        (table("Date,Price,Sales", lambda d, p, q: (d, p, q + 0.5)), [], "units or money"),
        (table("Date,Cost,Qty", lambda *sale: sale), [], "--price"),
        (plain(), ["--price", "Prise"], 'Did you mean "Price"'),
        (table("Price,Qty", lambda d, p, q: (p, q)), ["--period", "week"], "no dates"),
    ],
)  # fmt: skip
def test_what_cannot_be_told_is_asked(fit, rows, flags, words):
    status, message = fit(rows, *flags)
    assert status == 2 and words in message


def test_the_order_of_day_and_month_can_be_given(fit):
    assert line_of(fit(plain("%d/%m/%Y", EARLY), "--dates", "day-first")[0]) == (200, 10)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (table("When,Price,Qty", lambda *sale: sale), '"When" is taken for the date'),
        (table("Invoice no,Price,Qty", lambda d, p, q: (f"{d:%j}", p, q)), "look like invoice lines"),
        (table("Month,Price,Qty", lambda d, p, q: (f"{d:%b}", p, q)), "several rows for one month"),
        (table("Date,Price,Qty,Amount", lambda d, p, q: (d, p, q, 0.8 * p * q)), '--revenue "Amount"'),
        (table("Date,Price,Qty,Currency", lambda d, p, q: (d, p, q, "EUR" if d.day > 9 else "SEK")), "Nothing is conv"),
        ([["SKU", *TWO_PRODUCTS[0]], *(["x", *row] for row in TWO_PRODUCTS[1:])], '--market "Thing no"'),
    ],
)
def test_what_may_be_misread_is_warned_of(fit, rows, words):
    assert words in fit(rows)[1]


def plan(history, periods=("Jan 2027", "Feb 2027"), settings=()):
    return {
        "Settings": [["Pricing", "dynamic"], *settings],
        "Products": [["Product", "Unit cost"], ["Hose", 2]],
        "Capacity": [["Resource", *periods], ["Line", *[1000] * len(periods)]],
        "Seasonality": [["Product", *periods], ["Hose", *[1] * len(periods)]],
        "Sales history": history,
    }


def alpha_of(sheets):
    return pytest.approx(read(sheets).model.products[0].alpha)


def test_a_plan_on_invoice_lines_earns_the_closed_form(tmp_path):
    """(200 − 10 × 2)² / 40 in each of two months."""
    history = table(",".join(HEADER), lambda d, p, q: (datetime(d.year, d.month, d.day, 9), "hose", p, q))
    document = files.load(saved(plan(history), tmp_path / "plan.xlsx"))
    assert coplan.solve(document.model, 1e-6).profit == pytest.approx(1620) and not document.warnings
    for name in ("again.xlsx", "again.json"):
        files.save(document, tmp_path / name)
        assert files.load(tmp_path / name) == document


def test_a_plan_whose_periods_have_no_length_asks_for_it():
    assert "History period" in refusal(plan(plain(), [1, 2]))["Sales history"]
    assert alpha_of(plan(plain(), [1, 2], [["History period", "Month"]])) == 200
    assert "are months" in refusal(plan(plain(), settings=[["History period", "week"]]))["Settings!B2"]


def test_monthly_totals_beside_numbered_periods_plan_as_before_with_a_warning():
    sheets = plan(plain(sales=MONTHS), [1, 2])
    assert alpha_of(sheets) == 200 and "each month" in by_place(read(sheets).warnings)["Sales history"]


def test_the_plans_periods_set_the_length():
    assert alpha_of(plan(plain(sales=MONTHS), ["Week 1", "Week 2"])) == 200 * 84 / 365.25


def test_settings_name_columns_and_the_plan_its_products():
    history = table("a,SKU,Product,b,Qty", lambda d, p, q: (f"{d:%d/%m/%Y}", "H1", "Hose", p, q), EARLY)
    settings = [["Date column", "a"], ["Price column", "b"], ["Date order", "Day first"]]
    assert alpha_of(plan(history, settings=settings)) == 200


def test_a_product_that_the_history_spells_otherwise_is_told_so():
    history = [HEADER, *([day, "Hoses", *rest] for day, _, *rest in plain()[1:])]
    assert 'Did you mean "Hoses"' in refusal(plan(history))["Products!A2"]


def test_dates_that_excel_half_converted_are_refused():
    def swapped(day):
        return date(day.year, day.day, day.month) if day.day <= 12 else f"{day:%d/%m/%Y}"

    history = table(",".join(HEADER), lambda d, p, q: (swapped(d), "Hose", p, q))
    assert "swapped" in refusal(plan(history))["Sales history!A6"]


def test_a_history_that_no_product_relies_on_stops_no_plan():
    sheets = plan(plain("%d/%m/%Y", EARLY)) | {"Products": [["Product", "α", "β", "c"], ["Hose", 50, 2, 1]]}
    assert alpha_of(sheets) == 50 and "not used" in by_place(read(sheets).warnings)["Sales history!A2"]


def test_fitted_seasons_are_not_called_absent():
    rows = [["Hose", month, p, size * (100 - 5 * p)] for month, size in (("Jan", 1), ("Feb", 3)) for p in (9, 11, 13)]
    sheets = plan([["Product", "Season", "Price", "Quantity"], *rows])
    del sheets["Seasonality"]
    document = read(sheets)
    assert (document.model.products[0].seasonality, document.warnings) == (pytest.approx((0.5, 1.5)), ())
