"""Slips in the rules of prices, implausible cross effects, and a plan that meets the index only on paper."""

from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from coplan import Model, Product, write
from coplan.advice import advise
from coplan.cli import main
from tests.workbook.handmade import result_of

CAP = Product("A", today_price=40, today_volume=100, elasticity=2, unit_cost=20)  # it can earn 2,000 in a period


def ruled(settings=None, **fields):
    return Model(["Jan", "Feb"], [replace(CAP, **fields)], **settings or {})


def family(on_a, on_b, **b_fields):
    member = replace(CAP, min_price=30, max_price=50)
    second = replace(member, name="B", cross_elasticity={"A": on_b}, **b_fields)
    return Model(["Jan"], [replace(member, cross_elasticity={"B": on_a}), second])


@pytest.mark.parametrize(
    "model",
    [
        ruled({"max_price_index": 1.02, "price_reviews": ["Feb"]}, price_step=1, max_price_change=0.025),
        ruled(price_step=0.05, price_ending=0.99, price_change_cost=50),
        ruled(price_list=(39.99, 44.99), max_price_change=0),
        ruled(price_step=5, min_price=40, max_price=40),
        family(0.5, 0.5),
        family(-0.5, 0),
        family(0.2, 1.8, today_volume=50),
        family(0, 1, today_volume=400, today_price=4.5, unit_cost=2, min_price=3),  # four small packs for a large
    ],
)
def test_sound_figures_draw_no_warning(model):
    assert advise(model) == []


@pytest.mark.parametrize(
    ("model", "field", "words"),
    [
        (ruled({"max_price_index": 2}), "max_price_index", "rise by 100%"),
        (ruled({"price_reviews": []}), "price_reviews", "No period"),
        (ruled({"price_reviews": ["Feb"], "pricing": "constant"}), "price_reviews", "Jan has no review"),
        (ruled(max_price_change=5), "max_price_change", "enter 0.05"),
        (ruled(price_step=5, min_price=38, max_price=42), "price_step", "limits (4)"),
        (ruled(price_step=50), "price_step", "half of the price (40)"),
        (ruled(price_step=1, price_ending=99), "price_ending", "no effect"),
        (ruled(price_list=(3999, 4499)), "price_list", "near today's price"),
        (ruled(price_step=1, max_price_change=0.02), "max_price_change", "2.50% away"),
        (ruled(price_change_cost=5000), "price_change_cost", "(4,000)"),
        (ruled(unit_cost=45, max_price_change=0.05), "unit_cost", "can fetch (44.1)"),
        (
            ruled({"pricing": "constant"}, today_price=None, elasticity=None, alpha=300, beta=5, today_volume=None,
                  price_change_cost=1),
            "price_change_cost",
            "no effect",
        ),
        (ruled(elasticity=None, today_volume=None, alpha=150, beta=5, max_price_change=0.01), "today_price", "(39.2)"),
        (family(30, 0.3), "cross_elasticity", "decimal point"),
        (family(2.5, 2.1), "cross_elasticity", "A and B by 1% each would raise their total volume by 0.3%"),
        (family(2.5, 0.1), "cross_elasticity", "add up to 2.5"),
        (family(0.5, 0.5, today_volume=10), "cross_elasticity", "would gain 2.5"),
        (family(-0.3, 0.3), "cross_elasticity", "Check the signs"),
    ],
)  # fmt: skip
def test_a_slip_is_named_once_at_its_field(model, field, words):
    (warning,) = advise(model)
    assert warning.field == field and words in warning.message


def index_warnings(prices, sales, index=1.0, **b_fields):
    model = Model(["Jan"], [CAP, replace(CAP, name="B", **b_fields)], max_price_index=index)
    sold = np.array(sales, dtype=float)[:, None]
    result = result_of(model, np.array(prices, dtype=float)[:, None], sold, sold)
    return [warning for warning in advise(model, result) if warning.field == "max_price_index"]


def test_a_cut_that_is_not_supplied_is_named_if_the_index_needs_it():
    """B's cut to 30 brings a demand of 150. With none of it sold, the list has risen to (50 + 40) / 80."""
    (warning,) = index_warnings((50, 30), (50, 0))
    assert warning.product == "B"
    assert all(words in warning.message for words in ("In Jan", "from 40 to as low as 30", "150.00 units", "1.1250"))
    assert "1.0625" in index_warnings((50, 30), (50, 75))[0].message
    assert "sells none" in index_warnings((50, 30), (50, 0), seasonality=0)[0].message


def test_a_cut_that_is_supplied_or_not_needed_is_left_in_peace():
    assert not index_warnings((50, 30), (50, 150))
    assert not index_warnings((50, 30), (50, 0), index=1.125)
    assert not index_warnings((50, 30), (10, 149))


def test_the_warning_reaches_standard_error_and_summary(tmp_path, capsys):
    """B never pays, so its price is cut to its minimum only to let A's rise."""
    products = [replace(CAP, elasticity=1), replace(CAP, name="B", unit_cost=39, setup_cost=500, min_price=35)]
    write(Model(["Jan"], products, max_price_index=1), tmp_path / "plan.xlsx")
    assert main(["solve", str(tmp_path / "plan.xlsx")]) == 0
    words = "meets the price index by cutting"
    assert words in capsys.readouterr().err
    summary = openpyxl.load_workbook(tmp_path / "plan.results.xlsx")["Summary"]
    assert words in " ".join(" ".join(str(cell) for row in summary.values for cell in row if cell).split())
