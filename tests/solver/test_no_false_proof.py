"""Whatever fails inside the solver, it claims no more than it has proven."""

import logging
import math
import tempfile

import numpy as np
import pytest

import coplan
from benchmarks.models import random_model
from coplan import Model, Product, Resource
from coplan.fields import fields_of
from coplan.gloves import gloves
from coplan.plan import Plan
from coplan.solver import rules, tuning
from coplan.solver.outer import master
from coplan.solver.primal import mra
from coplan.solver.primal.assembly import assemble
from coplan.solver.primal.drafts import draft_for, worth_for
from coplan.solver.primal.equations import Equations
from coplan.solver.primal.general import solve_primal
from coplan.solver.program.adapter import Outcome
from coplan.solver.runs import root as runs
from tests.solver.helpers import domain_of, solved

BEST_GLOVES = 200.24  # scenario 3 at a capacity of 30, by SCIP


@pytest.mark.parametrize("claim", [math.inf, -math.inf, math.nan, -150.0])
def test_a_master_that_fails_proves_nothing(claim, monkeypatch):
    """It says that there is no solution, says nothing, or gives a bound that a known plan beats."""
    monkeypatch.setattr(master, "minimise", lambda *_: Outcome(claim, None))
    result = solved(gloves(3, 30))
    assert result.status == "stalled"
    assert result.bound >= BEST_GLOVES


def test_a_master_that_fails_does_not_make_a_model_infeasible(monkeypatch):
    monkeypatch.setattr(master, "minimise", lambda *_: Outcome(math.inf, None))
    late = Product("A", demand="fixed", alpha=1, price=0, seasonality=[0, 0, 25], setup_cost=1, holding_cost=1)
    result = solved(Model(["1", "2", "3"], [late], [Resource("Line", 10)], allow_lost_sales=False))
    assert result.profit == pytest.approx(-(3 + 5 + 15))


def primal_of_all_setups(domain):
    setup = np.ones(domain.shape, dtype=bool)
    draft = draft_for(domain, setup, worth_for(domain, setup, np.zeros_like(domain.data.capacity), 1.0))
    return solve_primal(domain, draft, lambda work: None)


@pytest.mark.parametrize("failure", ["too few steps", "no number"])
def test_a_primal_that_fails_settles_nothing(failure, monkeypatch):
    domain = domain_of(gloves(3, 30))
    assert primal_of_all_setups(domain).settled
    if failure == "too few steps":
        monkeypatch.setattr(tuning, "MOST_INTERIOR_STEPS", 3)
    else:
        monkeypatch.setattr(Equations, "solve", lambda self, right_side: right_side * np.nan)
    assert not primal_of_all_setups(domain).settled
    result = solved(gloves(3, 30, pricing="constant"))
    assert result.profit <= 187.86 and result.bound >= 187.84


class Unknown(rules.Rule):
    fields = ()

    def is_active(self, data):
        return True


class StickyPrices(Unknown):
    def narrow(self, terms, data):
        terms.price_is_free[:] = False


def test_a_rule_that_a_fast_path_does_not_list_switches_it_off(monkeypatch):
    domain = domain_of(gloves())
    assert mra.applies(domain) and runs.suits(domain, True)
    monkeypatch.setattr(rules, "RULES", [*rules.RULES, Unknown()])
    assert not mra.applies(domain) and not runs.suits(domain, True)


def test_every_input_field_is_part_of_the_core_model_or_has_a_rule():
    """So a new field cannot slip past the fast paths."""
    curve = {"demand", "alpha", "beta", "midpoint", "today_price", "today_volume", "elasticity", "forecast"}
    core = {"name", "seasonality", "unit_cost", "holding_cost", "setup_cost", *curve}
    claimed = {field for rule in rules.RULES for field in rule.fields}
    assert {name for kind in (Product, Resource, Model) for name in fields_of(kind)} == core | claimed


def test_a_plan_that_fails_the_audit_is_not_dropped_in_silence(monkeypatch, caplog):
    monkeypatch.setattr(Plan, "violations", lambda plan: ["a rule that the solver lacks"])
    with caplog.at_level(logging.WARNING), pytest.raises(coplan.NoPlanError, match="a rule that the solver lacks"):
        solved(gloves())
    assert "a rule that the solver lacks" in caplog.text


def test_a_price_that_is_not_free_is_neither_overwritten_nor_ruled_out(monkeypatch):
    """By itself this price would be 6, and the exchanges would rule out those well below it."""
    model = Model(["1"], [Product("A", alpha=100, beta=10, unit_cost=2, min_price=1, max_price=12)])
    amounts = np.full((1, 1), 20.0), np.full((1, 1), 20.0), np.zeros((1, 1))
    free = domain_of(model)
    assert free.low.item() > 5
    assert assemble(free, *amounts, np.full((1, 1), 3.0)).price.item() == pytest.approx(8)
    monkeypatch.setattr(rules, "RULES", [*rules.RULES, StickyPrices()])
    sticky = domain_of(model)
    assert (sticky.low.item(), sticky.high.item()) == (1, 12)
    assert assemble(sticky, *amounts, np.full((1, 1), 3.0)).price.item() == 3


@pytest.mark.parametrize("features", [set(), {"mixed", "fixed"}, {"constant"}, {"opening_stock", "min_price"}])
@pytest.mark.parametrize("seed", [0, 2])
def test_a_huge_minimum_spend_within_a_huge_budget_means_no_advertising(seed, features):
    model = random_model(seed, {"ads_minimum", *features})
    first, second = model["products"]
    huge = solved(model | {"ad_budget": 1e12, "products": [first | {"ad_minimum": 1e12}, second]})
    meant = solved(model | {"ad_budget": "unlimited", "products": [first | {"ad_effect": 0}, second]})
    assert huge.status == "optimal"
    assert huge.profit == pytest.approx(meant.profit, rel=1e-4)


def test_another_solver_runs_where_the_temporary_folder_has_a_space(tmp_path, monkeypatch):
    (folder := tmp_path / "My Files").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    for name in ("TMPDIR", "TMP", "TEMP"):
        monkeypatch.setenv(name, str(folder))
    result = solved(gloves(3, 30), solver="CBC")
    assert (result.status, round(result.profit, 2)) == ("optimal", BEST_GLOVES)
