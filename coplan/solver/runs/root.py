"""The relaxation over runs, from start to finish: its best duals, their bound, their plans, and the trees below."""

from typing import NamedTuple

import numpy as np

from coplan.shapes import Floats, Ints
from coplan.solver import rules, tuning
from coplan.solver.domain import Domain
from coplan.solver.improve.planner import Planner
from coplan.solver.pricing.bands import Bands
from coplan.solver.runs.newton import descend
from coplan.solver.runs.relaxation import Exact, Relaxation
from coplan.solver.runs.tree import ENGINE, Tree
from coplan.solver.setups import NO_SETUP, OPEN, SETUP

SUPPORTED_RULES = (
    rules.Capacity,
    rules.SetupTime,
    rules.Overtime,
    rules.PriceLimits,
    rules.ConstantPrice,
    rules.Orders,
    rules.AllServed,
    rules.Advertising,
    rules.MinimumSpend,
    rules.OpeningStock,
    rules.MinimumStock,
    rules.LockedPrice,
)


def suits(domain: Domain, is_whole_plant: bool) -> bool:
    """It lets a lot be larger than its line, which matters little where volumes are even.

    It runs on one core, so several parts are better served by the decomposition.
    """
    data = domain.data
    loads = data.capacity_use * domain.quantity
    is_even = np.all(loads.max(axis=1) * np.count_nonzero(loads, axis=1) <= tuning.EVEN_VOLUMES * loads.sum(axis=1))
    is_exact = not len(data.capacity) and not domain.terms.one_price.any()
    is_tidy = (is_even and is_whole_plant) or is_exact or domain.seasonality.size <= tuning.SMALL_CELLS
    return bool(is_tidy) and data.capacity.size <= tuning.MOST_NEWTON_DUALS and rules.all_among(data, SUPPORTED_RULES)


class Narrowed(NamedTuple):
    """What is left once all that cannot beat the best plan so far is ruled out."""

    choices: Ints
    bands: Bands


class Runs:
    """`exact` is the answer of `relaxation` at `point`."""

    relaxation: Relaxation
    exact: Exact

    def __init__(self, planner: Planner) -> None:
        self.planner = planner
        self.domain = planner.domain
        self.record = planner.record
        self.choices = self.domain.choices[None]
        self.point: Floats = np.zeros((1, self.domain.data.capacity.size + 1))
        self.point[0, -1] = self._first_dollar() - 1

    def solve(self) -> None:
        """Cool the soft maximum step by step, with a bound and a plan at each."""
        domain, record = self.domain, self.record
        products = domain.shape[0]
        bands = Bands.whole(domain)
        hottest, *cooler = tuning.TEMPERATURES
        self.relaxation = self._relax(bands)
        record.iterations += 1
        if products > 2 * tuning.SAMPLE_PRODUCTS:
            sample = np.linspace(0, products - 1, tuning.SAMPLE_PRODUCTS).astype(int)
            self._descend(self._relax(bands.take(sample)), hottest)
            self._bound_and_round(quickly=True)
        else:
            self._descend(self.relaxation, hottest)

        has_constant_prices = bool(np.any(domain.terms.one_price & (bands.low < bands.high)))
        if has_constant_prices:
            cooler = cooler[:1]  # the rest of the cooling goes with narrowing the bands
        elif products <= tuning.FEW_PRODUCTS:
            cooler = cooler[:-1]  # rounding loses more than the last step would gain
        for temperature in cooler:
            if record.over:
                return
            self._descend(self.relaxation, temperature)
            self._bound_and_round(quickly=has_constant_prices)
        if has_constant_prices:
            self._narrow_bands()

    def _relax(self, bands: Bands) -> Relaxation:
        return Relaxation(self.domain, bands, self.record.tick, 1 + self.point[0, -1])

    def _first_dollar(self) -> float:
        """The θ at which the budget is spent if capacity is free: Newton's method is slow to climb to a large one."""
        domain = self.domain
        theta = 1.0
        for _ in range(tuning.FIRST_DOLLAR_STEPS if domain.budget_binds else 0):
            self.record.tick()
            overspent = domain.respond(domain.cheapest, theta).spend.sum() / domain.data.ad_budget
            theta *= max(overspent, 1.0) ** (1 - domain.data.ad_exponent[domain.advertised].max())
        return theta

    def _descend(self, relaxation: Relaxation, temperature: float) -> None:
        heat = np.array([temperature])
        tolerance = tuning.ROOT_TOLERANCE * heat * relaxation.money
        steps = tuning.ROOT_NEWTON_STEPS
        self.point = descend(relaxation, self.point, self.choices, heat, tolerance, steps, self.record.worst).points

    def _bound_and_round(self, quickly: bool = False) -> None:
        self.exact = self.relaxation.exact(self.point, self.choices, self.record.precision)
        self.record.prove(self.exact.bound[0], ENGINE)
        if not self.record.hopeless:
            self.planner.try_draft(self.relaxation.draft(self.point, self.exact, 0), quickly)

    def _narrow_bands(self) -> None:
        """Cut each constant price's range into bands, finer and finer where the best one lies."""
        domain = self.domain
        bands = self.relaxation.bands
        price, margin = self._likely_prices()
        knots = price[:, None] + margin[:, None] * np.array(tuning.FIRST_BAND_KNOTS)
        chosen = domain.terms.one_price
        for step in range(tuning.MOST_BAND_SPLITS):
            if self.record.over or not chosen.any():
                return
            bands = bands.split(knots, chosen)
            self.relaxation = self._relax(bands)
            loss = self.relaxation.exact(self.point, self.choices, None).loss[0]
            leading = bands.take(bands.leading(loss, tuning.LEADING_BANDS + step))
            self._descend(self._relax(leading), tuning.TEMPERATURES[min(step + 1, len(tuning.TEMPERATURES) - 1)])
            self._bound_and_round()

            loss = self.exact.loss[0]
            width = np.where(np.isinf(bands.high), tuning.OPEN_BAND_WIDTH * bands.low, bands.high - bands.low)
            knots = bands.low[:, None] + width[:, None] * np.array([1 / 3, 2 / 3])
            is_wide = width > tuning.NARROWEST_BAND * margin[bands.owner]
            is_close = bands.leading(loss, 2) & (loss <= tuning.CLOSE_BAND * domain.money[bands.owner])
            chosen = domain.terms.one_price[bands.owner] & is_wide & is_close

    def _likely_prices(self) -> tuple[Floats, Floats]:
        """(J,) where the constant prices seem best, and their margins."""
        price = self.relaxation.draft(self.point, self.exact, 0).price[:, 0]
        cost = np.average(self.domain.cheapest, axis=1, weights=self.domain.seasonality + tuning.TINY)
        return price, np.maximum(price - cost, tuning.LEAST_MARGIN * price)

    def narrowed(self) -> Narrowed:
        exact = self.exact
        least = self.record.profit - tuning.LEAD_OF_SETTLED * self.record.noise
        may_have = self.domain.may_set_up & (exact.with_setup[0] >= least)
        must_have = exact.without_setup[0] < least
        choices = np.select([~may_have, must_have], [NO_SETUP, SETUP], OPEN)
        possible = (exact.bound[0] - exact.loss[0] >= least) | (exact.loss[0] == 0)
        return Narrowed(choices, self.relaxation.bands.take(possible))

    def search_below(self) -> None:
        """Look for better plans in a beam, and then branch for a while, as far as the model's size and gap suggest."""
        domain, record = self.domain, self.record
        is_small = domain.seasonality.size <= tuning.LARGE_CELLS
        is_plain = len(domain.data.capacity) <= 1 and not (domain.advertised.any() or domain.terms.one_price.any())
        within_reach = record.bound - record.profit <= tuning.WITHIN_REACH * record.allowed
        if is_small and is_plain and record.bound > record.profit:  # quick, so worth it even if the gap is met
            guide = self._guide()
            guide.beam(guide.root, max(guide.batch // 3, 1), haste=0.0, thorough=True)
        elif not record.closed and (is_small or within_reach):
            guide = self._guide()
            guide.beam(guide.root, max(guide.batch // 6, 1))
        else:
            return
        if is_small and not record.over:
            self._branch_and_bound(guide)

    def _guide(self) -> Tree:
        """A tree for finding plans, with a few constant prices to choose from. Its bounds prove nothing."""
        price, margin = self._likely_prices()
        bands = Bands.single_prices(self.domain, price[:, None] + margin[:, None] * np.array(tuning.GUIDE_PRICES))
        return Tree(self._relax(bands), self.planner, self.point, self.choices[0])

    def _branch_and_bound(self, guide: Tree) -> None:
        """Take turns at lowering the bound and at looking for plans below the best open nodes, ever more widely."""
        choices, bands = self.narrowed()
        proof = Tree(self._relax(bands), self.planner, self.point, choices)
        guide.falls, guide.counts = proof.falls, proof.counts
        width = tuning.FIRST_BEAM_WIDTH
        for _ in range(tuning.RUNS_ROUNDS):
            if self.record.over or not len(proof.open.bound):
                return
            proof.prove(tuning.BEAM_GROWTH * width)
            haste = tuning.HASTE / max(width / tuning.HASTY_WIDTH, 1)
            beams = min(width, guide.batch)
            guide.beam(proof.open.best(beams), beams, haste)
            width *= tuning.BEAM_GROWTH
