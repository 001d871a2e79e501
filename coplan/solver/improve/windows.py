"""Better plans from dives in which only the setups of a few neighbouring periods may change."""

from functools import partial

import numpy as np

from coplan.solver import tuning
from coplan.solver.decomposition.duals import Relaxation
from coplan.solver.improve.dive import Dive, sizes
from coplan.solver.improve.planner import Planner
from coplan.solver.improve.whole_lots import plan_from
from coplan.solver.record import Record
from coplan.solver.setups import decided


class Windows:
    def __init__(self, record: Record) -> None:
        self.record = record
        self.dives = 0  # it seeds each, so that plans are repeatable

    def search(self, root: Relaxation, rounds: int) -> None:
        """Two dives in each round. With no plan yet, each dive may change everything."""
        for _ in range(rounds):
            if self.record.over:
                return
            self.record.side_by_side([partial(_dive, root, self.dives + each) for each in range(2)])
            self.record.tick()
            self.dives += 2


def _dive(root: Relaxation, seed: int, record: Record) -> None:
    domain = root.domain
    products, periods = domain.shape
    chance = np.random.default_rng(seed)
    relaxation = root.copy(record)
    relaxation.boldness *= np.exp(chance.uniform(*np.log(tuning.WINDOW_BOLDNESS)))
    if record.best:
        length = max(int(tuning.WINDOW_SHARE * periods), tuning.SHORTEST_WINDOW)
        middle = chance.integers(periods)
        outside = np.abs(np.arange(periods) - middle) > length / 2
        relaxation.decide(relaxation.everyone, np.where(outside, decided(record.best.plan.setup > 0), domain.choices))
        if relaxation.descend(tuning.WINDOW_STEPS, 0.0, record.profit) <= record.profit:
            return
    size = sizes(domain) * chance.lognormal(0.0, tuning.SIZE_NOISE, products)
    dive = Dive(relaxation, size, tuning.WINDOW_PACE, passes=1 if record.best else 2)
    draft = dive.run(cutoff=record.profit, chance=None if record.best else chance)
    is_known = draft and record.best and not domain.has_ties and np.array_equal(draft.setup, record.best.draft.setup)
    if draft and not is_known:
        plan_from(draft, root, Planner(domain, record), repairs=0 if record.best else 1)
