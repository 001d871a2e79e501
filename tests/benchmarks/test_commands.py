"""The benchmark commands report what was measured."""

import math
from dataclasses import replace
from types import SimpleNamespace

import pytest

from benchmarks.__main__ import figures, overtaking
from benchmarks.against_scip import verdict
from benchmarks.dissertation import PRINTED, page
from benchmarks.measure import Case, measure
from benchmarks.models import make_model
from benchmarks.scip import solve_scip
from benchmarks.textbook import solve_textbook


def test_both_solvers_are_measured_on_the_same_model():
    ours, theirs = (measure(task, Case("", 1e-5, 30, products=2, periods=3, seed=1)) for task in ("coplan", "scip"))
    assert ours["profit"] == pytest.approx(theirs["profit"], rel=1e-4)
    assert min(ours["megabytes"], theirs["megabytes"]) > 10


def test_a_run_that_fails_is_a_row_and_not_a_crash():
    assert figures(measure("coplan", Case("", 1e-3, 1)))[0].startswith("failed")


def test_overtaking_scip_takes_a_plan_and_a_gap_as_small():
    ours = {"history": [(0.1, math.inf), (0.5, 0.2), (2.0, 0.05)]}
    assert overtaking(ours, {"profit": 90, "bound": 100, "seconds": 60}) == ["2.000", "30.0"]
    assert overtaking(ours, {"profit": None, "bound": 100, "seconds": 60}) == ["0.500", "120.0"]
    assert overtaking(ours, {"profit": 100, "bound": 100, "seconds": 60})[0] == "not reached"


def test_a_printed_profit_is_out_of_reach_only_above_the_bound():
    table = next(iter(PRINTED))
    found = {30: (223.3, 223.3), 40: (249.5, 249.6), 50: (260.0, 263.0), 60: (268.0, 268.0)}
    text = page({(table, 1, b): SimpleNamespace(profit=p, bound=most, gap=0.01) for b, (p, most) in found.items()})
    assert "proven bound | 1 |" in text and "earns more | 1 |" in text
    assert "| 1 | 40 | 251.0 | 249.50 | **-1.50** |" in text


def test_the_textbook_milp_has_a_plan_that_is_near_the_best_and_no_better():
    case = Case("", 1e-4, 30, 4, 4, 1, ("lots", "storage", "advertising"), plant=True)
    textbook, scip = solve_textbook(case.model(), 1e-4, 30), solve_scip(case.model(), 1e-3, 5)
    assert 0.99 * scip.profit <= textbook["profit"] <= scip.bound


def test_the_wide_comparison_counts_a_false_bound_as_a_fault():
    model = make_model(2, 3, 1)
    scip = solve_scip(model, 1e-5, 10)
    assert verdict(model, scip, 30) == "optimal"
    with pytest.raises(AssertionError, match="below SCIP's plan"):
        verdict(model, replace(scip, profit=scip.profit + 10, bound=math.inf), 30)
