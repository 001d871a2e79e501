"""The fast path over runs, against SCIP, enumeration and differences."""

import itertools

import numpy as np
import pytest

from benchmarks.models import random_model
from benchmarks.scip import solve_scip
from coplan.solver.pricing.bands import Bands
from coplan.solver.runs.relaxation import Relaxation
from tests.solver.helpers import domain_of


@pytest.mark.parametrize("seed", range(10))
def test_the_dynamic_program_is_exact_for_one_product_with_stock_and_orders(seed):
    features = {"no_resource", "opening_stock", "closing_stock", "min_stock", "min_sales", "max_price"}
    model = random_model(seed, features | ({"served"}, {"fixed"}, {"exponential"})[seed % 3], 1, 5)
    domain, scip = domain_of(model), solve_scip(model, 1e-7, 10)
    relaxation = Relaxation(domain, Bands.whole(domain), lambda work: None, 1.0)
    bound = relaxation.exact(np.zeros((1, 1)), np.zeros((1, 1, 5), np.int8), 1e-9).bound[0]
    assert bound == pytest.approx(scip.profit, rel=1e-5, abs=1e-4)


@pytest.mark.parametrize(
    "features", [set(), {"opening_stock", "setup_time", "min_sales"}, {"advertising", "resources"}]
)
def test_the_bounds_for_one_choice_cover_every_pattern_that_makes_it(features):
    domain = domain_of(random_model(2, features | {"varying"}, 2, 3))
    relaxation = Relaxation(domain, Bands.whole(domain), lambda work: None, 1.0)
    point = np.random.default_rng(0).uniform(0, 0.3, (1, len(relaxation.unit))) * (relaxation.top > 0)
    patterns = np.array(list(itertools.product([-1, 1], repeat=6)), np.int8).reshape(-1, 2, 3)
    each = relaxation.exact(point.repeat(len(patterns), axis=0), patterns, 1e-9).bound
    whole = relaxation.exact(point, np.zeros((1, 2, 3), np.int8), 1e-9)
    assert whole.bound[0] == pytest.approx(each.max())
    for j, t in np.ndindex(2, 3):
        assert whole.with_setup[0, j, t] >= each[patterns[:, j, t] > 0].max() - 1e-6
        assert whole.without_setup[0, j, t] >= each[patterns[:, j, t] < 0].max() - 1e-6


@pytest.mark.parametrize("features", [set(), {"resources", "setup_time", "opening_stock", "max_price"}, {"mixed"}])
def test_the_smooth_relaxation_has_the_derivatives_that_differences_give(features):
    domain = domain_of(random_model(4, features, 3, 5))
    relaxation = Relaxation(domain, Bands.whole(domain), lambda work: None, 1.0)
    size, step = len(relaxation.unit) - 1, 1e-7
    points = np.random.default_rng(1).uniform(0.02, 0.1, size + 1) + step * np.eye(size + 1, k=-1)
    smooth = relaxation.smooth(points, np.zeros((size + 1, 3, 5), np.int8), np.full(size + 1, 0.02))
    assert smooth.gradient[0, :size] == pytest.approx((smooth.value[1:] - smooth.value[0]) / step, abs=0.01)
    hessian = (smooth.gradient[1:, :size] - smooth.gradient[0, :size]) / step
    omitted = 0.01 * ("opening_stock" in features)  # the Hessian leaves out how the sales of opening stock bend
    assert smooth.hessian[0, :size, :size] == pytest.approx(hessian, abs=(1e-4 + omitted) * np.abs(hessian).max())
