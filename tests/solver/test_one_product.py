"""The dynamic program for one product, against SCIP."""

import random

import numpy as np
import pytest

import coplan
from benchmarks.models import PRODUCT_RULES, random_model
from benchmarks.scip import solve_scip
from coplan.solver import tuning
from coplan.solver.clock import Clock
from coplan.solver.decomposition.duals import Relaxation
from coplan.solver.decomposition.revenue import Revenue
from coplan.solver.pricing.bands import Bands
from coplan.solver.record import Record
from tests.solver.helpers import domain_of, solved


@pytest.mark.parametrize("seed", range(40))
def test_the_dynamic_program_is_exact_for_one_product_under_all_its_rules(seed, monkeypatch):
    """Its line is its own, so capacity is only a limit on the lot."""
    monkeypatch.setattr(tuning, "FINE_STEP", 0)
    others = [*PRODUCT_RULES, "served", "fixed", "varying", "exponential", "setup_time", "shutdown"]
    model = random_model(seed, set(random.Random(seed).sample(others, 2 + seed % 6)), 1, 5)
    domain, scip = domain_of(model), solve_scip(model, 1e-6, 20)
    record = Record(0.0, Clock(1e9))
    prices = np.zeros(domain.data.capacity.shape)
    relaxation = Relaxation(Revenue(domain, Bands.whole(domain), 1.0, 0.004, record.tick), record, prices, 1.0)
    value = relaxation.evaluate(prices, precision=1e-6)
    if scip.status == "infeasible":
        with pytest.raises(coplan.InfeasibleError):
            solved(model)
    else:
        size = domain.money.sum()
        assert scip.profit - 2e-5 * size <= value.bound <= scip.profit + 3e-3 * size
        assert value.reached == pytest.approx(value.bound, abs=2e-5 * size)
