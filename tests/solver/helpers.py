"""Short cuts for the solver's tests."""

import coplan
from coplan.model.arrays import Arrays
from coplan.schema import model_from_dict
from coplan.solver.domain import Domain


def solved(model, gap=1e-4, time_limit=60, **options):
    return coplan.solve(model_from_dict(model) if isinstance(model, dict) else model, gap, time_limit, **options)


def domain_of(model):
    return Domain(Arrays.of(model_from_dict(model) if isinstance(model, dict) else model))
