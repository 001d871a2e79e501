"""Programs written against release 0.1.0, under which they pass too. Add to them, but never change them."""

import json
from dataclasses import replace

import pandas as pd
import pytest

import coplan
from coplan.cli import main

HISTORY = pd.DataFrame({"product": "Cap", "price": [4, 5, 6, 7], "quantity": [60, 50, 40, 30]})


def caps():
    """A period earns γ(P − 2)(100 − 10P), which is 160γ at the price of 6."""
    cap = coplan.Product("Cap", alpha=100, beta=10, unit_cost=2, holding_cost=9, seasonality=[0.5, 1])
    return coplan.Model(["Jan", "Feb"], [cap], [coplan.Resource("Line", 45)])


def test_a_program(tmp_path):
    coplan.write(caps(), tmp_path / "caps.xlsx")
    model, reports = coplan.read(tmp_path / "caps.xlsx"), []
    result = coplan.solve(replace(model, pricing="constant"), 1e-6, 30, solver="HiGHS", progress=reports.append)
    assert result.status == "optimal"
    assert (result.profit, result.bound, result.gap) == pytest.approx((240, 240, 0), abs=1e-3)
    assert min(result.seconds, result.iterations) >= 0
    assert all(hasattr(now, name) for now in reports for name in ("seconds", "profit", "bound", "gap"))
    prices = result.to_frame().pivot(index="product", columns="period", values="price")
    assert prices.loc["Cap", "Feb"] == pytest.approx(6, abs=0.01)
    assert result.to_dict()["products"][0]["sales"] == pytest.approx([20, 40], abs=0.1)


def test_its_analyses():
    comparison = coplan.compare(caps(), gap=1e-3, time_limit=30)
    assert comparison["uncoordinated"].profit == pytest.approx(240)
    assert comparison.findings["constant"]
    assert len(comparison.to_frame()) == 4
    study = coplan.sweep(caps(), {"capacity": [30, 45]}, workers=1)
    assert [(run.values["capacity"], round(run.profit)) for run in study] == [(30, 80 + 150), (45, 240)]
    curve = coplan.fit(HISTORY, demand="linear")["Cap"]
    assert (curve.alpha, curve.beta, curve.r_squared) == pytest.approx((100, 10, 1))


def test_its_errors():
    with pytest.raises(ValueError) as raised:
        coplan.Product("Cap", alpha=100, beta=-1)
    assert [(problem.field, problem.product) for problem in raised.value.problems] == [("beta", "Cap")]
    with pytest.raises(coplan.InfeasibleError):
        coplan.solve(replace(caps(), products=[replace(caps().products[0], min_sales=46)]))


def test_its_commands(tmp_path, monkeypatch, capsys):
    def answer(command):
        assert main([*command.split(), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    monkeypatch.chdir(tmp_path)
    coplan.write(caps(), "caps.json")
    HISTORY.to_csv("history.csv", index=False)
    for command in ("new blank.xlsx --products 2 --periods 3", "convert caps.json caps.xlsx", "check caps.xlsx"):
        assert main(command.split()) == 0
    capsys.readouterr()
    result = answer("solve caps.xlsx -o out.xlsx --gap 0.01% --time-limit 10")
    assert result.keys() >= {"status", "profit", "bound", "gap", "seconds", "iterations", "ad_spend", "resources"}
    assert result["products"][0].keys() >= {"name", "price", "sales", "production", "stock", "setup", "advertising"}
    assert list(answer("compare caps.json")) == ["dynamic", "constant", "no_advertising", "uncoordinated"]
    assert answer("sweep caps.json --vary capacity=30")[0]["profit"] == pytest.approx(230, abs=0.3)
    assert answer("fit history.csv --demand linear")["products"][0]["beta"] == pytest.approx(10)
