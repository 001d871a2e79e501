"""A MILP in which every limit may give way at a cost. It has a solution at no cost if the model has a plan."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from coplan.model.arrays import Arrays
from coplan.shapes import Bools, Floats
from coplan.solver import ranges, rules, tuning
from coplan.solver.diagnosis.screen import listed, sales_limits
from coplan.solver.diagnosis.tied import TiedVolumes
from coplan.solver.program.adapter import Enough, minimise
from coplan.solver.program.factory import Factory, Prices
from coplan.solver.program.linear import Linear, total
from coplan.solver.program.program import Program
from coplan.solver.program.spend import Campaign, add_spend
from coplan.solver.record import Record
from coplan.solver.rules.base import Shortfall
from coplan.solver.setups import OPEN


class Diagnosis(NamedTuple):
    impossible: bool  # proven
    shortfalls: list[Shortfall]
    setup: Bools | None  # (J, T) setups that seem to allow a plan
    lots: Floats | None = None
    tied_price: Floats | None = None


def diagnose(data: Arrays, solver: str, record: Record, firm: str | None = None) -> Diagnosis:
    """Find the least blame. Spends are held by tangents, which are added until the budget is truly kept.

    The limits of the field that is `firm` do not give way.
    """
    known_lifts: list[Floats] = []
    enough = Enough(tuning.NEGLIGIBLE_BLAME / 10, tuning.BLAME_SHARE)
    tied = TiedVolumes(data) if data.tied.any() and data.seasonality.size <= tuning.LARGE_CELLS else None
    for _ in range(tuning.MOST_DIAGNOSIS_ROUNDS):
        elastic = _Elastic(data, known_lifts, firm, tied)
        bound, x = minimise(elastic.program, total(elastic.blame), tuning.COST_UNIT, enough, solver, record)
        if x is None:
            record.tick()
            return Diagnosis(False, [], None)
        is_off_a_curve = tied is not None and tied.refine(x)
        if not (elastic.underpays(x) or is_off_a_curve) or record.remaining < tuning.LAST_ROUND_SECONDS:
            break
        known_lifts.append(elastic.lift.value(x))
    assert x is not None
    shortfalls = []
    for field, unit, leeway in elastic.leeways:
        amounts = leeway.value(x)
        shortfalls += listed(field, amounts, amounts > tuning.NEGLIGIBLE_LEEWAY * unit)
    setup = elastic.factory.setup.value(x).round() > 0
    impossible = bound > tuning.NEGLIGIBLE_BLAME and elastic.covers_all_plans
    tied_price = tied.prices.price.value(x) if tied else None
    return Diagnosis(impossible, shortfalls, setup, elastic.factory.production.value(x), tied_price)


class _Elastic:
    """It has no money in it but the budget."""

    def __init__(self, data: Arrays, known_lifts: list[Floats], firm: str | None, tied: TiedVolumes | None) -> None:
        self.firm = firm
        self.tied = tied
        self.prices: Prices | None = None
        self.data = data
        self.terms = terms = rules.terms_of(data)
        self.program = program = Program()
        self.leeways: list[tuple[str, Floats, Linear]] = []
        self.blame: list[Linear] = []

        least_sales = sales_limits(data, terms)[0]
        quantity = np.maximum(least_sales.mean(axis=1), terms.least_stock.max(axis=1) / data.shape[1])
        fallback = np.maximum(np.maximum(terms.least_lot, terms.received).max(axis=1), 1.0)
        self.quantity = np.where(quantity > 0, quantity, fallback)
        firm_terms = replace(terms, target_stock=np.zeros(data.shape))
        forced = np.maximum(ranges.forced_sales(firm_terms), least_sales + terms.lot_step)
        sales, most_sales = self._add_markets(forced, known_lifts)

        useful = most_sales.sum(axis=1) + np.maximum(terms.least_stock.max(axis=1), 0.0)
        most_lot = np.maximum(useful[:, None] + terms.lot_step, terms.least_lot)
        self.factory = Factory(program, data, self.quantity, np.ones(data.shape[0]), self._leeway)
        self.factory.add_flows(terms, sales, np.full(data.shape, OPEN), most_lot)
        self.factory.prices = self.prices
        rules.add_rows(self.factory)
        if self.spend.varies.any() and math.isfinite(data.ad_budget):
            leeway = self._leeway("ad_budget", np.array([[data.ad_budget]]), np.array([[True]]))
            given = np.nan_to_num(terms.given_spend)
            program.at_most((self.spend * (given == 0)).sum() + given.sum(), leeway.sum() + data.ad_budget)

    def _leeway(self, field: str, unit: Floats, where: Bools) -> Linear:
        owner = field.split()[0]
        leeway = self.program.number(unit, 0.0, np.where(where & (owner != self.firm), np.inf, 0.0))
        earliness = np.linspace(1, 0, where.shape[1])  # so that a limit gives way as late as will do
        self.blame.append(leeway * (tuning.BLAME[owner] * (1 + tuning.BLAME_FOR_EARLINESS * earliness) / unit))
        self.leeways.append((field, unit, leeway))
        return leeway

    def _add_markets(self, forced: Floats, known_lifts: list[Floats]) -> tuple[Linear, Floats]:
        """Sales, bound only by what demand allows; and the most that a cell need sell."""
        data, terms, program = self.data, self.terms, self.program
        gamma = data.seasonality
        effect, exponent = data.ad_effect[:, None], data.ad_exponent[:, None]
        needed = forced / np.where(gamma > 0, gamma, np.inf)
        at_floor, at_ceiling = np.zeros((2, *data.shape))
        for rows, curve in data.curves():
            at_floor[rows] = curve.volume(np.maximum(terms.floor[rows], tuning.TINY))
            at_ceiling[rows] = curve.volume(terms.ceiling[rows])
        at_floor += terms.most_shift
        at_ceiling += terms.least_shift
        # A price beyond the one that ends demand is of use only to offset the lift of a minimum spend.
        least = np.maximum(at_ceiling, np.minimum(at_floor, 0.0) - effect * terms.least_spend**exponent)
        most = np.maximum(np.minimum(at_floor, needed.max(axis=1, keepdims=True)), least)
        # One price must bring every period's sales to whole lots, which may take any volume.
        is_bound = (terms.one_price & (not data.allow_lost_sales))[:, None] & (terms.lot_step > 0)
        is_bound &= np.isfinite(terms.most_stock).any(axis=1, keepdims=True)
        widest = np.minimum(at_floor, tuning.WIDEST_TIED_VOLUME * most)
        most = np.where(is_bound, np.maximum(widest, most), most)
        self.covers_all_plans = not np.any(is_bound & (widest < at_floor))
        if self.tied:
            least, most = np.where(data.tied[:, None], (self.tied.least, self.tied.most), (least, most))
        unit = self.quantity[:, None] / np.where(gamma.any(axis=1), gamma.mean(axis=1), 1.0)[:, None]
        volume = program.number(unit, least, most)
        program.equal(volume, volume[:, :1], terms.one_price[:, None] & (np.arange(data.shape[1]) > 0))
        if self.tied:
            self.prices = self.tied.add_to(program, volume)

        must_spend = (effect > 0) & (terms.given_spend > 0)
        helps = (effect > 0) & (needed > np.maximum(least, 0.0)) & np.isnan(terms.given_spend)
        unlimited = Campaign(effect, exponent, terms.least_spend, np.full(data.shape, np.inf))
        a_step_of_lift = terms.lot_step / np.where(gamma > 0, gamma, np.inf)
        useful_lift = np.maximum(needed - least, unlimited.lift(terms.least_spend) + a_step_of_lift)
        most_spend = np.maximum(unlimited.spend_for(useful_lift * helps), terms.least_spend) * helps
        most_spend = np.where(must_spend, terms.least_spend, most_spend)
        self.campaign = unlimited._replace(most=most_spend)
        most_lift = self.campaign.lift(most_spend)
        advertised = program.whole(1.0 - (helps & (terms.least_spend > 0)), 1.0)
        spread = np.multiply.outer(np.geomspace(*tuning.DIAGNOSIS_LIFTS), most_lift)
        lifts = np.reshape([*spread, *known_lifts], (-1, *data.shape))
        self.lift, self.spend = add_spend(program, self.campaign, advertised, lifts)

        demand = (volume + self.lift) * gamma
        most_sales = gamma * (np.maximum(most, 0.0) + most_lift)
        sales = program.number(self.quantity[:, None], np.zeros(data.shape))
        if not data.allow_lost_sales:
            program.at_most(demand, sales)
        shut = program.whole(0.0, (least < 0) * 1.0)  # past the choke, demand is the greater of that and 0
        program.at_most(sales, (1 - shut) * most_sales, least < 0)
        program.at_most(sales, demand - shut * (gamma * np.minimum(least, 0.0)))
        return sales, most_sales

    def underpays(self, x: Floats) -> bool:
        """Whether the solution pays too little for some lift, and the budget is a limit."""
        unpaid = self.campaign.spend_for(self.lift.value(x)) - self.spend.value(x)
        return bool(np.any(unpaid > tuning.NEGLIGIBLE_LEEWAY * self.data.ad_budget))
