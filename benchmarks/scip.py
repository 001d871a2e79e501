"""The whole model as one SCIP program, written from the JSON form with no code from coplan."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from pyscipopt import SCIP_PARAMSETTING, Model, quicksum

from benchmarks.json_form import basket, cross_shift, is_tied, spelt_out
from benchmarks.scip_bounds import Item, resource_in
from benchmarks.scip_product import Block, variable
from benchmarks.scip_tied import TiedBlock
from benchmarks.scip_tied_bounds import TiedItem

MOST_CELLS_FOR_IPOPT = 500  # on larger models, SCIP's Ipopt has aborted the process
INDEX_SCALE = 100  # in points, so that SCIP's tolerance on the row is worth less
BRANCH_SOON = {  # with tied prices, SCIP's defaults spend seconds at the root of even the smallest model
    **{f"heuristics/{name}/freq": -1 for name in ("clique", "vbounds", "locks", "mpec", "multistart")},
    "heuristics/subnlp/freq": 1,
    "heuristics/subnlp/successrateexp": 0,
    "heuristics/fracdiving/freq": 3,
    "heuristics/rens/freq": 0,
    "separating/aggregation/freq": -1,
    "separating/maxroundsroot": 5,
    "separating/maxrounds": 1,
    "presolving/maxrestarts": 0,
    "propagating/obbt/freq": -1,
    "branching/pscost/priority": 100_000,
}


@dataclass(frozen=True)
class ScipResult:
    """`profit` is None without a plan. `seconds` leaves out building the program."""

    status: Literal["optimal", "infeasible", "time_limit"]
    profit: float | None
    bound: float
    seconds: float


def solve_scip(
    model: Mapping[str, Any], gap: float, time_limit: float, first_plan: bool = False, presolve: bool = True
) -> ScipResult:
    """With `first_plan`, it also stops at the first plan that it finds."""
    model = spelt_out(model)
    items = [(TiedItem if is_tied(product, model) else Item)(product, model) for product in model["products"]]
    if any(low > high for item in items for low, high in zip(item.floor, item.ceiling, strict=True)):
        return ScipResult("infeasible", None, -math.inf, 0.0)
    scip = build(model, items)
    scip.hideOutput()
    scip.setParams({"limits/gap": gap, "limits/absgap": 1e-7, "limits/time": time_limit})
    scip.setParam("nlp/disable", len(model["products"]) * len(model["periods"]) > MOST_CELLS_FOR_IPOPT)
    scip.setParam("limits/solutions", 1 if first_plan else -1)
    if any(isinstance(item, TiedItem) for item in items):
        scip.setHeuristics(SCIP_PARAMSETTING.FAST)
        scip.setParams(BRANCH_SOON)
    if not presolve:
        scip.setPresolve(SCIP_PARAMSETTING.OFF)
    scip.optimize()
    status, seconds = scip.getStatus(), scip.getSolvingTime()
    if status == "infeasible":
        return ScipResult("infeasible", None, -math.inf, seconds)
    if status not in ("optimal", "gaplimit", "timelimit", "sollimit"):
        raise RuntimeError(f"SCIP stopped with the status {status}.")
    profit = scip.getPrimalbound() if scip.getNSols() else None
    bound = math.inf if scip.isInfinity(scip.getDualbound()) else scip.getDualbound()
    return ScipResult("time_limit" if status in ("timelimit", "sollimit") else "optimal", profit, bound, seconds)


def build(model: Mapping[str, Any], items: list[Item]) -> Model:
    scip = Model()
    blocks = [_block(scip, item) for item in items]
    _tie_prices(scip, model, [block for block in blocks if isinstance(block, TiedBlock)])
    profit = [term for block in blocks for term in block.profit]
    for resource in model.get("resources", []):
        for t in range(len(model["periods"])):
            capacity, limit, cost = resource_in(resource, t)
            overtime = variable(scip, 0, limit)
            used = quicksum(
                b.item.on("capacity_use", resource) * b.made[t] + b.item.on("setup_time", resource) * b.setup[t]
                for b in blocks
            )
            scip.addCons(used <= capacity + overtime)
            profit.append(-cost * overtime)
    spends = [spend for block in blocks for spend in block.spends]
    if spends and model.get("ad_budget") != "unlimited":
        scip.addCons(quicksum(spends) <= model.get("ad_budget", 0) * (1 + 1e-9))
    scip.setObjective(quicksum(profit), "maximize")
    return scip


def _block(scip: Model, item: Item) -> Block:
    if isinstance(item, TiedItem):
        return TiedBlock(scip, item)
    block = Block(scip, item)
    block.add_free_markets()
    return block


def _tie_prices(scip: Model, model: Mapping[str, Any], blocks: list[TiedBlock]) -> None:
    """The cross effects and the price index, which need the prices of all products."""
    periods = range(len(model["periods"]))
    price_lists = [{block.item.given["name"]: block.prices[t].value for block in blocks} for t in periods]
    for block in blocks:
        block.add_markets([cross_shift(block.item.given, model, prices) for prices in price_lists])
    if blocks and "max_price_index" in model:
        weights = basket(model)
        for prices in price_lists:
            index = quicksum(weights[name] * price for name, price in prices.items())
            scip.addCons(INDEX_SCALE * index <= INDEX_SCALE * model["max_price_index"])
