"""What is written reads back the same, now and in every later release."""

import string
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import coplan
from coplan import InputError, Model, Product, Resource
from coplan.analysis.inputs import Observation, Variation
from coplan.fields import fields_of
from coplan.names import key, tidy
from coplan.settings import Settings
from coplan.workbook import files
from coplan.workbook.document import Document
from tests.workbook.books import model

FIXTURES = Path(__file__).parent / "fixtures"
AWKWARD = [
    "Total",
    "Total Care",
    "Product",
    "=1+1",
    "@x",
    "-1",
    "007",
    "1,234",
    "#N/A",
    "TRUE",
    "a_x0041_",
    "α",
    "v",
    "(x)",
    "a: b",
]
NAMES = (st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=6)).filter(
    lambda name: key(name) and tidy(name) == name
)
SMALL, LARGE = st.floats(0, 10), st.floats(10, 1e12)
LABELS = [
    list("123456"),
    ["Nov", "Dec", "Jan", "Feb"],
    list(string.ascii_lowercase),
    ["2027-01", "2027-02", "2027-03", "2027-04"],
]


@st.composite
def documents(draw):
    """Lists that a workbook shows as one number (all blank, or a resource's all equal) are left to their own test."""
    periods = draw(st.sampled_from(LABELS))[: draw(st.integers(2, 4))]

    def per_period(numbers, blanks=True):
        entries = numbers | st.none() if blanks else numbers
        return numbers | st.tuples(*[entries] * len(periods)).filter(lambda values: len(set(values)) > 1)

    def some(**options):
        return draw(st.fixed_dictionaries({}, optional=options))

    def names(least):
        return draw(st.lists(NAMES, min_size=least, max_size=3, unique_by=key))

    resources = [
        Resource(
            name,
            draw(per_period(LARGE, False)),
            **some(overtime_cost=per_period(SMALL), overtime_limit=per_period(SMALL)),
        )
        for name in names(0)
        if not name.startswith("Total")
    ]
    known = [resource.name for resource in resources]
    per_resource = SMALL | st.dictionaries(st.sampled_from(known), SMALL, min_size=1) if known else SMALL
    curves = [
        {"alpha": 1 / 3, "beta": 0.1 + 0.2},
        {"demand": "isoelastic", "today_price": 2, "today_volume": 1e6 / 7, "elasticity": -1.5, "max_price": 20},
        {"demand": "exponential", "alpha": 5, "beta": 1e-7, "max_price": 20},
        {"demand": "logit", "alpha": 5, "beta": 2, "midpoint": -1, "max_price": 20},
        {"demand": "fixed", "alpha": 0, "price": draw(per_period(SMALL, False))},
    ]
    options = {name: per_period(SMALL) for name, field in fields_of(Product).items() if field.kind == "per_period"}
    options |= dict.fromkeys(["ad_effect", "ad_minimum", "opening_stock", "closing_stock", "min_lot"], SMALL)
    options |= {"capacity_use": per_resource, "setup_time": per_resource, "ad_exponent": st.floats(0.1, 0.9)}
    options |= {"max_stock": per_period(LARGE), "max_price": per_period(LARGE)}
    options |= {"lot_multiple": LARGE, "lead_time": st.integers(0, 5)}
    options |= {"max_price_change": st.sampled_from([0.05, 5.0]), "price_change_cost": st.sampled_from([0.0, 9.0])}
    del options["price"], options["forecast"]
    points = st.sampled_from(
        [{}, {"price_step": 1}, {"price_step": 1, "price_ending": 0.99}, {"price_list": (1.299, 20, 5)}]
    )
    whole = some(pricing=st.just("constant"), ad_budget=SMALL | st.just("unlimited"), allow_lost_sales=st.booleans())
    whole |= some(price_reviews=st.lists(st.sampled_from(periods), max_size=3))
    try:
        products = [
            Product(name, **some(**options) | draw(points) | draw(st.sampled_from(curves))) for name in names(1)
        ]
        drawn = Model(periods, products, resources, **whole)
    except InputError:
        assume(False)
    chosen = some(gap=st.floats(0, 0.5), time_limit=LARGE, compare=st.booleans(), units=NAMES, solver=NAMES)
    studies = [Variation("setup_cost", (1.5, 0.0), products[0].name), Variation("ad_budget", (2.0, "unlimited"))]
    dates = draw(st.sampled_from([st.none(), st.sampled_from(["2026-03-04", "2026-12-31"]), st.just("Mar 2026")]))
    seasons, markets = st.none() | NAMES, draw(st.sampled_from([st.none(), st.sampled_from(["North", "007"])]))
    rows = st.builds(Observation, st.just(products[0].name), SMALL, LARGE, seasons, st.none() | SMALL, dates, markets)
    return Document(
        drawn, Settings(**chosen), tuple(studies[: draw(st.integers(0, 2))]), tuple(draw(st.lists(rows, max_size=3)))
    )


@settings(derandomize=True, max_examples=40, deadline=None)
@given(documents())
def test_nothing_is_lost_in_a_workbook_or_in_json(tmp_path_factory, document):
    for name in ("plan.xlsx", "plan.json"):
        path = tmp_path_factory.getbasetemp() / name
        files.save(document, path)
        assert files.load(path) == document


def test_lists_that_say_no_more_than_one_number_come_back_as_it(tmp_path):
    coplan.write(replace(model(unit_cost=(None,) * 3), resources=[Resource("Line", (5, 5, 5))]), tmp_path / "plan.xlsx")
    assert coplan.read(tmp_path / "plan.xlsx") == replace(model(unit_cost=0), resources=[Resource("Line", 5)])


@pytest.mark.parametrize(
    "unfit",
    [
        model(names=("a", "A")),
        model(periods=("Jan", "January", "Feb")),
        model(periods=("1", "2", "Total")),
        model(periods=("3", "2", "1")),
        replace(model(), resources=[Resource("Line", 1), Resource("Total", 1)]),
    ],
)
def test_what_a_workbook_would_misread_is_not_written(tmp_path, unfit):
    with pytest.raises(InputError, match="keep the plan as JSON"):
        coplan.write(unfit, tmp_path / "plan.xlsx")
    assert not list(tmp_path.iterdir())


def test_the_one_period_of_a_plan_may_be_called_year(tmp_path):
    plan = Model(["Year"], [Product("A", alpha=9, beta=1)], [Resource("Fat", 600), Resource("Dry matter", 750)])
    coplan.write(plan, tmp_path / "plan.xlsx")
    assert coplan.read(tmp_path / "plan.xlsx") == plan


def test_json_has_extra_keys_only_where_they_say_something(tmp_path):
    coplan.write(model(), tmp_path / "plan.json")
    assert not {'"settings":', '"what_if":', '"history":'} & set((tmp_path / "plan.json").read_text("utf-8").split())


def test_a_name_like_a_formula_stays_text(tmp_path):
    coplan.write(model(names=("=1+1", "@x"), periods=("=A1", "+b", "-c")), tmp_path / "plan.xlsx")
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx") for row in sheet for cell in row]
    assert "=1+1" in [cell.value for cell in cells] and not [cell for cell in cells if cell.data_type == "f"]


def version_1():
    """What the fixtures hold. They are never made again: every later release must read them as this."""
    products = [
        Product("Gants d'été", alpha=793, beta=153, seasonality=(0.2, None, 0.3), unit_cost=(2.85, 2.9, 3),
                holding_cost=(0.04, 0.05, 0.04), setup_cost=(7.5, 7.5, 8), capacity_use={"Line": 0.86, "Oven": 0.1},
                setup_time={"Line": 2}, ad_effect=15, ad_exponent=0.4, ad_minimum=0.1, opening_stock=5, closing_stock=2,
                min_stock=(1, 1, 2), max_stock=(90, None, 90), min_price=(3, 3, 3.5), max_price=(5, 5, None),
                min_sales=(1, 0, 2), min_lot=4),
        Product("007", demand="isoelastic", today_price=2, today_volume=20, elasticity=2.5, seasonality=0.5,
                unit_cost=1.1, setup_time=1),
        Product("=1+1", demand="exponential", alpha=60, beta=0.7, unit_cost=1, holding_cost=0.02, setup_cost=2,
                capacity_use=0.5),
        Product("手袋", demand="logit", alpha=30, beta=2, midpoint=3, unit_cost=1, min_price=1, max_price=6,
                min_stock=1, max_stock=50, min_sales=1),
        Product("Total", demand="fixed", alpha=4, price=(2, 2, 2.5), unit_cost=1),
        Product("Fitted", alpha=100, beta=10, unit_cost=2),
    ]  # fmt: skip
    resources = [Resource("Line", (150, 0, 160), overtime_cost=(1, None, 2), overtime_limit=10), Resource("Oven", 200)]
    return Document(
        Model(
            ["Dec 2026", "Jan 2027", "Feb 2027"],
            products,
            resources,
            pricing="constant",
            ad_budget="unlimited",
            allow_lost_sales=False,
        ),
        Settings(gap=0.002, time_limit=20, compare=True, units="Thousands", solver="highs"),
        (Variation("capacity", (150, "+10%", "-5%"), "Line"), Variation("ad_budget", (0, "unlimited"))),
        (
            *(Observation("Fitted", price, 100 - 10 * price) for price in (3, 4, 5, 6)),
            Observation("007", 2, 19, "Dec", 0.5),
        ),
        ("Fitted",),
    )


@pytest.mark.parametrize("name", ["version-1.xlsx", "version-1.json"])
def test_files_of_version_1_open(name):
    found = files.load(FIXTURES / name)
    *typed, fitted = found.model.products
    assert (fitted.alpha, fitted.beta) == pytest.approx((100, 10))
    assert (
        replace(found, model=replace(found.model, products=[*typed, replace(fitted, alpha=100, beta=10)]))
        == version_1()
    )


def version_1_rules():
    """Every field that release 0.2 added. These fixtures too are never made again."""
    limits = {"min_price": 1, "max_price": 60}
    usual = {"price_step": 1, "price_ending": 0.99, "max_price_change": 0.05, "price_change_cost": 12}
    products = [
        Product("Large", today_price=41.5, elasticity=2, forecast=(90, 0, 120), unit_cost=20, lot_multiple=10,
                lead_time=1, receipts=(80, None, None), backlog_cost=(2, 3, None), min_stock=5, stock_shortfall_cost=1,
                locked_price=(41.5, None, None), locked_production=(None, 0, None), ad_effect=2,
                locked_advertising=(4, None, None), cross_elasticity={"Small": 0.3, "=Brush": -0.1}, **limits, **usual),
        Product("Small", alpha=300, beta=10, today_price=14, unit_cost=6, cross_elasticity={"Large": 0.5}, **limits,
                **usual | {"price_ending": 0.49}),
        Product("=Brush", alpha=90, beta=9, today_price=5, unit_cost=2, price_list=(4.99, 5.125, 5.25),
                max_price_change=0.1, **limits),
        Product("Tray", alpha=50, beta=5, today_price=6, unit_cost=2, **usual),
        Product("Roller", alpha=70, beta=5, today_price=8, unit_cost=3, **usual | {"price_step": 0.05}),
        Product("Contract", demand="fixed", forecast=(5, 5, 6), price=30, unit_cost=20),
    ]  # fmt: skip
    periods, reviews = ["Jan 4, 2027", "Jan 11, 2027", "Jan 18, 2027"], ["Jan 4, 2027", "Jan 18, 2027"]
    history = [
        Observation(name, price, quantity, date=f"2026-06-{1 + 7 * week:02}", market="North")
        for week, (small, large) in enumerate([(14, 41.5), (13, 41.5), (15, 49.8), (14, 33.2), (12, 49.8)])
        for name, price, quantity in (("Small", small, 300 - 10 * small + 80 * (large / 41.5 - 1)), ("Large", large, 9))
    ]
    return Document(
        Model(periods, products, [Resource("Line", 900)], ad_budget=10, price_reviews=reviews, max_price_index=1.02),
        Settings(stress=True, history_period="week"),
        (Variation("max_price_change", (0.03, 0.1)), Variation("cross_elasticity", (0.2, "+50%"), "Large")),
        tuple(history),
        fitted_pairs=(("Small", "Large"),),
    )


@pytest.mark.parametrize("name", ["version-1-rules.xlsx", "version-1-rules.json"])
def test_files_of_version_1_with_the_later_fields_open(name):
    found = files.load(FIXTURES / name)
    large, small, *rest = found.model.products
    assert small.cross_elasticity == {"Large": pytest.approx(0.5)} and not found.warnings
    products = [large, replace(small, cross_elasticity={"Large": 0.5}), *rest]
    assert replace(found, model=replace(found.model, products=products)) == version_1_rules()


def test_the_fixtures_hold_every_field():
    documents = [version_1(), version_1_rules()]
    items = [item for d in documents for item in (d.settings, d.model, *d.model.products, *d.model.resources)]
    held = {name for item in items for name, f in fields_of(type(item)).items() if getattr(item, name) != f.default}
    assert held == {name for owner in (Settings, Model, Product, Resource) for name in fields_of(owner)}
