"""What theory says of every best plan: the dissertation's theorems, and orderings between models."""

from dataclasses import replace

import numpy as np
import pytest

import coplan
from benchmarks.models import make_model, random_model
from coplan.gloves import gloves
from coplan.schema import model_from_dict
from coplan.solver import tuning
from coplan.solver.primal import mra
from coplan.solver.primal.drafts import draft_for, worth_for
from coplan.solver.primal.general import solve_primal
from tests.solver.helpers import domain_of, solved


@pytest.fixture
def patient_mra(monkeypatch):
    monkeypatch.setattr(tuning, "MOST_MRA_SWEEPS", 5000)


def with_setups(model, setup, primal):
    domain = domain_of(model)
    draft = draft_for(domain, setup, worth_for(domain, setup, np.zeros_like(domain.data.capacity), 1.0))
    return mra.solve_mra(domain, draft) if primal == "mra" else solve_primal(domain, draft, lambda work: None)


@pytest.mark.parametrize(("products", "periods", "gap"), [(2, 6, 1e-4), (3, 6, 0.2), (6, 12, 0.05), (120, 52, 0.05)])
@pytest.mark.parametrize("seed", [1, 2])
def test_theorem_3_prices_rise_by_half_the_holding_cost_while_stock_is_carried(products, periods, gap, seed):
    """However loose the gap, the prices are the best for the setups returned."""
    plan = solved(make_model(products, periods, seed), gap).plan
    carried = (plan.stock[:, :-1] > 1e-2) & (plan.sales[:, :-1] > 1e-2) & (plan.sales[:, 1:] > 1e-2)
    assert carried.any()
    assert np.diff(plan.price)[carried] == pytest.approx(plan.data.holding_cost[:, :-1][carried] / 2, abs=1e-5)


@pytest.mark.parametrize("primal", ["mra", "interior"])
@pytest.mark.parametrize("seed", range(4))
def test_lemma_6_prices_fall_as_capacity_grows_with_the_same_setups(seed, primal, patient_mra):
    setup = (np.random.default_rng(seed).random((2, 5)) < 0.5) | (np.arange(5) == 0)
    plans = [with_setups(make_model(2, 5, seed, tightness=share), setup, primal).plan for share in (0.6, 0.9, 1.3)]
    prices = np.nan_to_num([plan.price for plan in plans], nan=1e9)
    assert np.all(np.diff(prices, axis=0) <= 1e-6)
    assert prices[-1].sum() < prices[0].sum()


@pytest.mark.parametrize("features", [{"advertising"}, {"ads_low"}, {"ads_high"}, {"ads_unlimited"}, {"ads_strong"}])
@pytest.mark.parametrize("products", [2, 12])
def test_lemmas_9_and_10_advertising_follows_sales_and_earns_the_same_everywhere(features, products):
    model = random_model(3, features, products)
    for product in model["products"]:
        product["ad_exponent"] = model["products"][0]["ad_exponent"]
    result = solved(model, 0.05)
    plan, data = result.plan, result.plan.data
    delta, r, beta = data.ad_effect[:, None], data.ad_exponent[:, None], data.beta[:, None]
    free = (plan.sales * delta * r / beta) ** (1 / (1 - r))
    expected = free * min(1, data.ad_budget / free.sum())
    assert plan.advertising == pytest.approx(expected, rel=1e-3, abs=1e-5 * expected.max())

    spent = plan.advertising > 1e-3 * expected.max()
    with np.errstate(divide="ignore", invalid="ignore"):
        elasticity = plan.price * data.seasonality * beta / plan.sales
        marginal_revenue = plan.price * data.seasonality * delta * r * plan.advertising ** (r - 1)
    assert (marginal_revenue / elasticity)[spent] == pytest.approx(1 + result.budget_worth, rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_mra_and_the_interior_point_method_agree(seed, patient_mra):
    model, setup = random_model(seed, {"advertising", "varying"}, 3, 4), np.arange(12).reshape(3, 4) % 3 != 2
    one, other = (with_setups(model, setup, primal) for primal in ("mra", "interior"))
    assert one.plan.profit == pytest.approx(other.plan.profit, rel=1e-7)
    assert one.worth.capacity == pytest.approx(other.worth.capacity, abs=1e-4)


@pytest.mark.parametrize(("seed", "features"), list(enumerate([set(), {"mixed"}, {"advertising"}, {"served"}])))
def test_more_freedom_never_lowers_the_optimum(seed, features):
    model = model_from_dict(random_model(seed, features))
    base = solved(model)
    roomier = [replace(resource, capacity=1.3 * resource.capacity) for resource in model.resources]
    assert base.bound >= solved(replace(model, pricing="constant")).profit
    assert solved(replace(model, resources=roomier)).bound >= base.profit
    assert solved(replace(model, ad_budget=2 * model.ad_budget)).bound >= base.profit


@pytest.mark.parametrize("pricing", ["dynamic", "constant"])
@pytest.mark.parametrize(("units", "money"), [(1e3, 1e3), (1e6, 1e8), (1e-3, 1e-4), (1e-2, 1e4)])
def test_a_change_of_units_changes_nothing(pricing, units, money):
    model, price = gloves(3, 40, ad_budget=2, pricing=pricing), money / units
    scale = {"alpha": units, "beta": units / price, "unit_cost": price, "holding_cost": price, "setup_cost": money}
    scale |= {"ad_effect": units / money**0.5}
    products = [
        replace(p, **{name: getattr(p, name) * factor for name, factor in scale.items()}) for p in model.products
    ]
    scaled = replace(model, products=products, resources=[coplan.Resource("Line", 40 * units)], ad_budget=2 * money)
    one, other = solved(model), solved(scaled)
    assert other.profit / money == pytest.approx(one.profit, rel=1e-6)
    assert other.plan.price / price == pytest.approx(one.plan.price, rel=1e-4)


@pytest.mark.parametrize(
    "model", [make_model(2, 6, 1, "constant"), make_model(8, 10, 2), make_model(20, 8, 3, "factory")]
)
def test_the_same_input_gives_the_same_plan(model):
    one, other = (solved(model, 3e-3).to_dict() | {"seconds": 0} for _ in range(2))
    assert one == other


def test_padding_crowded_rows_changes_no_plan(monkeypatch):
    model, setup = make_model(6, 5, 1, "factory"), np.ones((6, 5), dtype=bool)
    plain = with_setups(model, setup, "interior")
    monkeypatch.setattr(tuning, "CROWDED_ROW", 5)
    padded = with_setups(model, setup, "interior")
    assert padded.settled
    assert padded.plan.profit == pytest.approx(plain.plan.profit, rel=1e-9)
